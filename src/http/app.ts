import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import compress from "@fastify/compress";
import Fastify, {
  type FastifyBaseLogger,
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  LogController,
} from "fastify";
import type { JobClient } from "../jobs/client.js";
import { ProblemError, problem, toProblem } from "../jobs/problems.js";
import { MB, type Settings } from "../jobs/settings.js";
import { webFiles } from "../web/files.js";
import { guard, ownersOf, readKeys } from "./access.js";
import { LONGEST_WAIT_S, sendProblem } from "./answers.js";
import { BodyReader } from "./bodies/reader.js";
import { Helpers } from "./helpers/helpers.js";
import { MemoryBudget } from "./memory.js";
import { collectMetrics } from "./metrics.js";
import { registerDocs } from "./openapi.js";
import { batchRoute } from "./routes/batch.js";
import { healthRoutes } from "./routes/health.js";
import { jobRoutes } from "./routes/jobs.js";
import { listRoutes } from "./routes/lists.js";
import { metricsRoute } from "./routes/metrics.js";
import { priorRoutes } from "./routes/priors.js";
import { productRoutes } from "./routes/products.js";
import { stationRoutes } from "./routes/stations.js";
import { submissionRoutes } from "./routes/submissions.js";
import { compileValidator } from "./validation.js";

/** A day's files over a slow link take long; a silent one is dropped much sooner. */
const LONGEST_UPLOAD_MS = 30 * 60_000;
const LONGEST_SILENCE_MS = (LONGEST_WAIT_S + 30) * 1000;
const MOST_ANSWER_BYTES = 128 * MB;
const MOST_CONNECTIONS = 10_000;

function requestId({ headers }: IncomingMessage): string {
  const given = String(headers["x-request-id"] ?? "");
  return /^[\w.:/+=@-]{1,128}$/.test(given) ? given : randomUUID();
}

function answerError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const fromFastify = !(error instanceof ProblemError) && error.statusCode !== undefined && error.statusCode < 500;
  const refusal = fromFastify
    ? problem(error.statusCode === 415 ? "unsupported-media" : "bad-request", error.message)
    : toProblem(error);
  if (refusal.status === 500 && !(error instanceof ProblemError))
    request.log.error({ fault: error.stack }, "request met an internal fault");
  sendProblem(reply, refusal);
}

/** The HTTP API over a job client. It neither listens nor owns the client. */
export async function buildApp(settings: Settings, jobs: JobClient, log: FastifyBaseLogger): Promise<FastifyInstance> {
  const app = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: "requestId" }),
    genReqId: requestId,
    frameworkErrors: answerError,
    requestTimeout: LONGEST_UPLOAD_MS,
    connectionTimeout: LONGEST_SILENCE_MS,
    return503OnClosing: false,
    routerOptions: { maxParamLength: 2000 },
  });
  app.server.maxConnections = MOST_CONNECTIONS;
  // Routes read their own bodies, each within its limits.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _body, done) => done(null));
  app.setValidatorCompiler(compileValidator);
  app.setSerializerCompiler(() => JSON.stringify);
  app.setErrorHandler(answerError);
  app.setNotFoundHandler((_request, reply) =>
    sendProblem(reply, problem("not-found", "There is no such route. See /docs.")),
  );
  app.addHook("onRequest", async (request, reply) => {
    reply.header("x-request-id", request.id).header("x-content-type-options", "nosniff");
    // A silence while we work on a whole request is ours, and dropping the client then would hide what became of it.
    reply.raw.on("timeout", (socket) => (request.raw.complete && !reply.raw.headersSent) || socket.destroy());
  });

  // Digits hardly repeat, so a longer search for repeats would cost much and save little.
  const zlibOptions = { level: 1 };
  await app.register(compress, { encodings: ["gzip", "identity"], zlibOptions, globalDecompression: false });

  const helpers = new Helpers(settings, jobs);
  app.addHook("onClose", () => helpers.close());
  const answers = new MemoryBudget(MOST_ANSWER_BYTES, "Too many large results are on their way to clients.");
  const context = { jobs, helpers, answers, bodies: new BodyReader(settings) };
  const keys = readKeys(settings);
  const renderMetrics = collectMetrics(app, jobs, settings);
  await registerDocs(app);
  healthRoutes(app, context, ownersOf(keys));
  for (const { path, headers, body } of webFiles()) {
    app.get(path, { schema: { hide: true } }, (_request, reply) => reply.headers(headers).send(body));
  }
  await app.register(async (guarded) => {
    await guard(guarded, keys, settings);
    for (const routes of [
      submissionRoutes,
      batchRoute,
      listRoutes,
      jobRoutes,
      priorRoutes,
      stationRoutes,
      productRoutes,
    ])
      routes(guarded, context);
    metricsRoute(guarded, renderMetrics);
  });
  return app;
}
