import type { FastifyReply, FastifyRequest } from "fastify";
import { ProblemError } from "../../jobs/problems.js";
import type { JobInput } from "../../jobs/store/input.js";
import { ExperimentOptions, ExperimentRequest } from "../../schemas/experiment.js";
import { RetrievalRequest } from "../../schemas/retrieval-request.js";
import { RinexOptions } from "../../schemas/rinex.js";
import { SeriesRequest } from "../../schemas/series.js";
import { SimulationRequest } from "../../schemas/simulation.js";
import { submit } from "../answers.js";
import type { App, Context } from "../context.js";
import { bodyOf, form, SUBMISSION } from "../describe.js";
import { jsonBody } from "../json-body.js";
import { isMultipart, readForm } from "../multipart.js";

export function submissionRoutes(app: App, { jobs, bodies }: Context): void {
  // Any media type but a form is read as JSON: curl, for one, mislabels it by default.
  async function jsonInput(request: FastifyRequest, reply: FastifyReply): Promise<JobInput> {
    if (isMultipart(request)) throw new ProblemError("unsupported-media", "Send JSON as the body, not in a form.");
    return { request: jsonBody(await bodies.json(request, reply)), files: [] };
  }

  async function formInput(request: FastifyRequest, reply: FastifyReply): Promise<JobInput> {
    if (!isMultipart(request)) {
      throw new ProblemError("unsupported-media", "Send multipart/form-data, with the files as parts named files.");
    }
    const { files, options } = await readForm(request, await bodies.upload(request, reply));
    return { request: options === undefined ? {} : { options }, files };
  }

  const schema = (operationId: string, summary: string, body: Record<string, object>) => ({
    schema: { operationId, summary, tags: ["Work"], body: bodyOf(body), ...SUBMISSION },
  });

  app.post(
    "/v1/retrievals",
    schema("retrieve", "Retrieve a profile from passes", { "application/json": RetrievalRequest }),
    async (request, reply) => submit(jobs, reply, "retrieval", await jsonInput(request, reply)),
  );

  app.post(
    "/v1/series",
    schema("retrieveSeries", "Solve a station's hours together", { "application/json": SeriesRequest }),
    async (request, reply) => submit(jobs, reply, "series", await jsonInput(request, reply)),
  );

  app.post(
    "/v1/simulations",
    schema("simulate", "Trace rays through given air", { "application/json": SimulationRequest }),
    async (request, reply) => submit(jobs, reply, "simulation", await jsonInput(request, reply)),
  );

  app.post(
    "/v1/experiments",
    schema("experiment", "Find the accuracy that a station would get, from its radiosondes", {
      "application/json": ExperimentRequest,
      "multipart/form-data": form("Radiosonde ascents of one station, in any known format.", ExperimentOptions),
    }),
    async (request, reply) => {
      const input = await (isMultipart(request) ? formInput : jsonInput)(request, reply);
      return submit(jobs, reply, "experiment", input);
    },
  );

  app.post(
    "/v1/rinex",
    schema("processRinex", "Turn a station's RINEX files into profiles", {
      "multipart/form-data": form("Observations and orbits; also clocks, ANTEX, navigation and met.", RinexOptions),
    }),
    async (request, reply) => submit(jobs, reply, "rinex", await formInput(request, reply)),
  );
}
