import type { JobKind } from "../../schemas/job.js";
import type { Outcome } from "../store/record.js";

export interface Task {
  kind: JobKind;
  input: Buffer;
  priorId?: string;
}

export interface TaskEnd {
  outcome: Outcome;
  /** For the log: what went wrong, where the fault is not the input's. */
  fault?: string;
}

export type ToSandbox = { task: Task } | { prior: Buffer | null };

export type FromSandbox =
  | { type: "ready" }
  | { type: "progress"; percent: number }
  | { type: "wantPrior" }
  | ({ type: "done"; residentBytes: number } & TaskEnd);

/** What V8 writes as it dies at its heap limit. The watchdog writes the same. */
export const OUT_OF_MEMORY = "out of memory";
