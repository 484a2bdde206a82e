import { parseTimeS } from "../../earth/iso-time.js";
import type { JobKind, JobStatus, JobSummary } from "../../schemas/job.js";
import type { Grade } from "../../schemas/retrieval-result.js";
import { ProblemError } from "../problems.js";
import type { Lane } from "../settings.js";

/** Of a job's record, input and result. Raise it only beside code that still opens the older forms. */
export const RECORD_VERSION = 2;

/** What a job is about, for the lists. Times are of the observations. */
export interface Subject {
  stationId?: string;
  firstMs?: number;
  lastMs?: number;
  /** Time of the last profile that is not rejected. */
  usableMs?: number;
  profileCount?: number;
  grade?: Grade;
}

/** What jobs and stations' windows share. */
export interface Entry extends Subject {
  formatVersion: number;
  id: string;
  owner: string;
  kind: JobKind;
  createdMs: number;
  finishedMs?: number;
  expiresMs?: number;
  /** Its place in the lists by order of finishing. */
  finishedPosition?: string;
  /** Of a window: its count of revisions, and the job that made the last. */
  revision?: number;
  jobId?: string;
}

export interface JobRecord extends Entry {
  lane: Lane;
  status: JobStatus;
  progress: number;
  requestId: string;
  startedMs?: number;
  /** Its place in the lane's round of owners. Format 1 has none. */
  turn?: number;
  /** The stored prior that the job holds. */
  priorId?: string;
  /** The problem of a failed job, as JSON. */
  error?: string;
}

/** Redis keeps only text. A stored field that is not here is the scripts' own. */
const FIELD_TYPES: {
  [Name in keyof JobRecord]-?: JobRecord[Name] & {} extends number ? typeof Number : typeof String;
} = {
  formatVersion: Number,
  id: String,
  owner: String,
  kind: String,
  lane: String,
  status: String,
  progress: Number,
  requestId: String,
  createdMs: Number,
  startedMs: Number,
  finishedMs: Number,
  expiresMs: Number,
  finishedPosition: String,
  turn: Number,
  priorId: String,
  error: String,
  stationId: String,
  firstMs: Number,
  lastMs: Number,
  usableMs: Number,
  profileCount: Number,
  grade: String,
  revision: Number,
  jobId: String,
};

/** From names and values in turn, as HGETALL gives them. */
export function readRecord(fields: Buffer[]): JobRecord {
  const record: Record<string, string | number> = {};
  for (let i = 0; i < fields.length; i += 2) {
    const name = String(fields[i]) as keyof JobRecord;
    if (name in FIELD_TYPES) record[name] = FIELD_TYPES[name](String(fields[i + 1]));
  }
  if (Number(record.formatVersion) > RECORD_VERSION) {
    throw new ProblemError("unavailable", `Job ${record.id} was stored by a later Raysonde. Upgrade this process.`);
  }
  return record as unknown as JobRecord;
}

export const timeMs = (time: string): number => Math.round(1000 * parseTimeS(time));
export const isoTime = (ms: number): string => new Date(ms).toISOString();
const optionalTime = (ms?: number) => (ms === undefined ? undefined : isoTime(ms));

export function summarise(record: JobRecord): JobSummary {
  const { id, kind, status, progress, requestId, stationId, grade, error } = record;
  return {
    id,
    kind,
    status,
    progress,
    requestId,
    createdAt: isoTime(record.createdMs),
    startedAt: optionalTime(record.startedMs),
    finishedAt: optionalTime(record.finishedMs),
    expiresAt: optionalTime(record.expiresMs),
    stationId,
    time: optionalTime(record.firstMs)?.replace(".000Z", "Z"),
    grade,
    error: error === undefined ? undefined : JSON.parse(error),
  };
}
