import { InputError, LimitError } from "../../errors.js";
import type { JobClient } from "../../jobs/client.js";
import { draft, type Sender } from "../../jobs/draft.js";
import { ProblemError, toProblem } from "../../jobs/problems.js";
import type { Draft } from "../../jobs/store/accept.js";
import { fingerprint } from "../../jobs/store/input.js";
import { summarise } from "../../jobs/store/record.js";
import { List } from "../../schemas/fields.js";
import { type BatchItem, BatchOutcome, MOST_BATCH_ITEMS } from "../../schemas/job.js";
import { RetrievalRequest } from "../../schemas/retrieval-request.js";
import { senderOf, sendProblem } from "../answers.js";
import type { App, Context } from "../context.js";
import { answer, Binary, bodyOf, KeyHeaders, problems } from "../describe.js";
import { jsonText, jsonValue, limitSize } from "../json-body.js";

/** Items stored at a time, so that other requests get their turn. */
const STEP = 50;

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
function readItems(text: string): unknown[] {
  const tooMany = () => new LimitError(`A batch holds at most ${MOST_BATCH_ITEMS} retrievals. Split it.`);
  if (text.trimStart().startsWith("[")) {
    const items = jsonValue(text) as unknown[];
    if (items.length > MOST_BATCH_ITEMS) throw tooMany();
    return items;
  }
  limitSize(text);
  const lines: string[] = [];
  for (const [line] of text.matchAll(/\S[^\n]*/g)) if (lines.push(line) > MOST_BATCH_ITEMS) throw tooMany();
  return lines.map((line, index) => orRefusal(() => jsonValue(line, `/${index}`)));
}

function refused(index: number, error: Error): BatchItem {
  const problem = toProblem(error);
  return { index, status: problem.status, error: problem };
}

async function submitItems(jobs: JobClient, values: unknown[], sender: Sender): Promise<BatchItem[]> {
  const items: BatchItem[] = [];
  let outage: Error | undefined;
  for (let first = 0; first < values.length; first += STEP) {
    const drafts = new Map<number, Draft>();
    for (let index = first; index < Math.min(first + STEP, values.length); index++) {
      const request = values[index];
      // No header can hold a line feed, so these keys meet no client's own.
      const own = { ...sender, idempotencyKey: sender.idempotencyKey && `${sender.idempotencyKey}\n${index}` };
      const made =
        request instanceof Error
          ? request
          : orRefusal(() => draft("retrieval", { request, files: [] }, own, `/${index}`));
      if (made instanceof Error) items[index] = refused(index, made);
      else drafts.set(index, made);
    }
    if (!drafts.size) continue;
    const outcomes = outage ?? (await jobs.submitAll([...drafts.values()]).catch((error: Error) => error));
    if (outcomes instanceof Error) outage = outcomes;
    for (const [i, index] of [...drafts.keys()].entries()) {
      const outcome = outcomes instanceof Error ? outcomes : outcomes[i];
      items[index] =
        outcome instanceof Error ? refused(index, outcome) : { index, status: 202, job: summarise(outcome.record) };
    }
  }
  return items;
}

export function batchRoute(app: App, { jobs, bodies }: Context): void {
  const schema = {
    operationId: "retrieveBatch",
    summary: "Queue many retrievals",
    description: "Each item is accepted or refused alone. If none is accepted, the answer is a problem with items.",
    tags: ["Work"],
    headers: KeyHeaders,
    body: bodyOf({
      "application/json": List(RetrievalRequest, 1, MOST_BATCH_ITEMS),
      "application/x-ndjson": Binary("One retrieval request a line."),
    }),
    response: { 202: answer("At least one item was accepted.", BatchOutcome), ...problems(400, 413, 415, 422) },
  };

  app.post("/v1/retrievals/batch", { schema }, async (request, reply) => {
    const sender = senderOf(request);
    const values = readItems(jsonText(await bodies.json(request, reply)));
    if (!values.length) throw InputError.at("", `The batch is empty; expected 1 to ${MOST_BATCH_ITEMS} retrievals.`);
    if (sender.idempotencyKey) {
      await jobs.claimBatchKey(
        sender.owner,
        sender.idempotencyKey,
        fingerprint("batch", { request: values, files: [] }),
      );
    }
    const items = await submitItems(jobs, values, sender);
    const errors = items.flatMap(({ error }) => error ?? []);
    const counts = { acceptedCount: items.length - errors.length, refusedCount: errors.length };
    request.log.info(counts, "batch read");
    if (counts.acceptedCount) return reply.code(202).send({ ...counts, items });
    // A reason that passes comes first: it tells the client to send the batch again.
    const cause = errors.find(({ status }) => status >= 429) ?? errors[0];
    return sendProblem(reply, { ...cause, detail: `No item was accepted. ${cause.detail}`, ...{ ...counts, items } });
  });
}
