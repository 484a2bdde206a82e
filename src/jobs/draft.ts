import type { JobKind } from "../schemas/job.js";
import { KINDS } from "./kinds.js";
import type { Draft } from "./store/accept.js";
import { fingerprint, type JobInput, packInput } from "./store/input.js";

export interface Sender {
  owner: string;
  requestId: string;
  idempotencyKey?: string;
}

/** Checks a job's input and makes it ready to store. `pointer` is where the input stands in the body. */
export function draft(kind: JobKind, input: JobInput, sender: Sender, pointer = ""): Draft {
  const { owner, requestId, idempotencyKey: key } = sender;
  return {
    owner,
    requestId,
    kind,
    lane: KINDS[kind].lane,
    subject: {},
    ...KINDS[kind].admit(input, pointer),
    input: packInput(input),
    idempotency: key === undefined ? undefined : { key, fingerprint: fingerprint(kind, input) },
  };
}
