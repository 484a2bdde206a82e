import type { JobKind } from "../schemas/job.js";
import { KINDS } from "./kinds.js";
import { MB } from "./settings.js";
import type { Draft } from "./store/accept.js";
import type { StoredFile } from "./store/files.js";
import { fingerprint, type JobInput, packRequest } from "./store/input.js";

/** A larger retrieval can take seconds, and must not stand in front of the ordinary ones. */
const LARGEST_QUICK_BYTES = 4 * MB;

export interface Sender {
  owner: string;
  requestId: string;
  idempotencyKey?: string;
}

/** Checks a job's input and makes it ready to store. `pointer` is where the input stands in the body. */
export function draft(kind: JobKind, input: JobInput<StoredFile>, sender: Sender, pointer = ""): Draft {
  const { owner, requestId, idempotencyKey: key } = sender;
  const admitted = KINDS[kind].admit(input, pointer);
  const request = packRequest(input.request);
  const { lane, inOrder } = KINDS[kind];
  return {
    owner,
    requestId,
    kind,
    lane: lane === "retrieval" && request.length > LARGEST_QUICK_BYTES ? "short" : lane,
    inOrder,
    subject: {},
    ...admitted,
    request,
    files: input.files,
    idempotency: key === undefined ? undefined : { key, fingerprint: fingerprint(kind, input) },
  };
}
