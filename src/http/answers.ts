import type { IncomingMessage } from "node:http";
import { pipeline, Readable } from "node:stream";
import { createGunzip, gunzipSync } from "node:zlib";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { JobClient } from "../jobs/client.js";
import { unpackedBytes } from "../jobs/store/json.js";
import { type JobRecord, summarise } from "../jobs/store/record.js";
import { PIECE_BYTES } from "../jobs/store/values.js";
import type { Problem } from "../schemas/problem.js";
import type { Context } from "./context.js";
import { removed } from "./helpers/chores.js";
import { SMALL_BYTES } from "./memory.js";

export const LONGEST_WAIT_S = 120;
const RETRY_AFTER_S = 2;
const LINGER_MS = 5000;

/**
 * Node closes a connection that is not kept alive as soon as it has answered. A client that is still sending would then
 * meet a broken pipe and never read the refusal, so the close waits for the body's end, or for a silence.
 */
function closeAfterBody(request: IncomingMessage): void {
  const { socket } = request;
  if (request.complete || !socket) return;
  const close = socket.destroySoon.bind(socket);
  socket.destroySoon = () => (request.complete ? close() : request.once("end", close).socket.setTimeout(LINGER_MS));
}

export function sendProblem(reply: FastifyReply, problem: Problem): FastifyReply {
  if (!reply.raw.shouldKeepAlive) closeAfterBody(reply.request.raw);
  if ([429, 503].includes(problem.status) && !reply.hasHeader("retry-after"))
    reply.header("retry-after", RETRY_AFTER_S);
  return reply.code(problem.status).type("application/problem+json").send(JSON.stringify(problem));
}

/** RFC 7240: a preference that cannot be read is ignored. */
export function waitS({ headers }: FastifyRequest): number {
  const asked = /(?:^|[,;])\s*wait\s*=\s*"?(\d+(?:\.\d+)?)/i.exec(String(headers.prefer ?? ""));
  return Math.min(Number(asked?.[1] ?? 0), LONGEST_WAIT_S);
}

/** The job after the wait that the request asks for. */
export function awaitJob(jobs: JobClient, reply: FastifyReply, record: JobRecord): Promise<JobRecord> {
  const seconds = waitS(reply.request);
  if (seconds) reply.header("preference-applied", `wait=${seconds}`);
  return jobs.wait(record, 1000 * seconds, () => reply.raw.closed);
}

/** Whether a result's first piece is all of it, and quick to parse. */
const isSmall = (head: Buffer) => head.length < PIECE_BYTES && unpackedBytes(head) <= SMALL_BYTES;

/** A small result, gzipped, to work on here; else the helper that is to fetch it. */
export async function smallResult(jobs: JobClient, entryId: string): Promise<Buffer | "largeResults"> {
  const head = await jobs.resultPiece(entryId, 0);
  return head.length && isSmall(head) ? head : "largeResults";
}

async function* resultText(jobs: JobClient, id: string, head: Buffer): AsyncGenerator<Buffer> {
  async function* pieces() {
    let piece = head;
    for (let index = 1; piece.length; piece = await jobs.resultPiece(id, index++)) yield piece;
  }
  yield* pipeline(Readable.from(pieces(), { highWaterMark: 1 }), createGunzip({ chunkSize: 65_536 }), () => {});
}

export const sendSummary = (reply: FastifyReply, record: JobRecord): FastifyReply =>
  reply.type("application/json").send(JSON.stringify(summarise(record)));

/** The job, with its result if it has one. That is JSON already, so it is spliced in; a large one as it is read. */
export async function sendJob({ jobs, answers }: Context, reply: FastifyReply, job: JobRecord): Promise<FastifyReply> {
  if (job.status !== "successful") return sendSummary(reply, job);
  const head = await jobs.resultPiece(job.id, 0);
  if (!head.length) throw removed();
  answers.claimFor(reply).resize(isSmall(head) ? unpackedBytes(head) : SMALL_BYTES);
  const [before, after] = [`${JSON.stringify(summarise(job)).slice(0, -1)},"result":`, "}"].map((text) =>
    Buffer.from(text),
  );
  reply.type("application/json; charset=utf-8");
  if (isSmall(head)) return reply.send(Buffer.concat([before, gunzipSync(head), after]));
  async function* body() {
    yield before;
    yield* resultText(jobs, job.id, head);
    yield after;
  }
  return reply.send(Readable.from(body(), { objectMode: false }));
}
