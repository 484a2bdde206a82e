import { counted, HUMIDITY_WORDS, readableLength } from "../../../formats/wording.js";
import { experimentSheet } from "../../../plots/experiment.js";
import { verificationSheet } from "../../../plots/verification.js";
import { skippedWords } from "../../../priors/skipped.js";
import type { SkippedAscents } from "../../../schemas/ascent.js";
import type { ExperimentResult } from "../../../schemas/experiment.js";
import type { JobKind, JobSummary } from "../../../schemas/job.js";
import type { PriorSummary } from "../../../schemas/prior.js";
import type { RinexResult } from "../../../schemas/rinex.js";
import type { SeriesResult } from "../../../schemas/series.js";
import type { SimulationResult } from "../../../schemas/simulation.js";
import type { SoundingsResult, VerificationResult } from "../../../schemas/verification.js";
import { type Child, make } from "../dom.js";
import { folded, hint, list, table, tiles } from "../parts.js";
import { plotsOf } from "./plots.js";
import { profileView } from "./profile.js";
import { seriesView } from "./series.js";

const fileList = (files: RinexResult["files"]): Child =>
  folded(
    "What each file was taken for",
    files.map(({ name, kind }) => `${name}: ${kind}`),
  );

const skippedList = (skipped: SkippedAscents): Child => list(skipped.map((entry) => `Skipped ${skippedWords(entry)}`));

function rinexView(result: RinexResult): Child[] {
  const { passes, positioning, station } = result;
  const about = hint(
    `${passes.usedCount} of ${counted(passes.usedCount + passes.droppedCount, "low pass", "low passes")} were used. `,
    `The position is from ${counted(positioning.satelliteCount, "satellite")}, with phase residuals of ${(1000 * positioning.phaseResidualRmsM).toFixed(0)} mm; `,
    `the antenna is ${station.altitudeM.toFixed(1)} m above sea level.`,
  );
  return seriesView(result, [fileList(result.files), about]);
}

function experimentView(result: ExperimentResult): Child[] {
  const rows = result.runs.map((run) => [
    run.method,
    HUMIDITY_WORDS[run.humidity],
    readableLength(run.noiseM),
    run.precipitableWaterRmsMm.toFixed(2),
    String(run.rejectedCount),
  ]);
  return [
    make("p", {}, `${counted(result.ascentCount, "ascent")} scored.`),
    skippedList(result.skipped),
    plotsOf(experimentSheet(result)),
    table("The runs as a table", ["Method", "Humidity", "Noise", "RMS error of water (mm)", "Rejected"], rows),
  ];
}

function simulationView({ rays }: SimulationResult): Child[] {
  const rows = rays.map((ray) => [
    String(ray.elevationDeg),
    ray.apparentElevationDeg?.toFixed(4) ?? "not reached",
    ray.bendingArcsec?.toFixed(1),
    ray.excessPathM?.toFixed(3),
  ]);
  return [
    table("Rays", ["Elevation (°)", "Apparent elevation (°)", "Bending (arcsec)", "Excess path (m)"], rows, true),
  ];
}

const priorView = ({ name, ascentCount, skipped }: PriorSummary): Child[] => [
  tiles([
    { name: "Name", value: name },
    { name: "Ascents used", value: String(ascentCount) },
  ]),
  skippedList(skipped),
];

export const KINDS: Record<JobKind, { name: string; view: (result: never, job: JobSummary) => Child[] }> = {
  retrieval: { name: "Profile", view: profileView },
  series: { name: "Series", view: (result: SeriesResult) => seriesView(result) },
  rinex: { name: "RINEX series", view: rinexView },
  experiment: { name: "Experiment", view: experimentView },
  simulation: { name: "Simulation", view: simulationView },
  prior: { name: "Prior", view: priorView },
  verification: {
    name: "Check against sondes",
    view: (result: VerificationResult) => [plotsOf(verificationSheet(result)), skippedList(result.skipped)],
  },
  soundings: {
    name: "Sondes",
    view: ({ ascentCount, skipped }: SoundingsResult) => [
      tiles([{ name: "Ascents read", value: String(ascentCount) }]),
      skippedList(skipped),
    ],
  },
};

export const jobName = ({ kind, stationId }: JobSummary): string => stationId ?? KINDS[kind].name;
