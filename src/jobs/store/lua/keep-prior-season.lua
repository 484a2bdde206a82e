--[[
Keeps the statistics last computed from a prior, if there is room. They can always be computed again.
  id, lifeMs
  season  bytes, and sizeBytes their size
]]
--@include parts/room
if call('EXISTS', key('prior', input.id)) == 0 or lackOfRoom(input.sizeBytes) then return end
putBytes(key('prior-season', input.id), input.season)
call('PEXPIRE', key('prior-season', input.id), input.lifeMs)
