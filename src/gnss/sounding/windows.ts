import { parseTimeS } from "../../earth/iso-time.js";
import { InputError } from "../../errors.js";
import { SurfaceRecord } from "../../field/surfaces.js";
import { gradeOf } from "../../retrieval/flags.js";
import type { RetrievalRequest } from "../../schemas/retrieval-request.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { FailedWindow, SeriesRequest, SeriesResult, SeriesWindow } from "../../schemas/series.js";
import { LOW_LIMIT_DEG } from "../positioning/range-model.js";
import type { StationSolution } from "../positioning/station-solution.js";

const COVERAGE = { note: 0.75, degraded: 0.25 };
/** About 5 mm of water. */
const WEAK_DELAY_SIGMA_M = 0.03;
const NO_DATA = `No observations above ${LOW_LIMIT_DEG}° with orbits and clocks fall in this window.`;

function windowFlags({ zenithDelay, surface }: RetrievalRequest, window: SeriesWindow, coverage: number): Flag[] {
  const flags: Flag[] = [];
  if (coverage < COVERAGE.note) {
    const effect = coverage < COVERAGE.degraded ? "degraded" : "note";
    const detail = `The data cover only ${Math.round(100 * coverage)} % of the window, and the result stands for that part.`;
    flags.push({ code: "partialWindow", effect, detail, value: coverage, threshold: COVERAGE[effect] });
  }
  if (zenithDelay && zenithDelay.sigmaM > WEAK_DELAY_SIGMA_M) {
    const detail = "The zenith delay is poorly determined. Some hours of unbroken observations would settle it.";
    flags.push({
      code: "weakZenithDelay",
      effect: "degraded",
      detail,
      value: zenithDelay.sigmaM,
      threshold: WEAK_DELAY_SIGMA_M,
    });
  }
  if (surface?.pressureHpa === undefined && window.departure?.pressureHpa === undefined) {
    const detail =
      "No barometer reading is within an hour, which widens the error of the water. A weather file or a model background narrows it.";
    flags.push({ code: "noSurfacePressure", effect: "note", detail });
  }
  return flags;
}

/** Numbers a window's passes from 0, and gives their places in the series. */
function renumberPasses({ diagnostics }: SeriesWindow): number[] {
  const places = [...new Set([...diagnostics.passes, ...diagnostics.edits].map(({ pass }) => pass))].sort(
    (a, b) => a - b,
  );
  const renumbered = <T extends { pass: number }>(one: T): T => ({ ...one, pass: places.indexOf(one.pass) });
  diagnostics.passes = diagnostics.passes.map(renumbered);
  diagnostics.edits = diagnostics.edits.map(renumbered);
  return places;
}

/**
 * The windows of a run, with what the positioning knows of each: its flags, and its own observations as a request.
 * @throws InputError if none has data.
 */
export function finishWindows(
  { station, passes, surfaces = [], backgrounds, options: { windowS: _, stepS: __, ...options } = {} }: SeriesRequest,
  series: SeriesResult,
  { zenithDelays, timeline: { stepS }, productGradeDuring }: StationSolution,
): Pick<SeriesResult, "windows" | "failedWindows"> {
  const record = new SurfaceRecord(surfaces);
  const [windows, failedWindows]: [SeriesWindow[], FailedWindow[]] = [[], []];
  for (const window of [...series.windows, ...series.failedWindows].sort(
    (a, b) => parseTimeS(a.time) - parseTimeS(b.time),
  )) {
    const { time, start, end } = window;
    const [fromS, untilS] = [start, end].map(parseTimeS);
    const timesS = zenithDelays.timesIn(fromS, untilS);
    // The last seconds of a window may hold the first epoch of the next GPS day.
    const outcome = timesS.length < 2 ? { time, start, end, reason: NO_DATA } : window;
    if ("reason" in outcome) {
      failedWindows.push(outcome);
      continue;
    }
    const surface = record.over(fromS, untilS);
    const request: RetrievalRequest = {
      station,
      time,
      ...(Object.keys(surface).length > 0 && { surface }),
      zenithDelay: zenithDelays.meanOver(timesS),
      ...(backgrounds && { backgrounds }),
      passes: renumberPasses(outcome).map((place) => passes[place]),
      ...(Object.keys(options).length > 0 && { options }),
    };
    const coverage = (timesS.length * stepS) / (untilS - fromS);
    const quality = gradeOf([...outcome.quality.flags, ...windowFlags(request, outcome, coverage)]);
    windows.push({ ...outcome, quality, request, productGrade: productGradeDuring(fromS, untilS) });
  }
  if (windows.length === 0) throw new InputError(`No window gave a profile. ${failedWindows[0].reason}`);
  return { windows, failedWindows };
}
