--[[
A job's record. Nothing if it is another owner's, or a window's.
  id, owner
]]
local owner, revision = unpack(call('HMGET', key('job', input.id), 'owner', 'revision'))
return owner == input.owner and not revision and fieldsOf(input.id)
