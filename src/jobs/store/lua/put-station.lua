--[[
Replaces a station's settings, and makes the station if need be.
  owner, id
  settings   JSON text
  quietAtMs  when it counts as quiet, by these settings
]]
--@include parts/stations
reviseStation(input.owner, input.id)
call('HSET', key('station', input.owner, input.id), 'settings', input.settings)
call('ZADD', key('stations-quiet'), input.quietAtMs, input.owner .. ' ' .. input.id)
