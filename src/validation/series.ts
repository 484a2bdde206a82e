import { SECONDS_PER_DAY } from "../earth/constants.js";
import { parseTimeS, type Span } from "../earth/iso-time.js";
import { check, refuse } from "../schemas/check.js";
import { MOST_DAYS, SeriesRequest } from "../schemas/series.js";
import {
  backgroundFaults,
  checkObservationCount,
  type Faults,
  hasSurfaceValues,
  optionFaults,
  passFaults,
  refusePastLimit,
  stationFaults,
} from "./retrieval.js";

function* faults(request: SeriesRequest, pointer: string): Faults {
  const { station, passes, zenithDelays = [], surfaces = [], options = {} } = request;
  yield* stationFaults(station, `${pointer}/station`);
  if (!passes.length && !zenithDelays.length)
    yield { pointer: `${pointer}/passes`, detail: "Got no passes; expected at least one, or zenithDelays." };
  for (const [p, pass] of passes.entries()) {
    if ("frequenciesHz" in pass) continue;
    for (const key of ["time", "azimuthDeg"] as const) {
      const i = pass.observations.findIndex((observation) => observation[key] === undefined);
      if (i < 0) continue;
      const detail = `Got nothing; expected ${key}, which every observation of a series needs.`;
      yield { pointer: `${pointer}/passes/${p}/observations/${i}/${key}`, detail };
    }
  }
  yield* passFaults(passes, station, pointer);
  for (const [i, background] of (request.backgrounds ?? []).entries())
    yield* backgroundFaults(background, station.altitudeM, `${pointer}/backgrounds/${i}`);
  const hasSurface = surfaces.some(({ time: _, ...surface }) => hasSurfaceValues(surface));
  yield* optionFaults(options, passes, hasSurface, pointer);
}

/** The times of the first and the last observation or zenith delay. Surface values alone make no window. */
export function spanOfSeries({ passes, zenithDelays = [] }: SeriesRequest): Span {
  let [fromUnixS, untilUnixS] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const timed of [zenithDelays, ...passes.map(({ observations }) => observations)]) {
    for (const { time = "" } of timed) {
      const unixS = parseTimeS(time);
      fromUnixS = Math.min(fromUnixS, unixS);
      untilUnixS = Math.max(untilUnixS, unixS);
    }
  }
  return { fromUnixS, untilUnixS };
}

/** The schema, then the rules that span fields. Throws an `InputError` that names each fault. */
export function checkSeriesRequest(value: unknown, pointer = ""): SeriesRequest {
  const request = check(SeriesRequest, value, pointer);
  checkObservationCount(request.passes, pointer);
  refuse(faults(request, pointer));
  const { fromUnixS, untilUnixS } = spanOfSeries(request);
  const days = (untilUnixS - fromUnixS) / SECONDS_PER_DAY;
  if (days > MOST_DAYS) {
    const detail = `Got observations that span ${Math.ceil(days)} days; expected at most ${MOST_DAYS}. Check their dates.`;
    refusePastLimit(`${pointer}/passes`, detail);
  }
  return request;
}
