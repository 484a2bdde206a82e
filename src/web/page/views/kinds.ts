import { experimentSheet } from "../../../plots/experiment.js";
import type { ExperimentResult } from "../../../schemas/experiment.js";
import type { JobKind, JobSummary } from "../../../schemas/job.js";
import type { PriorSummary } from "../../../schemas/prior.js";
import type { RinexResult } from "../../../schemas/rinex.js";
import type { SeriesResult } from "../../../schemas/series.js";
import type { SimulationResult } from "../../../schemas/simulation.js";
import type { StationUpdate } from "../../../schemas/station.js";
import type { ProductsResult } from "../../../schemas/stored-products.js";
import type { SoundingsResult } from "../../../schemas/verification.js";
import { HUMIDITY_WORDS } from "../../../wording/result.js";
import { counted, readableLength, readableTime, withSigma } from "../../../wording/text.js";
import { linkTo } from "../address.js";
import { type Child, make } from "../dom.js";
import { badge, failedList, folded, hint, list, notes, skippedList, table, tiles, warning } from "../parts.js";
import { plotsOf } from "./plots.js";
import { profileView } from "./profile.js";
import { seriesView } from "./series.js";
import { verificationView } from "./verification.js";

const fileList = (files: RinexResult["files"]): Child =>
  folded(
    "What each file was taken for",
    files.map(({ name, kind }) => `${name}: ${kind}`),
  );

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

const soundingsView = ({ ascentCount, skipped }: SoundingsResult): Child[] => [
  tiles([{ name: "Ascents read", value: String(ascentCount) }]),
  skippedList(skipped),
];

function productsView({ stored, skipped }: ProductsResult): Child[] {
  const rows = stored.map(({ name, kind, start, end }) => [
    name,
    kind,
    ...[start, end].map((time) => time && readableTime(time)),
  ]);
  return [
    table("Stored", ["File", "Kind", "From", "To"], rows, true),
    list(skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`)),
  ];
}

function pieceView(
  { windows, failedWindows, files, flags }: StationUpdate,
  { stationId: station }: JobSummary,
): Child[] {
  const rows = windows.map(({ time, grade, revision, precipitableWaterMm, precipitableWaterSigmaMm }) => [
    make("a", { href: linkTo({ station, window: time }) }, readableTime(time)),
    badge(grade),
    String(revision),
    grade !== "rejected" && withSigma(precipitableWaterMm, precipitableWaterSigmaMm, 1),
  ]);
  return [
    make(
      "p",
      {},
      `${counted(windows.length, "window")} made or revised. `,
      make("a", { href: linkTo({ station }) }, "Open the station"),
    ),
    warning(flags),
    notes(flags),
    rows.length > 0 &&
      table("As this piece left them", ["Middle", "Grade", "Revision", "Precipitable water (mm)"], rows, true),
    failedList(failedWindows),
    fileList(files),
  ];
}

export const KINDS: Record<JobKind, { name: string; view: (result: never, job: JobSummary) => Child[] }> = {
  retrieval: { name: "Profile", view: profileView },
  series: { name: "Series", view: (result: SeriesResult) => seriesView(result) },
  rinex: { name: "RINEX series", view: rinexView },
  experiment: { name: "Experiment", view: experimentView },
  simulation: { name: "Simulation", view: simulationView },
  prior: { name: "Prior", view: priorView },
  verification: { name: "Check against sondes", view: verificationView },
  soundings: { name: "Sondes", view: soundingsView },
  products: { name: "Products", view: productsView },
  station: { name: "Station's piece", view: pieceView },
};

export const jobName = ({ kind, stationId }: JobSummary): string => stationId ?? KINDS[kind].name;
