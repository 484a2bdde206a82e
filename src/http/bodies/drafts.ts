// From a JSON body to jobs that are ready to store.
import { createHash } from "node:crypto";
import { gunzipSync } from "node:zlib";
import { InputError, LimitError } from "../../errors.js";
import { draft, type Sender } from "../../jobs/draft.js";
import { ProblemError, toProblem } from "../../jobs/problems.js";
import type { Draft } from "../../jobs/store/accept.js";
import { canonicalJson } from "../../jobs/store/input.js";
import { type JobKind, MOST_BATCH_ITEMS } from "../../schemas/job.js";
import type { Problem } from "../../schemas/problem.js";
import { jsonBody, jsonText, jsonValue, limitSize } from "./json.js";
import type { HeldBody } from "./stream.js";

function bytesOf({ chunks, gzipped, unpackedBytes }: HeldBody): Buffer {
  const bytes = Buffer.concat(chunks);
  return gzipped ? gunzipSync(bytes, { chunkSize: unpackedBytes + 1024 }) : bytes;
}

export const jsonOf = (body: HeldBody): unknown => jsonBody(bytesOf(body));

/** With `params`, the request is these and the `body`. */
export function draftJob(body: HeldBody, sender: Sender, kind: JobKind, params?: object): Draft {
  const value = jsonOf(body);
  return draft(kind, { request: params ? { ...params, body: value } : value, files: [] }, sender);
}

/** A fault of one item is its outcome, and spares the rest. */
function orRefusal<T>(work: () => T): T | Error {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError || error instanceof ProblemError) return error;
    throw error;
  }
}

/** Each item's value, or the error of a line that is not JSON. */
function* batchItems(text: string): Generator<unknown> {
  const tooMany = () => new LimitError(`A batch holds at most ${MOST_BATCH_ITEMS} retrievals. Split it.`);
  if (/^\s*\[/.test(text)) {
    const items = jsonValue(text) as unknown[];
    if (items.length > MOST_BATCH_ITEMS) throw tooMany();
    return yield* items;
  }
  limitSize(text);
  const lines: string[] = [];
  for (const [line] of text.matchAll(/\S[^\n]*/g)) if (lines.push(line) > MOST_BATCH_ITEMS) throw tooMany();
  for (const [index, line] of lines.entries()) yield orRefusal(() => jsonValue(line, `/${index}`));
}

export interface Batch {
  items: ({ draft: Draft } | { refusal: Problem })[];
  /** Of the whole, if it has an idempotency key. */
  fingerprint: string;
}

export function draftBatch(body: HeldBody, sender: Sender): Batch {
  const { idempotencyKey } = sender;
  const items: Batch["items"] = [];
  // The canonical JSON of ["batch", items], an item at a time.
  const hash = createHash("sha256").update('["batch",[');
  for (const request of batchItems(jsonText(bytesOf(body)))) {
    const index = items.length;
    if (idempotencyKey) hash.update((index ? "," : "") + canonicalJson(request));
    // No header can hold a line feed, so these keys meet no client's own.
    const own = { ...sender, idempotencyKey: idempotencyKey && `${idempotencyKey}\n${index}` };
    const made =
      request instanceof Error
        ? request
        : orRefusal(() => draft("retrieval", { request, files: [] }, own, `/${index}`));
    items.push(made instanceof Error ? { refusal: toProblem(made) } : { draft: made });
  }
  if (!items.length) throw InputError.at("", `The batch is empty; expected 1 to ${MOST_BATCH_ITEMS} retrievals.`);
  return { items, fingerprint: hash.update("]]").digest("base64url") };
}
