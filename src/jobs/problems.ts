import { type FieldError, InputError, LimitError } from "../errors.js";
import type { Problem } from "../schemas/problem.js";

const PROBLEMS = {
  "bad-request": [400, "Bad request"],
  unauthorized: [401, "Unauthorized"],
  "cross-site": [403, "Cross-site request"],
  "not-found": [404, "Not found"],
  "not-acceptable": [406, "No such format"],
  "no-result": [409, "No result"],
  "too-large": [413, "Too large"],
  "unsupported-media": [415, "Unsupported media type"],
  "invalid-input": [422, "Invalid input"],
  "key-reused": [422, "Idempotency key reused"],
  "time-limit": [422, "Time limit passed"],
  "memory-limit": [422, "Memory limit passed"],
  busy: [429, "Too many requests"],
  internal: [500, "Internal error"],
  unavailable: [503, "Service unavailable"],
} as const;

export type ProblemName = keyof typeof PROBLEMS;

const TYPE_PREFIX = "urn:raysonde:problem:";

export const problemName = ({ type }: Problem): string => type.slice(TYPE_PREFIX.length);

export function problem(name: ProblemName, detail: string, errors: FieldError[] = []): Problem {
  const [status, title] = PROBLEMS[name];
  const fields = errors.length || status === 400 || name === "invalid-input";
  return {
    type: TYPE_PREFIX + name,
    title,
    status,
    detail,
    ...(fields && { errors: errors.length ? errors : [{ pointer: "", detail }] }),
  };
}

/** A refusal that reaches the client as it stands. */
export class ProblemError extends Error {
  override readonly name = "ProblemError";
  readonly problem: Problem;

  constructor(name: ProblemName, detail: string, errors?: FieldError[]) {
    super(detail);
    this.problem = problem(name, detail, errors);
  }

  /** A problem that was met elsewhere, as in a sandbox. */
  static of(met: Problem): ProblemError {
    return new ProblemError(problemName(met) as ProblemName, met.detail, met.errors);
  }
}

export const lost = (what: string): ProblemError =>
  new ProblemError("unavailable", `Redis no longer holds ${what}. Send it again.`);

/** What the client is told of an error. An unexpected one keeps its details for the log. */
export function toProblem(error: unknown): Problem {
  if (error instanceof ProblemError) return error.problem;
  if (error instanceof InputError) {
    return problem(error instanceof LimitError ? "too-large" : "invalid-input", error.message, error.errors);
  }
  return problem("internal", "A fault of Raysonde, not of the input. The service's log has it under the request id.");
}
