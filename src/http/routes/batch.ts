import type { JobClient } from "../../jobs/client.js";
import { toProblem } from "../../jobs/problems.js";
import { summarise } from "../../jobs/store/record.js";
import { PIECE_BYTES } from "../../jobs/store/values.js";
import { List } from "../../schemas/fields.js";
import { type BatchItem, BatchOutcome, MOST_BATCH_ITEMS } from "../../schemas/job.js";
import type { Problem } from "../../schemas/problem.js";
import { RetrievalRequest } from "../../schemas/retrieval-request.js";
import { sendProblem } from "../answers.js";
import type { Batch } from "../bodies/drafts.js";
import type { App, Context } from "../context.js";
import { answer, Binary, bodyOf, KeyHeaders, problems } from "../describe.js";
import { senderOf } from "../submit.js";

/** What is stored at a time, so that other requests get their turn. */
const STEP = { items: 50, bytes: 3 * PIECE_BYTES };

const refused = (index: number, error: Problem): BatchItem => ({ index, status: error.status, error });

async function submitItems(jobs: JobClient, batch: Batch): Promise<BatchItem[]> {
  const items: BatchItem[] = [];
  const left = batch.items.flatMap((item, index) => {
    if ("draft" in item) return { index, draft: item.draft };
    items[index] = refused(index, item.refusal);
    return [];
  });
  let stop: Error | undefined;
  while (left.length) {
    const step = left.splice(0, 1);
    let sizeBytes = step[0].draft.request.length;
    while (left.length && step.length < STEP.items && sizeBytes + left[0].draft.request.length <= STEP.bytes) {
      sizeBytes += left[0].draft.request.length;
      step.push(...left.splice(0, 1));
    }
    const outcomes = stop ?? (await jobs.submitAll(step.map(({ draft }) => draft)).catch((error: Error) => error));
    if (outcomes instanceof Error) stop = outcomes;
    for (const [i, { index }] of step.entries()) {
      const outcome = outcomes instanceof Error ? outcomes : outcomes[i];
      items[index] =
        outcome instanceof Error
          ? refused(index, toProblem(outcome))
          : { index, status: 202, job: summarise(outcome.record) };
    }
  }
  return items;
}

export function batchRoute(app: App, { jobs, bodies, helpers }: Context): void {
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
    const items = await bodies.withJson(reply, async (body, isLarge) => {
      const batch = await helpers.run(isLarge ? "largeBodies" : "here", reply, "draftBatch", body, sender);
      if (sender.idempotencyKey) await jobs.claimBatchKey(sender.owner, sender.idempotencyKey, batch.fingerprint);
      return submitItems(jobs, batch);
    });
    const errors = items.flatMap(({ error }) => error ?? []);
    const counts = { acceptedCount: items.length - errors.length, refusedCount: errors.length };
    request.log.info(counts, "batch read");
    if (counts.acceptedCount) return reply.code(202).send({ ...counts, items });
    // A reason that passes comes first: it tells the client to send the batch again.
    const cause = errors.find(({ status }) => status >= 429) ?? errors[0];
    return sendProblem(reply, { ...cause, detail: `No item was accepted. ${cause.detail}`, ...{ ...counts, items } });
  });
}
