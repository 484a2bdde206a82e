import Type from "typebox";
import { InputError } from "../errors.js";
import { check } from "../schemas/check.js";
import { ExperimentOptions } from "../schemas/experiment.js";
import { Closed, PriorName } from "../schemas/fields.js";
import type { JobKind } from "../schemas/job.js";
import { RinexOptions } from "../schemas/rinex.js";
import { SeriesOptions } from "../schemas/series.js";
import { SoundingsOptions, VerificationJobOptions } from "../schemas/verification.js";
import { checkExperimentRequest } from "../validation/experiment.js";
import { checkRetrievalRequest } from "../validation/retrieval.js";
import { checkSeriesRequest } from "../validation/series.js";
import { checkSimulationRequest } from "../validation/simulation.js";
import type { RunContext } from "./run/context.js";
import type { Yield } from "./run/yield.js";
import type { Lane } from "./settings.js";
import { checkStationRequest } from "./stations/request.js";
import type { Draft } from "./store/accept.js";
import type { StoredFile } from "./store/files.js";
import type { JobInput } from "./store/input.js";
import { timeMs } from "./store/record.js";

interface Kind {
  lane: Lane;
  /** The jobs of one station run one after another, in the order of acceptance. */
  inOrder?: boolean;
  /** In the API: refuses bad input before it is queued, and says what the job concerns. */
  admit(input: JobInput<StoredFile>, pointer: string): Partial<Pick<Draft, "subject" | "uses" | "builds">>;
  /** In a sandbox. Each loads its own numerics, which the API never needs. */
  run(input: JobInput, context: RunContext): Promise<Yield>;
}

const PriorUpload = Closed({ name: PriorName });
const ExperimentUpload = Closed({ options: Type.Optional(ExperimentOptions) });
const ProductsUpload = Closed({});
const SoundingsUpload = Closed({ options: Type.Optional(SoundingsOptions) });
const VerificationUpload = Closed({ options: Type.Optional(VerificationJobOptions) });
const SeriesUpload = Closed({ options: Type.Optional(SeriesOptions) });
const RinexUpload = Closed({ options: Type.Optional(RinexOptions) });

const priorNamed = (name: string | undefined, pointer: string) =>
  name === undefined ? undefined : { name, pointer: `${pointer}/options/prior` };

async function soundings({ files }: JobInput) {
  const { readSoundings } = await import("../formats/soundings/index.js");
  return readSoundings(files);
}

/** Every kind of job: its queue, its check and its work. */
export const KINDS: Record<JobKind, Kind> = {
  retrieval: {
    lane: "retrieval",
    admit({ request }, pointer) {
      const { station, time, options } = checkRetrievalRequest(request, pointer);
      const ms = timeMs(time);
      return { subject: { stationId: station.id, firstMs: ms, lastMs: ms }, uses: priorNamed(options?.prior, pointer) };
    },
    async run({ request }, { prior }) {
      const { retrieve } = await import("../retrieval/retrieve.js");
      const result = retrieve(request, prior);
      return { result, profiles: [result], grade: result.quality.grade };
    },
  },
  series: {
    lane: "long",
    admit({ request, files }) {
      if (files.length) return { uses: priorNamed(check(SeriesUpload, request).options?.prior, "") };
      const { station, options } = checkSeriesRequest(request);
      return { subject: { stationId: station.id }, uses: priorNamed(options?.prior, "") };
    },
    async run(input, context) {
      const { retrieveSeries } = await import("../retrieval/series.js");
      const { request, prior } = input.files.length
        ? await (await import("./run/uploaded-series.js")).uploadedSeries(input, context)
        : { request: input.request, prior: context.prior };
      const result = retrieveSeries(request, prior, context.onProgress);
      return { result, profiles: result.windows };
    },
  },
  simulation: {
    lane: "short",
    admit: ({ request }) => ({ subject: { stationId: checkSimulationRequest(request).station.id } }),
    async run({ request }) {
      const { simulate } = await import("../experiments/simulate.js");
      return { result: simulate(checkSimulationRequest(request)) };
    },
  },
  prior: {
    lane: "short",
    admit: ({ request }) => ({ builds: check(PriorUpload, request).name }),
    async run(input) {
      const { buildPrior } = await import("../priors/prior.js");
      const { ascents, skipped } = await soundings(input);
      const prior = buildPrior(check(PriorUpload, input.request).name, ascents, skipped);
      return { result: prior.summary, prior };
    },
  },
  soundings: {
    lane: "short",
    admit({ request }) {
      check(SoundingsUpload, request);
      return {};
    },
    async run(input) {
      const { overlaysOf } = await import("../verification/overlay.js");
      return { result: overlaysOf(await soundings(input), check(SoundingsUpload, input.request).options?.time) };
    },
  },
  verification: {
    lane: "long",
    admit({ request }) {
      const { jobId, stationId } = check(VerificationUpload, request).options ?? {};
      if (!jobId === !stationId)
        throw InputError.at("/options", "Give either jobId or stationId: the profiles to check.");
      return {};
    },
    async run({ request, files }, context) {
      const { runVerification } = await import("./verification.js");
      return { result: await runVerification(files, check(VerificationUpload, request).options ?? {}, context) };
    },
  },
  experiment: {
    lane: "long",
    admit({ request, files }) {
      if (files.length) check(ExperimentUpload, request);
      else checkExperimentRequest(request);
      return {};
    },
    async run(input, { onProgress }) {
      const { runExperiment } = await import("../experiments/experiment.js");
      if (!input.files.length) return { result: runExperiment(checkExperimentRequest(input.request), onProgress) };
      const { ascents, skipped } = await soundings(input);
      return { result: runExperiment({ ...check(ExperimentUpload, input.request), ascents }, onProgress, skipped) };
    },
  },
  rinex: {
    lane: "long",
    admit({ request }) {
      const { options } = check(RinexUpload, request);
      return { subject: { stationId: options?.stationId }, uses: priorNamed(options?.prior, "") };
    },
    async run({ request, files }, context) {
      const { processWithProducts } = await import("./run/rinex.js");
      const result = await processWithProducts(files, check(RinexUpload, request).options ?? {}, context);
      return { result, profiles: result.windows };
    },
  },
  station: {
    lane: "short",
    inOrder: true,
    admit({ request }) {
      const { stationId, body } = checkStationRequest(request);
      return { subject: { stationId }, uses: priorNamed(body?.options?.prior, "") };
    },
    async run(input, context) {
      const { runStation } = await import("./stations/run.js");
      return runStation(input, context);
    },
  },
  products: {
    lane: "long",
    admit({ request }) {
      check(ProductsUpload, request);
      return {};
    },
    async run({ files }, context) {
      const { storeProducts } = await import("./run/store-products.js");
      return { result: await storeProducts(files, context) };
    },
  },
};
