--[[
Ends a job, and stores all that it made in the same step. The first outcome stands.
  id
  fields           to add to the record
  keepMs           of the record; retentionMs is that of a station's windows
  tally            counters to raise
  channel          on which to publish the id
  stationRevision  the one that the job read, if it read its station
  result, prior, products, station   each if the job made it
Gives 'finished' and the record; 'ended' if it had ended already; or 'stale' if its station has changed since.
]]
--@include parts/holds
--@include parts/entries
--@include parts/priors
--@include parts/products
--@include parts/stations
local id = input.id
local before = recordOf(id)
if not isOpen(before.status) then return {'ended'} end
if input.stationRevision and input.stationRevision ~= stationRevision(before.owner, before.stationId) then
  return {'stale'}
end

-- Deleting comes first: a full Redis lets a script go on once it has written.
call('ZREM', key('open', before.lane), id)
call('ZREM', key('open', before.lane, before.owner), id)
if before.stationId then call('ZREM', key('in-order', before.owner, before.stationId), id) end
if call('EXISTS', key('open', before.lane)) == 0 then call('UNLINK', key('turns', before.lane)) end
call('UNLINK', key('input', id), key('files', id))
if before.priorId then releasePrior(before.priorId) end

local fields, now = input.fields, nowMs()
fields.finishedMs, fields.expiresMs, fields.finishedPosition = digits(now), digits(now + input.keepMs), nextPosition()
putFields(key('job', id), fields)
local job = recordOf(id)
if input.result then putBytes(key('result', id), input.result) end
listFinished(job)
-- A RINEX job learns its station only now, and joins the end of that list, ahead of every cursor.
if job.stationId then call('ZADD', key('accepted', job.owner, job.stationId), 'NX', job.finishedPosition, id) end

if input.prior then storePrior(job, input.prior) end
if input.products then storeProducts(job.owner, input.products) end
if input.station then storeStation(job, input.station, digits(now + input.retentionMs)) end
release(id)

for name, amount in pairs(input.tally) do call('HINCRBYFLOAT', key('stats'), name, amount) end
call('PUBLISH', input.channel, id)
return {'finished', fieldsOf(id)}
