--[[
The summary and time of each of an owner's priors, by name.
  owner
  from, to  bounds on the name, as ZRANGEBYLEX takes them
  limit
]]
local priors, names = key('priors', input.owner), key('prior-names', input.owner)
-- Format 1 kept no sorted names.
if call('ZCARD', names) ~= call('HLEN', priors) then
  call('UNLINK', names)
  for _, name in ipairs(call('HKEYS', priors)) do call('ZADD', names, 0, name) end
end
local found = {}
for _, name in ipairs(call('ZRANGEBYLEX', names, input.from, input.to, 'LIMIT', 0, input.limit)) do
  local id = call('HGET', priors, name)
  if id then table.insert(found, call('HMGET', key('prior', id), 'summary', 'updatedMs')) end
end
return found
