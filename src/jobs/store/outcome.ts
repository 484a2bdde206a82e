import type { Problem } from "../../schemas/problem.js";
import type { Grade } from "../../schemas/retrieval-result.js";
import type { Subject } from "./record.js";

/** These three are in the form in which `lua/finish.lua` takes them. Bytes are gzipped JSON, a station's state aside. */
interface PackedPrior {
  data: Buffer;
  summary: string;
}

export interface PackedProduct {
  id: string;
  /** JSON of the `ProductRecord`. */
  description: string;
  pieces: string[];
  toMs?: number;
  expiresMs?: number;
}

export interface PackedStation {
  state: Buffer;
  summary: string;
  /** JSON of the files that it keeps. */
  files: string;
  pieces: string[];
  windows: { fields: Subject & { formatVersion: number; revision: number }; result: Buffer }[];
  removedMs: number[];
  quietAtMs?: number;
  awaitsProductsFromMs?: number;
}

export interface Success {
  status: "successful";
  result: Buffer;
  subject: Subject;
  /** How many profiles got each grade. */
  grades: Partial<Record<Grade, number>>;
  /** Keeps the job's record for no longer than this. */
  keepMs?: number;
  prior?: PackedPrior;
  products?: PackedProduct[];
  station?: PackedStation;
}

/** How a job ended. */
export type Outcome = Success | { status: "failed"; error: Problem } | { status: "dismissed" };
