import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { gpsToUnixS } from "../../earth/time-scales.js";
import { InputError, LimitError } from "../../errors.js";
import { MOST_WINDOWS } from "../../schemas/rinex.js";
import type { Timeline } from "../receiver/tracks.js";

const DEFAULT_WINDOW_S = 7200;
/** A GPS day starts some leap seconds before the UTC day. So small an overlap makes no window. */
const SLIVER_S = 60;

export interface Span {
  fromUnixS: number;
  untilUnixS: number;
}

/** The windows that the observations reach into. They start at whole steps from 00:00 UTC of the first day. */
export function scheduleWindows({ gpsS }: Timeline, windowS = DEFAULT_WINDOW_S, stepS = windowS): Span[] {
  const firstS = gpsToUnixS(gpsS[0]) + SLIVER_S;
  const lastS = Math.max(firstS, gpsToUnixS(gpsS[gpsS.length - 1]) - SLIVER_S);
  const midnightS = Math.floor(firstS / SECONDS_PER_DAY) * SECONDS_PER_DAY;
  const firstStep = Math.floor((firstS - windowS - midnightS) / stepS) + 1;
  const count = Math.floor((lastS - midnightS) / stepS) + 1 - firstStep;
  if (count > MOST_WINDOWS) {
    throw new LimitError(
      `That makes ${count} windows, past the limit of ${MOST_WINDOWS}. Take a longer step or fewer days.`,
    );
  }
  if (count < 1) throw InputError.at("/stepS", "The observations fall between two windows. Take a shorter step.");
  return Array.from({ length: count }, (_, i) => {
    const fromUnixS = midnightS + (firstStep + i) * stepS;
    return { fromUnixS, untilUnixS: fromUnixS + windowS };
  });
}
