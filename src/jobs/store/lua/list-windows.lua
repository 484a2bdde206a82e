--[[
The records of a station's windows, by time.
  owner, stationId
  from, to  bounds on the time, as ZRANGEBYSCORE takes them
  newest    which come first
  limit
]]
local index = key('windows', input.owner, input.stationId)
local found = input.newest and call('ZREVRANGEBYSCORE', index, input.to, input.from, 'LIMIT', 0, input.limit)
  or call('ZRANGEBYSCORE', index, input.from, input.to, 'LIMIT', 0, input.limit)
for i, id in ipairs(found) do found[i] = fieldsOf(id) end
return found
