--[[
Removes some of a station's windows and, once none is left, the station. Its jobs stay.
  owner, id
  step  the most windows
Gives 'more', 'deleted' or 'absent'.
]]
--@include parts/stations
local owner, id = input.owner, input.id
local windows = call('ZRANGE', key('windows', owner, id), 0, input.step - 1)
for _, window in ipairs(windows) do removeFinished(window) end
if #windows == input.step then return 'more' end

call('UNLINK', key('station', owner, id), key('station-state', owner, id))
release('station:' .. owner .. ':' .. id)
call('ZREM', key('stations-awaiting', owner), id)
for _, index in ipairs({'stations-quiet', 'stations-due'}) do call('ZREM', key(index), owner .. ' ' .. id) end
return call('ZREM', key('stations', owner), id) == 1 and 'deleted' or 'absent'
