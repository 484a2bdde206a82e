--[[
Frees a prior's name. Gives 1 if there was one.
  owner, name
]]
--@include parts/priors
local id = call('HGET', key('priors', input.owner), input.name)
if not id then return 0 end
call('HDEL', key('priors', input.owner), input.name)
call('ZREM', key('prior-names', input.owner), input.name)
releasePrior(id)
return 1
