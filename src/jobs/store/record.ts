import { parseTimeS } from "../../earth/iso-time.js";
import type { JobKind, JobStatus, JobSummary } from "../../schemas/job.js";
import type { Problem } from "../../schemas/problem.js";
import type { Grade } from "../../schemas/retrieval-result.js";
import { ProblemError } from "../problems.js";
import type { Lane } from "../settings.js";
import type { Argument } from "./lua.js";

/** Of a job's record, input and result. Raise it only beside code that still opens the older forms. */
export const RECORD_VERSION = 1;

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

export interface JobRecord extends Subject {
  formatVersion: number;
  id: string;
  owner: string;
  kind: JobKind;
  lane: Lane;
  status: JobStatus;
  progress: number;
  requestId: string;
  createdMs: number;
  startedMs?: number;
  finishedMs?: number;
  expiresMs?: number;
  /** Its place in the lists by order of finishing. */
  finishedPosition?: string;
  startCount?: number;
  /** The stored prior that the job holds. */
  priorId?: string;
  /** The problem of a failed job, as JSON. */
  error?: string;
}

/** How a job ended. The result and a prior's data are gzipped JSON. */
export type Outcome =
  | {
      status: "successful";
      result: Buffer;
      subject: Subject;
      /** How many profiles got each grade. */
      grades: Partial<Record<Grade, number>>;
      prior?: { data: Buffer; summary: string };
    }
  | { status: "failed"; error: Problem }
  | { status: "dismissed" };

const NUMERIC = /(^formatVersion|^progress|Ms|Count)$/;

export function readRecord(fields: Buffer[]): JobRecord {
  const record: Record<string, string | number> = {};
  for (let i = 0; i < fields.length; i += 2) {
    const name = String(fields[i]);
    record[name] = NUMERIC.test(name) ? Number(String(fields[i + 1])) : String(fields[i + 1]);
  }
  if (Number(record.formatVersion) > RECORD_VERSION) {
    throw new ProblemError("unavailable", `Job ${record.id} was stored by a later Raysonde. Upgrade this process.`);
  }
  return record as unknown as JobRecord;
}

/** Names and values in turn, as HSET takes them. */
export const toFields = (values: object): Argument[] =>
  Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [name, value]));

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
