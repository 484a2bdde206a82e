import type { Problem } from "../../schemas/problem.js";

/** What a task may ask of the process that runs its sandbox. Arguments and answers are copied across. */
export type Calls = Record<string, (...args: never[]) => unknown>;

/** The same, as the sandbox sees them. */
export type Remote<C extends Calls> = {
  [Name in keyof C]: (...args: Parameters<C[Name]>) => Promise<Awaited<ReturnType<C[Name]>>>;
};

export type TaskEnd<Value> =
  | { value: Value }
  | {
      problem: Problem;
      /** For the log: what went wrong, where the fault is not the input's. */
      fault?: string;
    };

export type ToSandbox = { task: unknown } | { callId: number; answer: unknown };

export type FromSandbox =
  | { type: "ready" }
  | { type: "call"; callId: number; name: string; args: never[] }
  | { type: "done"; end: TaskEnd<unknown>; residentBytes: number };

/** What V8 writes as it dies at its heap limit. The watchdog writes the same. */
export const OUT_OF_MEMORY = "out of memory";
