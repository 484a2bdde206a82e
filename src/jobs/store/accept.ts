import { createHash, randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { InputError } from "../../errors.js";
import type { JobKind } from "../../schemas/job.js";
import { ProblemError } from "../problems.js";
import { PREFIX } from "../redis/connection.js";
import type { Lane } from "../settings.js";
import { script } from "./lua.js";
import { type JobRecord, RECORD_VERSION, readRecord, type Subject, toFields } from "./record.js";

const MOST_PRIORS = 25_000;

/** A checked job, ready to store. */
export interface Draft {
  owner: string;
  requestId: string;
  kind: JobKind;
  lane: Lane;
  input: Buffer;
  subject: Subject;
  /** The stored prior to use, and the field that names it. */
  uses?: { name: string; pointer: string };
  /** The name under which the job stores a prior. */
  builds?: string;
  idempotency?: { key: string; fingerprint: string };
}

export interface Accepted {
  record: JobRecord;
  /** The job was there already, under this idempotency key. */
  repeated: boolean;
}

// New jobs stop at nine tenths of maxmemory: at the limit itself the workers could not take up the accepted ones.
const HAS_ROOM = `
local function hasRoom(bytes)
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then return true end
  local limit = tonumber(string.match(info, '\\nmaxmemory:(%d+)') or 0)
  return limit == 0 or string.match(info, 'used_memory:(%d+)') + bytes < 0.9 * limit
end
`;

const acceptScript = script<[Buffer, Buffer[]]>(`${HAS_ROOM}
local input, mostQueued, job = ARGV[1], tonumber(ARGV[2]), toTable(ARGV, 3)
local record = key('job', job.id)

local known = job.idempotencyKey and call('GET', job.idempotencyKey)
if known then
  if call('HGET', key('job', known), 'fingerprint') ~= job.fingerprint then return {'keyReused'} end
  call('SET', job.idempotencyKey, known) -- a write, so that WAIT covers the first attempt too
  return {'repeated', fieldsOf(known)}
end

local priors = key('priors', job.owner)
local priorId = job.uses and call('HGET', priors, job.uses)
if job.uses and not priorId then return {'unknownPrior'} end
if job.builds and call('HLEN', priors) >= ${MOST_PRIORS} and call('HEXISTS', priors, job.builds) == 0 then
  return {'tooManyPriors'}
end
if call('ZCARD', key('open', job.lane)) >= mostQueued then return {'queueFull'} end
if not hasRoom(#input) then return {'noRoom'} end

local position = nextPosition()
call('HSET', record, 'position', position, 'createdMs', digits(nowMs()), unpack(ARGV, 3))
call('SET', key('input', job.id), input)
call('ZADD', key('open', job.lane), position, job.id)
call('ZADD', key('accepted', job.owner), position, job.id)
if job.stationId then call('ZADD', key('accepted', job.owner, job.stationId), position, job.id) end
if job.idempotencyKey then call('SET', job.idempotencyKey, job.id) end
if priorId then
  call('HINCRBY', key('prior', priorId), 'holders', 1)
  call('HSET', record, 'priorId', priorId)
end
return {'accepted', fieldsOf(job.id)}`);

const probeScript = script<Buffer>(`${HAS_ROOM}
if call('ZCARD', key('open', ARGV[1])) >= tonumber(ARGV[2]) then return 'queueFull' end
if not hasRoom(0) then return 'noRoom' end
nextPosition()
return 'accepted'`);

const claimScript = script<Buffer>(`
call('SET', ARGV[1], ARGV[2], 'NX', 'PX', ARGV[3])
return call('GET', ARGV[1])`);

const storedKey = (owner: string, key: string) =>
  `${PREFIX}key:${owner}:${createHash("sha256").update(key).digest("base64url")}`;

const keyReused = () =>
  new ProblemError("key-reused", "This Idempotency-Key came before with other content. Use a new key for new content.");

function refuseIfCrowded(verdict: string, mostQueued: number): void {
  if (verdict === "queueFull") throw new ProblemError("busy", `The queue holds its limit of ${mostQueued} jobs.`);
  if (verdict === "noRoom") throw new ProblemError("unavailable", "Redis is too near its memory limit to take a job.");
}

/** Stores a job, its indexes and its hold on a prior in one step; or finds it stored already. */
export async function accept(redis: Redis, draft: Draft, mostQueued: number): Promise<Accepted> {
  const { input, subject, uses, idempotency, ...rest } = draft;
  const fields = toFields({
    formatVersion: RECORD_VERSION,
    id: randomUUID(),
    status: "accepted",
    progress: 0,
    ...rest,
    ...subject,
    uses: uses?.name,
    idempotencyKey: idempotency && storedKey(draft.owner, idempotency.key),
    fingerprint: idempotency?.fingerprint,
  });
  const [reply, record] = await acceptScript(redis, input, mostQueued, ...fields);
  const verdict = String(reply);
  refuseIfCrowded(verdict, mostQueued);
  if (verdict === "keyReused") throw keyReused();
  if (verdict === "tooManyPriors") throw new InputError(`You have the limit of ${MOST_PRIORS} priors. Delete one.`);
  if (uses && verdict === "unknownPrior") {
    const remedy = `Store it with PUT /v1/priors/${uses.name}, or leave this out for the built-in prior.`;
    throw InputError.at(uses.pointer, `There is no prior named "${uses.name}". ${remedy}`);
  }
  return { record: readRecord(record), repeated: verdict === "repeated" };
}

/** Throws what `accept` would throw for any job of this lane. It writes, as only a write meets a read-only server. */
export async function probeAccept(redis: Redis, lane: Lane, mostQueued: number): Promise<void> {
  refuseIfCrowded(String(await probeScript(redis, lane, mostQueued)), mostQueued);
}

/** Ties an idempotency key to the content of a whole batch. */
export async function claimKey(redis: Redis, owner: string, key: string, content: string, keepMs: number) {
  if (String(await claimScript(redis, storedKey(owner, key), content, keepMs)) !== content) throw keyReused();
}
