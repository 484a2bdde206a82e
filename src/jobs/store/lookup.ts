import type { Redis } from "ioredis";
import { isUnfinished } from "../../schemas/job.js";
import type { JobQuery, Page } from "../../schemas/listing.js";
import { ProblemError } from "../problems.js";
import { keyOf } from "../redis/connection.js";
import { LANES, type Lane } from "../settings.js";
import { type Entry, type JobRecord, readRecord, timeMs } from "./record.js";
import { script } from "./script.js";

/** One request looks at no more jobs than this, so that no filter holds Redis up. */
const MOST_SCANNED = 5000;

const getScript = script<Buffer[] | null>("get");
const latestScript = script<Buffer[] | null>("latest");
const listScript = script<[Buffer[][], Buffer, number]>("list");

/** Nothing if the job is another owner's. */
export async function getJob(redis: Redis, owner: string, id: string): Promise<JobRecord | undefined> {
  const fields = await getScript(redis, { id, owner });
  return fields ? readRecord(fields) : undefined;
}

/** The job or window with a station's last usable profile. Of two for the same time, the one accepted later. */
export async function latestEntry(redis: Redis, owner: string, stationId: string): Promise<Entry | undefined> {
  const fields = await latestScript(redis, { owner, stationId });
  return fields ? readRecord(fields) : undefined;
}

export const oldestOpenIds = (redis: Redis, lane: Lane, count: number): Promise<string[]> =>
  redis.zrange(keyOf("open", lane), 0, String(count - 1));

export const turnOf = async (redis: Redis, id: string): Promise<number> =>
  Number(await redis.hget(keyOf("job", id), "turn"));

/** A cursor that goes on after this job, in the same list of finished jobs as another cursor. */
export const cursorAfter = (record: Entry, other: string): string =>
  other.replace(/\d+$/, record.finishedPosition as string);

/** A page of jobs. With `profiles`, of the jobs and windows that hold profiles, and the limit counts these. */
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
  const [records, position, more] = await listScript(redis, {
    index: station === undefined ? keyOf(list, owner) : keyOf(list, owner, station),
    position: cursor?.slice(mark.length) ?? String(order === "newest" ? Number.MAX_SAFE_INTEGER : 0),
    newest: order === "newest",
    status: status === "finished" ? undefined : status,
    fromMs: ms(query.from),
    toMs: ms(query.to),
    sinceUs: query.since && 1000 * timeMs(query.since),
    lanes: LANES,
    mostScanned: MOST_SCANNED,
    profiles,
    kind,
    limit,
  });
  return { items: records.map(readRecord), cursor: `${mark}${position}`, more: more === 1 };
}
