--[[
The record of the job or window with a station's last usable profile.
  owner, stationId
]]
local entry = call('ZRANGE', key('latest', input.owner, input.stationId), -1, -1)[1]
return entry and fieldsOf(string.match(entry, ' (.*)')) or false
