--[[
Says that a worker serves these lanes for so long.
  workerId, lanes, lifeMs
]]
local now = nowMs()
for _, lane in ipairs(input.lanes) do
  call('ZREMRANGEBYSCORE', key('workers', lane), 0, digits(now))
  call('ZADD', key('workers', lane), digits(now + input.lifeMs), input.workerId)
end
