import { ExperimentOptions, ExperimentRequest } from "../../schemas/experiment.js";
import { RetrievalRequest } from "../../schemas/retrieval-request.js";
import { RinexOptions } from "../../schemas/rinex.js";
import { SeriesOptions, SeriesRequest } from "../../schemas/series.js";
import { SimulationRequest } from "../../schemas/simulation.js";
import { SoundingsOptions, VerificationJobOptions } from "../../schemas/verification.js";
import type { App, Context } from "../context.js";
import { bodyOf, form, SUBMISSION } from "../describe.js";
import { submit } from "../submit.js";

export function submissionRoutes(app: App, context: Context): void {
  const schema = (operationId: string, summary: string, body: Record<string, object>) => ({
    schema: { operationId, summary, tags: ["Work"], body: bodyOf(body), ...SUBMISSION },
  });

  app.post(
    "/v1/retrievals",
    schema("retrieve", "Retrieve a profile from passes", { "application/json": RetrievalRequest }),
    (_, reply) => submit(context, reply, "retrieval", { json: true }),
  );

  app.post(
    "/v1/series",
    schema("retrieveSeries", "Solve a station's hours together", {
      "application/json": SeriesRequest,
      "multipart/form-data": form(
        "The JSON of the series, and weather models or radiosondes as its background.",
        SeriesOptions,
      ),
    }),
    (_, reply) => submit(context, reply, "series", { json: true, form: true }),
  );

  app.post(
    "/v1/simulations",
    schema("simulate", "Trace rays through given air", { "application/json": SimulationRequest }),
    (_, reply) => submit(context, reply, "simulation", { json: true }),
  );

  app.post(
    "/v1/verifications",
    schema("verify", "Compare profiles with the radiosondes launched near them", {
      "multipart/form-data": form("Radiosonde ascents, in any known format.", VerificationJobOptions),
    }),
    (_, reply) => submit(context, reply, "verification", { form: true }),
  );

  app.post(
    "/v1/soundings",
    schema("readSoundings", "Read radiosonde files, to draw their ascents", {
      "multipart/form-data": form("Radiosonde ascents, in any known format.", SoundingsOptions),
    }),
    (_, reply) => submit(context, reply, "soundings", { form: true }),
  );

  app.post(
    "/v1/experiments",
    schema("experiment", "Find the accuracy that a station would get, from its radiosondes", {
      "application/json": ExperimentRequest,
      "multipart/form-data": form("Radiosonde ascents of one station, in any known format.", ExperimentOptions),
    }),
    (_, reply) => submit(context, reply, "experiment", { json: true, form: true }),
  );

  app.post(
    "/v1/rinex",
    schema("processRinex", "Turn a station's RINEX files into profiles", {
      "multipart/form-data": form(
        "Observations and orbits; also clocks, ANTEX, navigation, met and a background.",
        RinexOptions,
      ),
    }),
    (_, reply) => submit(context, reply, "rinex", { form: true }),
  );
}
