import type { FastifyRequest } from "fastify";
import Negotiator from "negotiator";
import Type from "typebox";
import { ProblemError } from "../../jobs/problems.js";
import { type JobRecord, summarise } from "../../jobs/store/record.js";
import { contentType, FORMATS, type Format, formatsOf } from "../../results/index.js";
import { Choice, Closed } from "../../schemas/fields.js";
import { RenderQuery } from "../../schemas/formats.js";
import { isUnfinished, Job, JobResult, JobSummary } from "../../schemas/job.js";
import { awaitJob, sendJob, sendSummary, smallResult } from "../answers.js";
import type { App, Context } from "../context.js";
import { answer, Binary, noContent, problems, WaitHeaders } from "../describe.js";
import { EXAMPLE_NAME } from "../examples.js";
import { sendFile } from "../profile-file.js";

const JobId = Closed({ id: Type.String({ description: "The job's id.", examples: [EXAMPLE_NAME] }) });
const FormatQuery = Closed({
  format: Type.Optional(Choice(Object.keys(FORMATS) as Format[], "Overrides Accept. Default json.")),
  ...RenderQuery.properties,
});

function chooseFormat(request: FastifyRequest, { kind }: JobRecord, asked?: Format): Format {
  const formats = formatsOf(kind);
  const accepted = new Negotiator(request.raw).mediaType(formats.map(contentType));
  const format = formats.find((offer) => (asked ? offer === asked : contentType(offer) === accepted));
  if (format) return format;
  const offers = formats.map((offer) => `${offer} (${FORMATS[offer].mediaType})`).join(", ");
  throw new ProblemError("not-acceptable", `A result of kind ${kind} comes as ${offers}.`);
}

export function jobRoutes(app: App, context: Context): void {
  const { jobs, helpers } = context;
  const common = { tags: ["Jobs"], params: JobId };

  const getSchema = {
    ...common,
    operationId: "getJob",
    summary: "A job, with its result once it has one",
    headers: WaitHeaders,
    response: { 200: answer("The job as it stands.", Job), ...problems(404) },
  };
  app.get("/v1/jobs/:id", { schema: getSchema }, async ({ owner, params }, reply) => {
    const job = await awaitJob(jobs, reply, await jobs.get(owner, params.id));
    return sendJob(context, reply, job);
  });

  const content = Object.values(FORMATS).map(({ mediaType }) => [
    mediaType,
    { schema: mediaType === FORMATS.json.mediaType ? JobResult : Binary("A file.") },
  ]);
  const resultSchema = {
    ...common,
    operationId: "getResult",
    summary: "A job's result, in a format of your choice",
    headers: WaitHeaders,
    querystring: FormatQuery,
    response: {
      200: { description: "The result.", content: Object.fromEntries(content) },
      ...problems(400, 404, 406, 409),
    },
  };
  app.get("/v1/jobs/:id/result", { schema: resultSchema }, async (request, reply) => {
    const found = await jobs.get(request.owner, request.params.id);
    const format = chooseFormat(request, found, request.query.format);
    const job = await awaitJob(jobs, reply, found);
    if (job.status !== "successful") {
      if (isUnfinished(job.status)) reply.header("retry-after", 1);
      const reason = summarise(job).error?.detail ?? "";
      throw new ProblemError("no-result", `The job's status is ${job.status}. ${reason}`.trimEnd());
    }
    const small = await smallResult(jobs, job.id);
    const where = small === "largeResults" || format === "json" ? small : "smallResults";
    const { bytes, fileName } = await helpers.run(where, reply, "render", job, format, request.query);
    return sendFile(context, reply.header("vary", "Accept"), format, bytes, fileName);
  });

  const deleteSchema = {
    ...common,
    operationId: "deleteJob",
    summary: "Cancel an unfinished job, or remove a finished one",
    response: {
      200: answer("The job, dismissed; or as it ended, if it did so just now.", JobSummary),
      204: noContent("Removed, with its result."),
      ...problems(404),
    },
  };
  app.delete("/v1/jobs/:id", { schema: deleteSchema }, async ({ owner, params }, reply) => {
    const job = await jobs.dismissOrRemove(await jobs.get(owner, params.id));
    return job ? sendSummary(reply, job) : reply.code(204).send();
  });
}
