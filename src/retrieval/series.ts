import { parseTimeS } from "../earth/iso-time.js";
import { formatUnix } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import { mean } from "../inversion/statistics.js";
import type { Prior } from "../priors/prior.js";
import type { FailedWindow, SeriesRequest, SeriesResult, SeriesWindow } from "../schemas/series.js";
import { checkSeriesRequest, spanOfSeries } from "../validation/series.js";
import { retrieve } from "./retrieve.js";
import { scheduleWindows } from "./schedule.js";

/** All that was observed before a time. It is plain JSON. */
export interface FieldState {
  unixS: number;
}

export interface SeriesContext {
  prior?: Prior;
  onProgress?: (fraction: number) => void;
  /** From an earlier call. Observations before its time are ignored. */
  state?: FieldState;
  /** The state that is returned holds the observations before this time, which should be a whole hour. */
  settleBeforeUnixS?: number;
}

/** Solves a checked series from where an earlier call left off. */
export function advanceSeries(
  request: SeriesRequest,
  { prior, onProgress, state, settleBeforeUnixS }: SeriesContext = {},
): { result: SeriesResult; state?: FieldState } {
  const { station, passes, zenithDelays = [], surfaces = [], options: { windowS, stepS, ...options } = {} } = request;
  const { firstUnixS, lastUnixS } = spanOfSeries(request);
  const spans = scheduleWindows(Math.max(firstUnixS, state?.unixS ?? firstUnixS), lastUnixS, windowS, stepS);
  const windows: SeriesWindow[] = [];
  const failedWindows: FailedWindow[] = [];
  for (const [i, { fromUnixS, untilUnixS }] of spans.entries()) {
    const [time, start, end] = [(fromUnixS + untilUnixS) / 2, fromUnixS, untilUnixS].map(formatUnix);
    const within = (item: { time?: string }) =>
      parseTimeS(item.time ?? "") >= fromUnixS && parseTimeS(item.time ?? "") < untilUnixS;
    const [delays, readings] = [zenithDelays.filter(within), surfaces.filter(within)];
    const { time: _, ...surface } = readings[readings.length >> 1] ?? { time };
    const zenithDelay = delays[0] && { totalM: mean(delays.map(({ totalM }) => totalM)), sigmaM: delays[0].sigmaM };
    const own = passes.filter(({ observations }) => within(observations[observations.length >> 1]));
    try {
      const one = { station, time, surface, ...(zenithDelay && { zenithDelay }), passes: own, options };
      windows.push({ ...retrieve(one, prior), start, end });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failedWindows.push({ time, start, end, reason: error.message });
    }
    onProgress?.((i + 1) / spans.length);
  }
  if (!windows.length) throw new InputError(`No window gave a profile. ${failedWindows[0].reason}`);
  const each = (pick: (window: SeriesWindow) => number | undefined) => windows.map((window) => pick(window) ?? 0);
  const zenithDelay = {
    time: windows.map(({ time }) => time),
    totalM: each(({ column }) => column.zenithTotalDelayM),
    totalSigmaM: each(({ column }) => column.zenithTotalDelaySigmaM),
    northGradientMm: each(({ diagnostics }) => diagnostics.gradients?.northMm),
    northGradientSigmaMm: each(({ diagnostics }) => diagnostics.gradients?.northSigmaMm),
    eastGradientMm: each(({ diagnostics }) => diagnostics.gradients?.eastMm),
    eastGradientSigmaMm: each(({ diagnostics }) => diagnostics.gradients?.eastSigmaMm),
  };
  return {
    result: { station, windows, failedWindows, zenithDelay, flags: [] },
    state: settleBeforeUnixS === undefined ? state : { unixS: settleBeforeUnixS },
  };
}

/**
 * Profiles, window by window, from one station's observations over hours or days.
 * @throws InputError if the request is not valid.
 */
export const retrieveSeries = (
  request: SeriesRequest | unknown,
  prior?: Prior,
  onProgress?: (fraction: number) => void,
): SeriesResult => advanceSeries(checkSeriesRequest(request), { prior, onProgress }).result;
