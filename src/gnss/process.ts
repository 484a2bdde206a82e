import { gpsToUnixS } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import type { Prior } from "../priors/prior.js";
import { scheduleWindows } from "../retrieval/schedule.js";
import { check } from "../schemas/check.js";
import { type LowPass, RinexOptions, type RinexResult, type RinexWindow } from "../schemas/rinex.js";
import type { FailedWindow } from "../schemas/series.js";
import { Findings } from "./findings.js";
import { type GnssFile, type Inputs, readInputs } from "./inputs.js";
import { solveStation } from "./positioning/station-solution.js";
import { Weather } from "./receiver/weather.js";
import { LowPasses } from "./sounding/passes.js";
import { type Day, retrieveWindow } from "./sounding/windows.js";

export type { GnssFile };

/** The progress at the end of reading and of positioning. */
const [READ, POSITIONED] = [0.45, 0.75];
/** The shape of a profile shows only below this. */
const USEFUL_ELEVATION_DEG = 5;

export interface RinexContext {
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
  { prior, onProgress = () => {} }: RinexContext,
): { result: RinexResult } {
  const {
    windowS,
    stepS,
    systems,
    positionM,
    stationId,
    emitRequests,
    surface,
    barometerAltitudeM,
    ...retrievalOptions
  } = options;
  const { setup, site, timeline, solution, zenithDelays, positioning, files, productGradeDuring } = solveStation(
    inputs,
    positionM,
    systems,
    findings,
  );
  onProgress(POSITIONED);

  const id = stationId ?? setup.markerName.slice(0, 100);
  const { latitudeDeg, longitudeDeg, altitudeM } = site;
  const day: Day = {
    station: { ...(id && { id }), latitudeDeg, longitudeDeg, altitudeM, positionM: site.positionM },
    stepS: timeline.stepS,
    zenithDelays,
    lowPasses: new LowPasses(solution, positioning.sigmaEastNorthUpM),
    weather: new Weather(inputs.meteorological, site, setup.markerName, findings, {
      span: {
        fromUnixS: gpsToUnixS(timeline.gpsS[0]),
        untilUnixS: gpsToUnixS(timeline.gpsS[timeline.gpsS.length - 1]),
      },
      surface,
      barometerAltitudeM,
    }),
    flags: findings.forWindows,
    options: retrievalOptions,
    prior,
  };
  const passes = day.lowPasses.legs.map(({ summary }) => summary);
  noteHorizon(passes, findings);

  const windows: RinexWindow[] = [];
  const failedWindows: FailedWindow[] = [];
  const spans = scheduleWindows(
    gpsToUnixS(timeline.gpsS[0]),
    gpsToUnixS(timeline.gpsS[timeline.gpsS.length - 1]),
    windowS,
    stepS,
  );
  for (const [i, span] of spans.entries()) {
    const window = retrieveWindow(span, day);
    if (!emitRequests) delete window.request;
    if ("reason" in window) failedWindows.push(window);
    else windows.push({ ...window, productGrade: productGradeDuring(span.fromUnixS, span.untilUnixS) });
    onProgress(POSITIONED + ((1 - POSITIONED) * (i + 1)) / spans.length);
  }
  if (windows.length === 0) throw new InputError(`No window gave a profile. ${failedWindows[0].reason}`);

  const usedCount = passes.filter(({ status }) => status === "used").length;
  const result = {
    station: day.station,
    windows,
    failedWindows,
    zenithDelay: zenithDelays.series(),
    passes: { usedCount, droppedCount: passes.length - usedCount, list: passes },
    positioning,
    files,
    flags: findings.all,
  };
  return { result };
}

/**
 * Profiles, window by window, from a station's RINEX files and precise orbits.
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
  const inputs = readInputs(files, systems, findings, (fraction) => context.onProgress?.(READ * fraction));
  return processInputs(inputs, options, findings, context).result;
}
