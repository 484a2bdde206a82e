import type { Redis } from "ioredis";
import { PREFIX } from "../redis/connection.js";
import { script } from "./lua.js";
import { type JobRecord, type Outcome, RECORD_VERSION, readRecord, toFields } from "./record.js";
import { tallyOf } from "./stats.js";

/** The channel on which the id of each job is published as it ends. */
export const FINISHED_CHANNEL = `${PREFIX}finished`;

const startScript = script<[Buffer[], Buffer] | null>(`
local id = ARGV[1]
if not isOpen(call('HGET', key('job', id), 'status')) then return false end
if tonumber(call('HGET', key('job', id), 'formatVersion')) > ${RECORD_VERSION} then return {fieldsOf(id), ''} end
call('HSET', key('job', id), 'status', 'running', 'startedMs', digits(nowMs()))
call('HINCRBY', key('job', id), 'startCount', 1)
return {fieldsOf(id), call('GET', key('input', id))}`);

const reportScript = script<number>(`
local record = key('job', ARGV[1])
local state = call('HMGET', record, 'status', 'progress')
if not isOpen(state[1]) then return 0 end
if tonumber(ARGV[2]) > tonumber(state[2]) then call('HSET', record, 'progress', ARGV[2]) end
return 1`);

const finishScript = script<Buffer[] | null>(`
local id, retentionMs, tally, result, prior, summary = unpack(ARGV, 1, 6)
local before = toTable(fieldsOf(id), 1)
if not isOpen(before.status) then return false end

-- Deleting comes first: a full Redis lets a script go on once it has written.
call('ZREM', key('open', before.lane), id)
call('UNLINK', key('input', id))
if before.priorId then releasePrior(before.priorId) end

local now, position = nowMs(), nextPosition()
call('HSET', key('job', id), 'finishedMs', digits(now), 'expiresMs', digits(now + retentionMs),
  'finishedPosition', position, unpack(ARGV, 7))
local fields = fieldsOf(id)
local job = toTable(fields, 1)
if result ~= '' then call('SET', key('result', id), result) end
call('ZADD', key('expiry'), job.expiresMs, id)
call('ZADD', key('finished', job.owner), position, id)
if job.stationId then
  -- A RINEX job learns its station only now, and joins the end of that list, ahead of every cursor.
  call('ZADD', key('accepted', job.owner, job.stationId), 'NX', position, id)
  call('ZADD', key('finished', job.owner, job.stationId), position, id)
  if job.usableMs then call('ZADD', key('latest', job.owner, job.stationId), job.usableMs, job.position .. ' ' .. id) end
end

if prior ~= '' then
  local old = call('HGET', key('priors', job.owner), job.builds)
  if not old or tonumber(call('HGET', key('prior', old), 'position')) < tonumber(job.position) then
    call('HSET', key('prior', id), 'data', prior, 'summary', summary, 'holders', 1,
      'position', job.position, 'updatedMs', job.finishedMs)
    call('HSET', key('priors', job.owner), job.builds, id)
    if old then releasePrior(old) end
  end
end

for name, amount in pairs(cjson.decode(tally)) do call('HINCRBYFLOAT', key('stats'), name, amount) end
call('PUBLISH', '${FINISHED_CHANNEL}', id)
return fields`);

const REMOVE = `
local function remove(id)
  local job = toTable(fieldsOf(id), 1)
  call('ZREM', key('expiry'), id)
  if not job.id then return end
  call('UNLINK', key('job', id), key('result', id))
  if job.idempotencyKey then call('UNLINK', job.idempotencyKey) end
  for _, list in ipairs({'accepted', 'finished'}) do
    call('ZREM', key(list, job.owner), id)
    if job.stationId then call('ZREM', key(list, job.owner, job.stationId), id) end
  end
  if job.stationId then call('ZREM', key('latest', job.owner, job.stationId), job.position .. ' ' .. id) end
end
`;

const removeScript = script<null>(`${REMOVE} remove(ARGV[1])`);

const sweepScript = script<number>(`${REMOVE}
local ids = call('ZRANGEBYSCORE', key('expiry'), 0, digits(nowMs()), 'LIMIT', 0, ARGV[1])
for _, id in ipairs(ids) do remove(id) end
return #ids`);

/** Marks a job as running and fetches its input. Nothing if it has ended or is gone. */
export async function start(redis: Redis, id: string): Promise<{ record: JobRecord; input: Buffer } | undefined> {
  const reply = await startScript(redis, id);
  return reply ? { record: readRecord(reply[0]), input: reply[1] } : undefined;
}

/** Notes a job's progress, and says whether it is still wanted. */
export const reportProgress = async (redis: Redis, id: string, percent: number): Promise<boolean> =>
  (await reportScript(redis, id, percent)) === 1;

/** Ends a job. The first outcome stands: a later one changes nothing and gives nothing. */
export async function finish(
  redis: Redis,
  job: JobRecord,
  outcome: Outcome,
  { retentionMs, runS }: { retentionMs: number; runS?: number },
): Promise<JobRecord | undefined> {
  const { status } = outcome;
  const product = status === "successful" ? outcome : undefined;
  const fields = toFields({
    status,
    ...(product && { progress: 100, ...product.subject }),
    ...(status === "failed" && { error: JSON.stringify(outcome.error) }),
  });
  const tally = tallyOf(job, outcome, runS);
  const blobs = [product?.result ?? "", product?.prior?.data ?? "", product?.prior?.summary ?? ""];
  const reply = await finishScript(redis, job.id, retentionMs, JSON.stringify(tally), ...blobs, ...fields);
  return reply ? readRecord(reply) : undefined;
}

/** Removes a finished job with its result, its index entries and its idempotency key. */
export const remove = (redis: Redis, id: string): Promise<null> => removeScript(redis, id);

/** Removes every expired job, a few at a time so that Redis stays quick. */
export async function sweep(redis: Redis): Promise<void> {
  const step = 200;
  while ((await sweepScript(redis, step)) === step);
}
