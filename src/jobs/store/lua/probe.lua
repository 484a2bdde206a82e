--[[
Gives the verdict that a post would get. It writes, as only a write meets a server that takes none.
  sizeBytes   of the post
  owners      the queues are full if, in some lane, all of these have reached their limit
  mostQueued  by lane
]]
--@include parts/room
local lack = lackOfRoom(input.sizeBytes)
if lack then return {lack} end
for lane, most in pairs(input.mostQueued) do
  local full = #input.owners > 0
  for _, owner in ipairs(input.owners) do full = full and call('ZCARD', key('open', lane, owner)) >= most end
  if full then return {'queueFull', lane} end
end
nextPosition()
return {'accepted'}
