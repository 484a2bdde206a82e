import { formatUnix, unixToGpsS } from "../../earth/time-scales.js";
import { InputError } from "../../errors.js";
import type { Prior } from "../../priors/prior.js";
import { gradeOf } from "../../retrieval/quality.js";
import { retrieve } from "../../retrieval/retrieve.js";
import type { Span } from "../../retrieval/schedule.js";
import type { Station } from "../../schemas/fields.js";
import type { RetrievalOptions, RetrievalRequest } from "../../schemas/retrieval-request.js";
import type { Diagnostics, Flag } from "../../schemas/retrieval-result.js";
import type { RinexWindow } from "../../schemas/rinex.js";
import type { FailedWindow } from "../../schemas/series.js";
import { LOW_LIMIT_DEG } from "../positioning/range-model.js";
import type { ZenithDelays } from "../positioning/zenith-delay.js";
import type { Weather } from "../receiver/weather.js";
import type { Leg, LowPasses } from "./passes.js";

/** A pass belongs to the window of its lowest point, and is kept whole as far as this outside it. */
const PASS_REACH_S = 1800;
const COVERAGE = { note: 0.75, degraded: 0.25 };
/** About 5 mm of water. */
const WEAK_DELAY_SIGMA_M = 0.03;

/** What all the windows of a run draw on. */
export interface Day {
  station: Station;
  stepS: number;
  zenithDelays: ZenithDelays;
  lowPasses: LowPasses;
  weather: Weather;
  flags: Flag[];
  options: RetrievalOptions;
  prior?: Prior;
}

function windowFlags({ zenithDelay, surface }: RetrievalRequest, coverage: number): Flag[] {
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
  if (surface?.pressureHpa === undefined) {
    const detail =
      "No barometer reading: the pressure is the climate's, and its spread is in the error of the water. A RINEX meteorological file narrows that.";
    flags.push({ code: "noSurfacePressure", effect: "note", detail });
  }
  return flags;
}

function drop({ summary }: Leg, reason: string): void {
  if (summary.status === "dropped") summary.reason = reason;
}

function tally(legs: Leg[], { passes, edits }: Diagnostics): void {
  for (const { pass } of passes) {
    legs[pass].summary.status = "used";
    delete legs[pass].summary.reason;
  }
  for (const { pass, reason } of edits) drop(legs[pass], reason);
}

/** Retrieves one window, and records in the legs what became of them. A fault fails this window alone. */
export function retrieveWindow({ fromUnixS, untilUnixS }: Span, day: Day): RinexWindow | FailedWindow {
  const [time, start, end] = [(fromUnixS + untilUnixS) / 2, fromUnixS, untilUnixS].map(formatUnix);
  const timesS = day.zenithDelays.timesIn(fromUnixS, untilUnixS);
  // The last seconds of a window may hold the first epoch of the next GPS day.
  if (timesS.length < 2) {
    return {
      time,
      start,
      end,
      reason: `No observations above ${LOW_LIMIT_DEG}° with orbits and clocks fall in this window.`,
    };
  }
  const chosen = day.lowPasses.legs.flatMap((leg) => {
    if (leg.lowestUnixS < fromUnixS || leg.lowestUnixS >= untilUnixS) return [];
    const pass = day.lowPasses.toPass(leg, fromUnixS - PASS_REACH_S, untilUnixS + PASS_REACH_S);
    drop(leg, pass ? "windowFailed" : "tooShort");
    return pass ? [{ leg, pass }] : [];
  });
  const surface = day.weather.during(unixToGpsS(timesS[0]), unixToGpsS(timesS[timesS.length - 1]));
  const request: RetrievalRequest = {
    station: day.station,
    time,
    ...(Object.keys(surface).length > 0 && { surface }),
    zenithDelay: day.zenithDelays.meanOver(timesS),
    passes: chosen.map(({ pass }) => pass),
    ...(Object.keys(day.options).length > 0 && { options: day.options }),
  };
  try {
    const result = retrieve(request, day.prior);
    tally(
      chosen.map(({ leg }) => leg),
      result.diagnostics,
    );
    const coverage = (timesS.length * day.stepS) / (untilUnixS - fromUnixS);
    const quality = gradeOf([...result.quality.flags, ...day.flags, ...windowFlags(request, coverage)]);
    return { ...result, quality, start, end, request };
  } catch (error) {
    const reason = error instanceof InputError ? error.message : `The retrieval broke down: ${error}`;
    return { time, start, end, reason, request };
  }
}
