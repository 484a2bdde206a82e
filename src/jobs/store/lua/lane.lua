--[[
A lane's unfinished jobs, the age of the oldest in microseconds, and its living workers.
  lane
]]
local open = key('open', input.lane)
local oldest = call('ZRANGE', open, 0, 0, 'WITHSCORES')[2]
local workers = call('ZCOUNT', key('workers', input.lane), '(' .. digits(nowMs()), '+inf')
return {call('ZCARD', open), oldest and math.max(0, nowUs() - oldest) or 0, workers}
