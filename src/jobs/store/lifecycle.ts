import type { Redis } from "ioredis";
import { keyOf } from "../redis/connection.js";
import type { StoredFile } from "./files.js";
import type { Outcome } from "./outcome.js";
import { type JobRecord, RECORD_VERSION, readRecord } from "./record.js";
import { script } from "./script.js";
import { tallyOf } from "./stats.js";
import { readValue } from "./values.js";

/** The channel on which the id of each job is published as it ends. */
export const FINISHED_CHANNEL = keyOf("finished");

const startScript = script<[Buffer, Buffer[], Buffer]>("start");
const reportScript = script<number>("report");
const finishScript = script<[Buffer, Buffer[]]>("finish");
const removeScript = script<null>("remove");
const sweepScript = script<number>("sweep");

export interface Started {
  record: JobRecord;
  /** Nothing if the job has just been dismissed, or Redis has lost it. */
  request?: Buffer;
  files: StoredFile[];
}

/** Marks a job as running and fetches its request. Else it has `ended` or is gone, or is `early`: not yet its turn. */
export async function start(redis: Redis, id: string): Promise<Started | "ended" | "early"> {
  const [[verdict, record, files], request] = await Promise.all([
    startScript(redis, { id, formatVersion: RECORD_VERSION }),
    readValue(redis, keyOf("input", id)),
  ]);
  if (!record) return String(verdict) as "ended" | "early";
  return { record: readRecord(record), request, files: JSON.parse(String(files)) };
}

/** Notes a job's progress, and says whether it is still wanted. */
export const reportProgress = async (redis: Redis, id: string, percent: number): Promise<boolean> =>
  (await reportScript(redis, { id, percent })) === 1;

interface Ending {
  retentionMs: number;
  runS?: number;
  /** The revision of its station that the job read. */
  stationRevision?: string;
}

/** Ends a job, unless it has `ended` already, or is `stale`: its station has changed, and it must run again. */
export async function finish(
  redis: Redis,
  job: JobRecord,
  outcome: Outcome,
  { retentionMs, runS, stationRevision }: Ending,
): Promise<JobRecord | "ended" | "stale"> {
  const made = outcome.status === "successful" ? outcome : undefined;
  const [verdict, record] = await finishScript(redis, {
    id: job.id,
    fields: {
      status: outcome.status,
      ...(made && { progress: 100, ...made.subject }),
      ...(outcome.status === "failed" && { error: JSON.stringify(outcome.error) }),
    },
    keepMs: Math.min(made?.keepMs ?? retentionMs, retentionMs),
    retentionMs,
    tally: tallyOf(job, outcome, runS),
    channel: FINISHED_CHANNEL,
    stationRevision,
    ...{ result: made?.result, prior: made?.prior, products: made?.products, station: made?.station },
  });
  return record ? readRecord(record) : (String(verdict) as "ended" | "stale");
}

/** Removes a finished job with its result, its index entries and its idempotency key. */
export const remove = (redis: Redis, id: string): Promise<null> => removeScript(redis, { id });

/** Removes all whose time has passed, a little at a time so that Redis stays quick. */
export async function sweep(redis: Redis): Promise<void> {
  while (await sweepScript(redis, { step: 200 }));
}
