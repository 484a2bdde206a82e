--[[
The id, settings, summary, time of making and size of state of each of an owner's stations, by id.
  owner
  from, to  bounds on the id, as ZRANGEBYLEX takes them
  limit
]]
local found = {}
for _, id in ipairs(call('ZRANGEBYLEX', key('stations', input.owner), input.from, input.to, 'LIMIT', 0, input.limit)) do
  local settings, summary, createdMs = unpack(call('HMGET', key('station', input.owner, id),
    'settings', 'summary', 'createdMs'))
  table.insert(found, {id, settings, summary, createdMs, call('STRLEN', key('station-state', input.owner, id))})
end
return found
