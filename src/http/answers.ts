import type { FastifyReply, FastifyRequest } from "fastify";
import type { JobClient } from "../jobs/client.js";
import { draft, type Sender } from "../jobs/draft.js";
import { ProblemError } from "../jobs/problems.js";
import type { JobInput } from "../jobs/store/input.js";
import { type JobRecord, summarise } from "../jobs/store/record.js";
import { isUnfinished, type JobKind } from "../schemas/job.js";
import type { Problem } from "../schemas/problem.js";

export const LONGEST_WAIT_S = 120;
const RETRY_AFTER_S = 2;

export function sendProblem(reply: FastifyReply, problem: Problem): FastifyReply {
  if ([429, 503].includes(problem.status) && !reply.hasHeader("retry-after"))
    reply.header("retry-after", RETRY_AFTER_S);
  return reply.code(problem.status).type("application/problem+json").send(JSON.stringify(problem));
}

export function senderOf({ owner, id, headers }: FastifyRequest): Sender {
  // The header's draft standard puts the key in quotes; most clients do not.
  const idempotencyKey = (headers["idempotency-key"] as string | undefined)?.replace(/^"(.*)"$/, "$1");
  if (idempotencyKey !== undefined && !(idempotencyKey.length >= 1 && idempotencyKey.length <= 255)) {
    throw new ProblemError(
      "bad-request",
      `Idempotency-Key has ${idempotencyKey.length} characters; expected 1 to 255.`,
    );
  }
  return { owner, requestId: id, idempotencyKey };
}

/** RFC 7240: a preference that cannot be read is ignored. */
function waitS({ headers }: FastifyRequest): number {
  const asked = /(?:^|[,;])\s*wait\s*=\s*"?(\d+(?:\.\d+)?)/i.exec(String(headers.prefer ?? ""));
  return Math.min(Number(asked?.[1] ?? 0), LONGEST_WAIT_S);
}

/** The job after the wait that the request asks for. */
export function awaitJob(jobs: JobClient, reply: FastifyReply, record: JobRecord): Promise<JobRecord> {
  const seconds = waitS(reply.request);
  if (seconds) reply.header("preference-applied", `wait=${seconds}`);
  return jobs.wait(record, 1000 * seconds, () => reply.raw.closed);
}

/** The stored result is JSON already, so it is spliced in and not parsed. */
export function sendJob(reply: FastifyReply, record: JobRecord, result?: string): FastifyReply {
  const summary = JSON.stringify(summarise(record));
  const body = result === undefined ? summary : `${summary.slice(0, -1)},"result":${result}}`;
  return reply.type("application/json").send(body);
}

/** Queues a job and answers 202, or 200 if the client waits and the job ends in time. */
export async function submit(jobs: JobClient, reply: FastifyReply, kind: JobKind, input: JobInput) {
  const { request } = reply;
  const { record, repeated } = await jobs.submit(draft(kind, input, senderOf(request)));
  request.log.info({ jobId: record.id, kind, repeated }, "job accepted");
  reply.header("location", `/v1/jobs/${record.id}`);
  if (repeated) reply.header("idempotent-replayed", "true");

  const job = await awaitJob(jobs, reply, record);
  const result = await jobs.result(job).catch(() => undefined);
  // The job stands accepted even if its result cannot be read just now. The client then polls as for any other.
  if (job.status === "successful" && result === undefined) {
    const { finishedMs, expiresMs, grade, ...unfinished } = job;
    return sendJob(reply.code(202), { ...unfinished, status: "running" });
  }
  return sendJob(reply.code(waitS(request) && !isUnfinished(job.status) ? 200 : 202), job, result);
}
