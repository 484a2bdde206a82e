--[[
Replaces a station's settings, and makes the station if need be.
  owner, id
  settings  JSON text
]]
--@include parts/stations
reviseStation(input.owner, input.id)
call('HSET', key('station', input.owner, input.id), 'settings', input.settings)
