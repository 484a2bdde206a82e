--[[
Stores a job, its indexes, and its holds on a prior and on files; or finds it stored already.
  job         the record's first fields
  request     bytes: the input, and requestBytes its size
  files       JSON text: the list of its files, if it has any; pieces lists their hashes
  mostQueued  the owner's limit in this lane
  inOrder     it starts only after its station's earlier jobs of that sort
  mostPriors
Gives a verdict, and with 'accepted' or 'repeated' the record.
]]
--@include parts/holds
--@include parts/room
-- BullMQ's lowest priority. Jobs that share it run in the order of arrival.
local LAST_TURN = 2097151

local job = input.job
local id, owner, lane = job.id, job.owner, job.lane

local known = job.idempotencyKey and call('GET', job.idempotencyKey)
if known then
  if call('HGET', key('job', known), 'fingerprint') ~= job.fingerprint then return {'keyReused'} end
  call('SET', job.idempotencyKey, known) -- a write, so that WAIT covers the first attempt too
  return {'repeated', fieldsOf(known)}
end

local priors = key('priors', owner)
job.priorId = job.uses and call('HGET', priors, job.uses) or nil
if job.uses and not job.priorId then return {'unknownPrior'} end
if job.builds and call('HLEN', priors) >= input.mostPriors and call('HEXISTS', priors, job.builds) == 0 then
  return {'tooManyPriors'}
end
local queuedCount = call('ZCARD', key('open', lane, owner))
if queuedCount >= input.mostQueued then return {'queueFull'} end
local lack = lackOfRoom(0, id)
if lack then return {lack} end
for _, hash in ipairs(input.pieces) do
  if call('SISMEMBER', key('hold', id), hash) == 0 or call('STRLEN', key('piece', hash)) == 0 then return {'lapsed'} end
end

job.position, job.createdMs = nextPosition(), digits(nowMs())
-- Start-time fair queueing: each owner's jobs take successive turns, and a newcomer joins at the one being served.
local servedTurn, ownTurn = unpack(call('HMGET', key('turns', lane), ':now', owner))
job.turn = math.min(math.max(servedTurn or 0, queuedCount > 0 and ownTurn or 0) + 1, LAST_TURN)
call('HSET', key('turns', lane), owner, job.turn)

putFields(key('job', id), job)
putBytes(key('input', id), input.request)
if input.files then call('SET', key('files', id), input.files) end
call('ZREM', key('uploads'), id)
addPending(id, input.requestBytes)
for _, list in ipairs({key('open', lane), key('open', lane, owner), key('accepted', owner)}) do
  call('ZADD', list, job.position, id)
end
if job.stationId then call('ZADD', key('accepted', owner, job.stationId), job.position, id) end
if input.inOrder then call('ZADD', key('in-order', owner, job.stationId), job.position, id) end
if job.idempotencyKey then call('SET', job.idempotencyKey, id) end
if job.priorId then call('HINCRBY', key('prior', job.priorId), 'holders', 1) end
return {'accepted', fieldsOf(id)}
