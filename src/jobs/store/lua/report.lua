--[[
Notes a job's progress. Gives 1 while the job is still wanted.
  id, percent
]]
local status, progress = unpack(call('HMGET', key('job', input.id), 'status', 'progress'))
if not isOpen(status) then return 0 end
if input.percent > tonumber(progress) then call('HSET', key('job', input.id), 'progress', input.percent) end
return 1
