--[[
Marks a job as running, unless it is of a later format.
  id, formatVersion
Gives 'started', its record and its list of files; or 'ended'; or 'early' if it must wait for another.
]]
local job = recordOf(input.id)
if not isOpen(job.status) then return {'ended'} end
if job.stationId and (call('ZRANK', key('in-order', job.owner, job.stationId), job.id) or 0) > 0 then
  return {'early'}
end
if tonumber(job.formatVersion) <= input.formatVersion then
  putFields(key('job', job.id), {status = 'running', startedMs = digits(nowMs())})
  local turns = key('turns', job.lane)
  if tonumber(job.turn or 0) > tonumber(call('HGET', turns, ':now') or 0) then call('HSET', turns, ':now', job.turn) end
end
return {'started', fieldsOf(job.id), call('GET', key('files', job.id)) or '[]'}
