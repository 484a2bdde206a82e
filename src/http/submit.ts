import type { FastifyReply, FastifyRequest } from "fastify";
import { draft, type Sender } from "../jobs/draft.js";
import { ProblemError } from "../jobs/problems.js";
import type { Accepted } from "../jobs/store/accept.js";
import { isUnfinished, type JobKind } from "../schemas/job.js";
import { awaitJob, sendJob, sendSummary, waitS } from "./answers.js";
import { isMultipart } from "./bodies/form.js";
import type { Context } from "./context.js";

/** The bodies that a route takes. Any media type but a form is read by content: curl, for one, mislabels JSON. */
interface Intake {
  json?: boolean;
  /** Of `files` and `options`. */
  form?: boolean;
  /** The body is one file. */
  file?: boolean;
  /** From the path. The job's request is then these, with a form's `options` or the JSON as `body`. */
  params?: object;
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

/** Nothing of the body outlives this, so that a client that waits holds no memory. */
async function take(context: Context, reply: FastifyReply, kind: JobKind, intake: Intake): Promise<Accepted> {
  const { jobs, bodies, helpers } = context;
  const sender = senderOf(reply.request);
  const isForm = isMultipart(reply.request);
  if (isForm && !intake.form) throw new ProblemError("unsupported-media", "Send JSON as the body, not in a form.");
  if (!isForm && intake.json) {
    return bodies.withJson(reply, async (body, isLarge) =>
      jobs.submit(
        await helpers.run(isLarge ? "largeBodies" : "here", reply, "draftJob", body, sender, kind, intake.params),
      ),
    );
  }
  if (!isForm && !intake.file) {
    throw new ProblemError("unsupported-media", "Send multipart/form-data, with the files as parts named files.");
  }
  const upload = jobs.openUpload();
  try {
    const options = await bodies.readFiles(reply, upload);
    const request = { ...intake.params, ...(options !== undefined && { options }) };
    return await jobs.submit({ ...draft(kind, { request, files: upload.files }, sender), id: upload.id });
  } finally {
    await upload.close();
  }
}

/** Reads the body, queues a job and answers 202; or 200 if the client waits and the job ends in time. */
export async function submit(context: Context, reply: FastifyReply, kind: JobKind, intake: Intake) {
  const { record, repeated } = await take(context, reply, kind, intake);
  reply.log.info({ jobId: record.id, kind, repeated }, "job accepted");
  reply.header("location", `/v1/jobs/${record.id}`);
  if (repeated) reply.header("idempotent-replayed", "true");

  const job = await awaitJob(context.jobs, reply, record);
  reply.code(waitS(reply.request) && !isUnfinished(job.status) ? 200 : 202);
  try {
    return await sendJob(context, reply, job);
  } catch {
    if (reply.raw.headersSent) return reply;
    // The job stands accepted even if its result cannot be sent just now. The client then polls as for any other.
    const { finishedMs, expiresMs, grade, ...unfinished } = job;
    return sendSummary(reply.code(202), { ...unfinished, status: "running" });
  }
}
