import type { AirColumn } from "../atmosphere/column.js";
import { RAD_PER_DEG } from "../earth/constants.js";
import { curvatureRadiusM } from "../earth/ellipsoid.js";
import { parseTimeS } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import { seededRandom } from "../inversion/random.js";
import { climatologyOf } from "../priors/local.js";
import { assemblePrior, FEWEST_ASCENTS, UNDATED_TIME, usableSoundings } from "../priors/prior.js";
import type { Sounding } from "../priors/sounding.js";
import { targetAtAltitude } from "../rays/geometry.js";
import { retrieveChecked } from "../retrieval/retrieve.js";
import type { SkippedAscents } from "../schemas/ascent.js";
import type { ExperimentOptions, ExperimentRequest, ExperimentResult, ExperimentRun } from "../schemas/experiment.js";
import { FEWEST_OBSERVATIONS } from "../schemas/passes.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import { checkExperimentRequest } from "../validation/experiment.js";
import { VERSION } from "../version.js";
import { dealFolds } from "./folds.js";
import { difference, rmsOf, SCORED_HEIGHTS_M, Score, spreadOf, trueValues, type Values } from "./scores.js";
import { SignalTable } from "./signal.js";
import { airOf, fineAir, surfaceOf } from "./true-air.js";

const DEFAULTS = {
  maxAscents: 300,
  elevationsDeg: Array.from({ length: 11 }, (_, i) => 0.5 * (i + 1)),
  noisesM: [0.015, 0.1, 1, 5],
  biasM: 0,
  methods: ["statistical", "tikhonov"],
  satelliteAltitudeM: 20_200_000,
  surface: true,
  seed: 1,
} satisfies ExperimentOptions;

type Settings = ExperimentOptions & Required<Pick<ExperimentOptions, keyof typeof DEFAULTS>>;
type Variant = Pick<ExperimentRun, "method" | "humidity" | "noiseM">;
interface Path {
  elevationDeg: number;
  excessPathM: number;
}

/** Indexes of the ascents to score. */
function choose(soundings: Sounding[], { months, hoursUtc, maxAscents }: Settings): number[] {
  const wanted = [...soundings.keys()].filter((i) => {
    const { time } = soundings[i].ascent;
    if (!time) return !months && !hoursUtc;
    const date = new Date(1000 * parseTimeS(time));
    return (months?.includes(date.getUTCMonth() + 1) ?? true) && (hoursUtc?.includes(date.getUTCHours()) ?? true);
  });
  if (wanted.length < 2)
    throw InputError.at(
      "/options",
      `The months and hours leave ${wanted.length} ascents to score; at least 2 are needed.`,
    );
  const count = Math.min(maxAscents, wanted.length);
  return Array.from({ length: count }, (_, i) => wanted[Math.floor((i * wanted.length) / count)]);
}

function variantsOf({ methods, noisesM }: Settings): Variant[] {
  return [...new Set(methods)].flatMap((method) => {
    const ways = (["joint", "lapseRate", "trueTemperature"] as const).filter(
      (way) => way !== "joint" || method === "statistical",
    );
    return ways.flatMap((humidity) => [...new Set(noisesM)].map((noiseM) => ({ method, humidity, noiseM })));
  });
}

/** `draws` are standard normal: the variants share them, so that their differences are not luck. */
function requestFor(
  sounding: Sounding,
  air: AirColumn,
  paths: Path[],
  draws: number[],
  variant: Variant,
  settings: Settings,
): RetrievalRequest {
  const { method, humidity, noiseM } = variant;
  const { biasM, elevationsDeg, satelliteAltitudeM } = settings;
  const [lowDeg, highDeg] = [Math.min(...elevationsDeg), Math.max(...elevationsDeg)];
  const observations = paths.map(({ elevationDeg, excessPathM }, i) => ({
    elevationDeg,
    excessPathM: excessPathM + noiseM * draws[i] + (biasM * (highDeg - elevationDeg)) / (highDeg - lowDeg),
  }));
  return {
    station: {
      latitudeDeg: sounding.latitudeDeg,
      longitudeDeg: sounding.ascent.longitudeDeg ?? 0,
      altitudeM: sounding.altitudeM,
    },
    time: sounding.ascent.time ?? UNDATED_TIME,
    ...(settings.surface && { surface: surfaceOf(air) }),
    ...(humidity === "trueTemperature" && {
      temperatureProfile: { heightM: [...air.grid.heightM], temperatureK: [...air.temperatureK], sigmaK: 0.1 },
    }),
    // Eq. 32: the stated error holds the bias too.
    passes: [{ kind: "excessPath", satelliteAltitudeM, sigmaM: Math.hypot(noiseM, biasM), observations }],
    options: {
      method,
      humidity: humidity === "joint" ? "joint" : "lapseRate",
      horizontalStructure: "none",
      outputHeightsM: SCORED_HEIGHTS_M,
    },
  };
}

/**
 * The paper's numerical experiment: passes simulated through each ascent, retrieved, and compared with it.
 * @param alreadySkipped what the reader of the ascents' files left out.
 */
export function runExperiment(
  request: ExperimentRequest | unknown,
  onProgress?: (fraction: number) => void,
  alreadySkipped: SkippedAscents = [],
): ExperimentResult {
  const { ascents, options = {} } = checkExperimentRequest(request);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings: Settings = { ...DEFAULTS, ...Object.fromEntries(given) };
  const skipped = structuredClone(alreadySkipped);
  const soundings = usableSoundings(ascents, FEWEST_ASCENTS + 1, skipped, settings.latitudeDeg);
  const folds = dealFolds(soundings);
  const whole = assemblePrior("experiment", soundings, []);
  const climatologies = [...new Set(folds)]
    .sort()
    .map((fold) => climatologyOf({ ...whole, members: whole.members.filter((_, i) => folds[i] !== fold) }));

  const variants = variantsOf(settings);
  const scores = variants.map(() => new Score());
  const table = new SignalTable();
  const [truths, guessErrors]: Values[][] = [[], []];
  const { normal } = seededRandom(settings.seed);
  const chosen = choose(soundings, settings);
  for (const [done, i] of chosen.entries()) {
    const sounding = soundings[i];
    const air = airOf(sounding);
    const truth = trueValues(air);
    const fine = fineAir(air.grid.heightM, air.refractivity);
    const earthRadiusM = curvatureRadiusM(sounding.latitudeDeg);
    table.add(fine, earthRadiusM + sounding.altitudeM, earthRadiusM + settings.satelliteAltitudeM);
    const paths = settings.elevationsDeg.flatMap((elevationDeg) => {
      const ray = fine.tracer.trace(
        targetAtAltitude(earthRadiusM, sounding.altitudeM, settings.satelliteAltitudeM, elevationDeg * RAD_PER_DEG),
      );
      return ray ? { elevationDeg, excessPathM: ray.excessPathM } : [];
    });
    if (paths.length < FEWEST_OBSERVATIONS) {
      throw InputError.at(
        "/options/elevationsDeg",
        `Rays reach only ${paths.length} of these; at least ${FEWEST_OBSERVATIONS} are needed.`,
      );
    }
    const draws = paths.map(normal);
    for (const [v, variant] of variants.entries()) {
      const result = retrieveChecked(
        requestFor(sounding, air, paths, draws, variant, settings),
        climatologies[folds[i]],
      );
      scores[v].add(result, truth);
      if (v === 0) guessErrors.push(difference(result.diagnostics.prior, truth));
    }
    truths.push(truth);
    onProgress?.((done + 1) / chosen.length);
  }
  return {
    version: VERSION,
    options: settings,
    ascentCount: chosen.length,
    skipped,
    signal: table.rows(),
    heightM: [...SCORED_HEIGHTS_M],
    variability: spreadOf(truths),
    firstGuess: rmsOf(guessErrors),
    runs: variants.map((variant, v) => ({ ...variant, ...scores[v].summary() })),
  };
}
