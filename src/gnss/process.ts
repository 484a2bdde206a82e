import { gpsToUnixS } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import type { Prior } from "../priors/prior.js";
import { advanceSeries, type FieldState, type SeriesContext } from "../retrieval/series.js";
import { check, refuse } from "../schemas/check.js";
import { type LowPass, RinexOptions, type RinexResult } from "../schemas/rinex.js";
import type { SeriesRequest } from "../schemas/series.js";
import { optionFaults } from "../validation/retrieval.js";
import { type BackgroundFiles, backgroundsOfRun } from "./backgrounds.js";
import { Findings } from "./findings.js";
import { type GnssFile, type Inputs, readInputs } from "./inputs.js";
import type { StationKnowledge } from "./positioning/knowledge.js";
import { type StationSolution, solveStation } from "./positioning/station-solution.js";
import { Weather } from "./receiver/weather.js";
import { LowPasses } from "./sounding/passes.js";
import { delaysForSeries, tallyLegs } from "./sounding/series.js";
import { finishWindows } from "./sounding/windows.js";

export type { GnssFile };

/** The progress at the end of reading and of positioning. */
const [READ, POSITIONED] = [0.45, 0.75];
/** The shape of a profile shows only below this. */
const USEFUL_ELEVATION_DEG = 5;

export interface RinexContext extends BackgroundFiles {
  /** From `buildPrior` or `openPrior`; without one, the built-in prior is used. */
  prior?: Prior;
  /** Called with a fraction that rises to 1. */
  onProgress?: (fraction: number) => void;
}

function noteHorizon(passes: LowPass[], findings: Findings): void {
  const usable = passes.filter(({ reason }) => reason !== "tooShort");
  if (usable.some(({ lowestElevationDeg }) => lowestElevationDeg < USEFUL_ELEVATION_DEG)) return;
  findings.note(
    "noLowSatellites",
    `No satellite was followed on two frequencies below ${USEFUL_ELEVATION_DEG}°, so the windows give precipitable ` +
      "water but only the prior's shape. Set the receiver's elevation mask to 0° or less, record every 30 s or " +
      "faster, and keep the horizon clear.",
  );
}

/** All that follows the reading, for files and for the tail of a live station alike. The options are checked ones. */
export function processInputs(
  inputs: Inputs,
  options: RinexOptions,
  findings: Findings,
  context: RinexContext & Pick<SeriesContext, "state" | "settleBeforeUnixS"> & { known?: StationKnowledge },
): { result: RinexResult; state?: FieldState; station: StationSolution; series: SeriesRequest } {
  const { systems, positionM, stationId, emitRequests, surface, barometerAltitudeM, ...seriesOptions } = options;
  const solved = solveStation(inputs, positionM, systems, findings, context.known);
  const { setup, site, timeline, solution, zenithDelays, positioning, files } = solved;
  context.onProgress?.(POSITIONED);

  const id = stationId ?? setup.markerName.slice(0, 100);
  const { latitudeDeg, longitudeDeg, altitudeM } = site;
  const span = {
    fromUnixS: gpsToUnixS(timeline.gpsS[0]),
    untilUnixS: gpsToUnixS(timeline.gpsS[timeline.gpsS.length - 1]),
  };
  const station = { ...(id && { id }), latitudeDeg, longitudeDeg, altitudeM, positionM: site.positionM };
  const backgrounds = backgroundsOfRun(inputs.backgroundFiles ?? [], context, station, span, findings);
  const weather = new Weather(inputs.meteorological, site, setup.markerName, findings, {
    span,
    surface,
    barometerAltitudeM,
    backgrounds,
  });
  const lowPasses = new LowPasses(solution, positioning.sigmaEastNorthUpM);
  const passes = lowPasses.legs.map(({ summary }) => summary);
  noteHorizon(passes, findings);

  const legs = lowPasses.legs.filter(({ summary }) => summary.reason !== "tooShort");
  const zenithDelay = zenithDelays.series();
  const series: SeriesRequest = {
    station,
    passes: legs.map((leg) => lowPasses.toPass(leg)),
    ...delaysForSeries(zenithDelay),
    surfaces: weather.surfaces(),
    ...(backgrounds && { backgrounds }),
    options: seriesOptions,
  };
  refuse(optionFaults(seriesOptions, series.passes, Boolean(series.surfaces?.length), ""));
  const onProgress = (fraction: number) => context.onProgress?.(POSITIONED + (1 - POSITIONED) * fraction);
  const { result, state } = advanceSeries(series, {
    ...context,
    onProgress,
    span,
    zenithDelay,
    flags: findings.forWindows,
  });
  tallyLegs(legs, result);
  const { windows, failedWindows } = finishWindows(series, result, solved);
  if (!emitRequests) for (const window of windows) delete window.request;

  const usedCount = passes.filter(({ status }) => status === "used").length;
  const rinexResult = {
    ...result,
    windows,
    failedWindows,
    passes: { usedCount, droppedCount: passes.length - usedCount, list: passes },
    positioning,
    files,
    flags: findings.all,
  };
  return { result: rinexResult, state, station: solved, series };
}

/**
 * Profiles, window by window, from a station's RINEX files and orbits.
 * @throws InputError if the options are not valid, or the files cannot give a single window.
 */
export function processRinex(
  files: readonly GnssFile[],
  options: RinexOptions = {},
  context: RinexContext = {},
): RinexResult {
  const { prior, systems } = check(RinexOptions, options);
  if (prior && !context.prior) throw InputError.at("/prior", `Got "${prior}", but no such prior was supplied.`);
  const findings = new Findings();
  const inputs = readInputs(files, systems, findings, (fraction) => context.onProgress?.(READ * fraction), {
    stationId: options.stationId,
  });
  return processInputs(inputs, options, findings, context).result;
}
