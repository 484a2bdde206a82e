import { promisify } from "node:util";
import { gunzip, gunzipSync } from "node:zlib";
import type { Redis } from "ioredis";
import { isUnfinished } from "../../schemas/job.js";
import type { JobQuery, Page } from "../../schemas/listing.js";
import { ProblemError } from "../problems.js";
import { PREFIX } from "../redis/connection.js";
import { LANES, type Lane } from "../settings.js";
import { script } from "./lua.js";
import { type JobRecord, readRecord, timeMs, toFields } from "./record.js";

/** One request looks at no more jobs than this, so that no filter holds Redis up. */
const MOST_SCANNED = 5000;
/** Below this, unpacking takes less time than handing it to a thread. */
const SMALL_RESULT_BYTES = 100_000;

const getScript = script<Buffer[] | null>(`
if call('HGET', key('job', ARGV[1]), 'owner') ~= ARGV[2] then return false end
return fieldsOf(ARGV[1])`);

const latestScript = script<Buffer[] | null>(`
local entry = call('ZRANGE', key('latest', ARGV[1], ARGV[2]), -1, -1)[1]
return entry and fieldsOf(string.match(entry, ' (.*)')) or false`);

const listScript = script<[Buffer[][], Buffer, number]>(`
local query = toTable(ARGV, 1)
local newest, position = query.order == 'newest', query.position
local floor = tonumber(query.sinceUs or 0)

if query.status == 'accepted' or query.status == 'running' then
  local oldestOpen = math.huge
  for _, lane in ipairs({'${LANES.join("', '")}'}) do
    oldestOpen = math.min(oldestOpen, call('ZRANGE', key('open', lane), 0, 0, 'WITHSCORES')[2] or math.huge)
  end
  floor = math.max(floor, oldestOpen)
end

-- How many entries a job puts on the page.
local function weight(id)
  local kind, status, created, first, last, profiles = unpack(call('HMGET', key('job', id),
    'kind', 'status', 'createdMs', 'firstMs', 'lastMs', 'profileCount'))
  if not kind or (query.kind and kind ~= query.kind) or (query.status and status ~= query.status) then return 0 end
  if query.fromMs and tonumber(last or created) < tonumber(query.fromMs) then return 0 end
  if query.toMs and tonumber(first or created) >= tonumber(query.toMs) then return 0 end
  return query.profiles and tonumber(profiles or 0) or 1
end

local function nextEntries()
  if newest then
    return call('ZREVRANGEBYSCORE', query.index, '(' .. position, digits(floor), 'WITHSCORES', 'LIMIT', 0, 250)
  end
  return call('ZRANGEBYSCORE', query.index, digits(math.max(floor, position + 1)), '+inf', 'WITHSCORES', 'LIMIT', 0, 250)
end

local records, count, scanned = {}, 0, 0
repeat
  local entries = nextEntries()
  for i = 1, #entries, 2 do
    if count >= tonumber(query.limit) or scanned == ${MOST_SCANNED} then return {records, position, 1} end
    local added = weight(entries[i])
    if added > 0 then records[#records + 1] = fieldsOf(entries[i]) end
    count, scanned, position = count + added, scanned + 1, digits(entries[i + 1])
  end
until #entries == 0
return {records, position, 0}`);

/** Nothing if the job is another owner's. */
export async function getJob(redis: Redis, owner: string, id: string): Promise<JobRecord | undefined> {
  const fields = await getScript(redis, id, owner);
  return fields ? readRecord(fields) : undefined;
}

/** A job's result as JSON text. */
export async function getResult(redis: Redis, id: string): Promise<string | undefined> {
  const packed = await redis.getBuffer(`${PREFIX}result:${id}`);
  if (!packed) return undefined;
  return String(packed.length < SMALL_RESULT_BYTES ? gunzipSync(packed) : await promisify(gunzip)(packed));
}

/** The job with a station's last usable profile. Of two for the same time, the one accepted later. */
export async function latestJob(redis: Redis, owner: string, stationId: string): Promise<JobRecord | undefined> {
  const fields = await latestScript(redis, owner, stationId);
  return fields ? readRecord(fields) : undefined;
}

export const oldestOpenIds = (redis: Redis, lane: Lane, count: number): Promise<string[]> =>
  redis.zrange(`${PREFIX}open:${lane}`, 0, String(count - 1));

/** A cursor that goes on after this job, in the same list of finished jobs as another cursor. */
export const cursorAfter = (record: JobRecord, other: string): string =>
  other.replace(/\d+$/, record.finishedPosition as string);

/** A page of jobs. With `profiles`, of those that hold profiles, and the limit counts these. */
export async function listJobs(
  redis: Redis,
  owner: string,
  query: JobQuery,
  profiles = false,
): Promise<Page<JobRecord>> {
  const { station, kind, status, order = "oldest", limit = 100, cursor } = query;
  const list = profiles || (status && !isUnfinished(status)) ? "finished" : "accepted";
  // The mark keeps a cursor from being used in a list where it would skip entries.
  const mark = list[0] + order[0];
  if (cursor && !new RegExp(`^${mark}\\d{1,16}$`).test(cursor)) {
    const detail = "This cursor is not from this list in this order. Repeat the query that gave it.";
    throw new ProblemError("bad-request", detail, [{ pointer: "/cursor", detail }]);
  }
  const ms = (time?: string) => (time === undefined ? undefined : timeMs(time));
  const fields = toFields({
    index: `${PREFIX}${list}:${owner}${station === undefined ? "" : `:${station}`}`,
    position: cursor?.slice(mark.length) ?? (order === "newest" ? Number.MAX_SAFE_INTEGER : 0),
    status: status === "finished" ? undefined : status,
    fromMs: ms(query.from),
    toMs: ms(query.to),
    sinceUs: query.since && 1000 * timeMs(query.since),
    profiles: profiles ? 1 : undefined,
    kind,
    order,
    limit,
  });
  const [records, position, more] = await listScript(redis, ...fields);
  return { items: records.map(readRecord), cursor: `${mark}${position}`, more: more === 1 };
}
