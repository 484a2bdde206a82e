import { SECONDS_PER_DAY } from "../earth/constants.js";
import type { Span } from "../earth/iso-time.js";
import { InputError, LimitError } from "../errors.js";
import { MOST_WINDOWS } from "../schemas/series.js";
import type { Frame } from "./windows.js";

const DEFAULT_WINDOW_S = 7200;
/** A GPS day starts some leap seconds before the UTC day. So small an overlap makes no window. */
const SLIVER_S = 60;

/** The windows that observations between two times reach into. They start at whole steps from 00:00 UTC of the first day. */
export function scheduleWindows(covered: Span, windowS = DEFAULT_WINDOW_S, stepS = windowS): Span[] {
  const firstS = Math.min(covered.fromUnixS + SLIVER_S, covered.untilUnixS);
  const lastS = Math.max(firstS, covered.untilUnixS - SLIVER_S);
  const midnightS = Math.floor(firstS / SECONDS_PER_DAY) * SECONDS_PER_DAY;
  const firstStep = Math.floor((firstS - windowS - midnightS) / stepS) + 1;
  const count = Math.floor((lastS - midnightS) / stepS) + 1 - firstStep;
  if (count > MOST_WINDOWS) {
    throw new LimitError(
      `That makes ${count} windows, past the limit of ${MOST_WINDOWS}. Take a longer step or fewer days.`,
    );
  }
  if (count < 1) throw new InputError("The observations fall between two windows. Take a shorter stepS.");
  return Array.from({ length: count }, (_, i) => {
    const fromUnixS = midnightS + (firstStep + i) * stepS;
    return { fromUnixS, untilUnixS: fromUnixS + windowS };
  });
}

/** The field is averaged at times this far apart, but at no more than `MOST_TIMES`. */
const [AVERAGING_STEP_S, MOST_TIMES] = [1800, 6];

/** A window stands for the part of it that lies within the time that the data cover. */
export function frameOf(span: Span, covered: Span): Frame & { span: Span } {
  const { fromUnixS, untilUnixS } = span;
  const fromS = Math.max(fromUnixS, covered.fromUnixS);
  const lengthS = Math.max(Math.min(untilUnixS, covered.untilUnixS) - fromS, 0);
  const count = Math.min(Math.floor(lengthS / AVERAGING_STEP_S) + 1, MOST_TIMES);
  return {
    span,
    timesS: Array.from({ length: count }, (_, i) => Math.round(fromS + ((i + 0.5) * lengthS) / count)),
    holds: (timeS, marginS = 0) => timeS >= fromUnixS - marginS && timeS < untilUnixS + marginS,
  };
}
