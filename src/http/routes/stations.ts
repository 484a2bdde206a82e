import type { FastifyReply } from "fastify";
import Type from "typebox";
import { InputError } from "../../errors.js";
import { draft } from "../../jobs/draft.js";
import { ProblemError } from "../../jobs/problems.js";
import { describeStation } from "../../jobs/stations/request.js";
import { timeMs } from "../../jobs/store/record.js";
import { Closed } from "../../schemas/fields.js";
import { SeriesRequest } from "../../schemas/series.js";
import {
  StationId,
  StationPage,
  StationProfileQuery,
  StationProfiles,
  StationQuery,
  StationSettings,
  StationSummary,
} from "../../schemas/station.js";
import { quietAfterSOf } from "../../stations/settings.js";
import type { App, Context } from "../context.js";
import { answer, bodyOf, form, noContent, problems, SUBMISSION } from "../describe.js";
import { EXAMPLE_NAME } from "../examples.js";
import { FileQuery, orFile, sendProfileFile } from "../profile-file.js";
import { sendWindows } from "../profile-page.js";
import { submit } from "../submit.js";

const MOST_WINDOWS = 1000;

const missing = () => new ProblemError("not-found", "There is no such station. Its first piece or settings make it.");
const optionalMs = (time?: string) => (time === undefined ? undefined : timeMs(time));

async function putSettings({ jobs, bodies, helpers }: Context, reply: FastifyReply, stationId: string): Promise<void> {
  const { owner, id: requestId } = reply.request;
  const settings = await bodies.withJson(reply, (body, isLarge) =>
    helpers.run(isLarge ? "largeBodies" : "here", reply, "stationSettings", body),
  );
  if (settings.prior && !(await jobs.store.priors.get(owner, settings.prior)))
    throw InputError.at("/prior", `There is no prior named "${settings.prior}". PUT it to /v1/priors first.`);
  const before = await jobs.store.stations.get(owner, stationId);
  const known = before && describeStation(before);
  const heardMs = optionalMs(known?.lastPieceAt) ?? before?.createdMs ?? Date.now();
  await jobs.store.stations.put(owner, stationId, settings, heardMs + 1000 * quietAfterSOf(settings));
  if (!before?.stateBytes || JSON.stringify(before.settings ?? {}) === JSON.stringify(settings)) return;
  // The settings stand even if this job is refused: the next piece then brings the open windows up to date.
  const job = draft("station", { request: { stationId }, files: [] }, { owner, requestId });
  await jobs.submit(job).catch((error) => reply.log.warn({ reason: error.message }, "station not solved again"));
}

export function stationRoutes(app: App, context: Context): void {
  const { stations } = context.jobs.store;
  const params = Closed({ id: Type.Unsafe<string>({ ...StationId, examples: [EXAMPLE_NAME] }) });
  const common = { tags: ["Stations"], params };

  async function described(owner: string, id: string): Promise<StationSummary> {
    const record = await stations.get(owner, id);
    if (!record) throw missing();
    return describeStation(record);
  }

  const postSchema = {
    ...common,
    operationId: "postObservations",
    summary: "Give a station its next piece",
    description: "The station need not exist. Pieces may come late, twice, overlapping or at once.",
    body: bodyOf({
      "application/json": SeriesRequest,
      "multipart/form-data": form("RINEX observations, navigation and weather; products serve this post alone."),
    }),
    ...SUBMISSION,
  };
  app.post("/v1/stations/:id/observations", { schema: postSchema }, ({ params }, reply) =>
    submit(context, reply, "station", { json: true, form: true, params: { stationId: params.id } }),
  );

  const profilesSchema = {
    ...common,
    operationId: "listStationProfiles",
    summary: "A station's windows, each in its newest revision",
    querystring: Closed({ ...StationProfileQuery.properties, ...FileQuery.properties }),
    response: { 200: orFile(answer("By time.", StationProfiles)), ...problems(400, 404, 413, 422) },
  };
  app.get("/v1/stations/:id/profiles", { schema: profilesSchema }, async ({ owner, params, query }, reply) => {
    const { from, to, order, limit = MOST_WINDOWS, format = "json" } = query;
    const range = { fromMs: optionalMs(from), toMs: optionalMs(to), newest: order === "newest" };
    const found = await stations.windows(owner, params.id, { ...range, limit: limit + 1 });
    if (!found.length) await described(owner, params.id);
    const [entries, more] = [found.slice(0, limit), found.length > limit];
    if (format === "json") return sendWindows(context, reply, entries, more);
    if (more && !query.limit)
      throw new ProblemError("too-large", `A file holds at most ${MOST_WINDOWS} windows. Narrow it with from and to.`);
    return sendProfileFile(context, reply.header("raysonde-more", String(more)), entries, { ...query, format });
  });

  const listSchema = {
    operationId: "listStations",
    summary: "List your stations, each with its newest profile's age and grade",
    tags: common.tags,
    querystring: StationQuery,
    response: { 200: answer("A page of them.", StationPage), ...problems(400) },
  };
  app.get("/v1/stations", { schema: listSchema }, async ({ owner, query: { limit = 100, cursor } }) => {
    const page = await stations.list(owner, limit, cursor);
    return { ...page, items: page.items.map((record) => describeStation(record)) };
  });

  const getSchema = {
    ...common,
    operationId: "getStation",
    summary: "A station's settings and how it stands",
    response: { 200: answer("The station.", StationSummary), ...problems(400, 404) },
  };
  app.get("/v1/stations/:id", { schema: getSchema }, ({ owner, params }) => described(owner, params.id));

  const putSchema = {
    ...common,
    operationId: "putStation",
    summary: "Replace a station's settings",
    description: "The station need not exist. Its open windows are solved again.",
    body: bodyOf({ "application/json": StationSettings }),
    response: { 200: answer("The station.", StationSummary), ...problems(400, 413, 422) },
  };
  app.put("/v1/stations/:id", { schema: putSchema }, async ({ owner, params }, reply) => {
    await putSettings(context, reply, params.id);
    return described(owner, params.id);
  });

  const deleteSchema = {
    ...common,
    operationId: "deleteStation",
    summary: "Delete a station, with its settings, state and profiles",
    response: { 204: noContent("Deleted. A later piece starts it afresh."), ...problems(400, 404) },
  };
  app.delete("/v1/stations/:id", { schema: deleteSchema }, async ({ owner, params }, reply) => {
    if (!(await stations.delete(owner, params.id))) throw missing();
    return reply.code(204).send();
  });
}
