import { AirColumn } from "../atmosphere/column.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_COUNT } from "../atmosphere/levels.js";
import type { FirstGuess } from "../priors/first-guess.js";
import { Knowledge } from "../priors/knowledge.js";
import { clipHumidity } from "./humidity-bounds.js";

/** The hour's own warmth or chill dies away over this height. */
const DEPTH_M = 500;
/** Aloft, the hour's humidity and the day's tell about as much. */
const MOIST_SHARE_ALOFT = 0.5;

/**
 * The daily cycle at the ground is shallow, and a regression on one hour's values would carry it far up. So above the
 * lowest layer the first guess follows that of the day's mean values.
 */
export function withShallowDailyCycle(hour: FirstGuess, day: FirstGuess): FirstGuess {
  const { air, covariance } = hour.known;
  const state = air.state.slice();
  const toward = (i: number, share: number) => {
    state[i] += share * (day.known.air.state[i] - state[i]);
  };
  for (const [i, heightM] of LEVELS_M.entries()) {
    const aloft = 1 - Math.exp(-heightM / DEPTH_M);
    toward(i, aloft);
    if (i < MOIST_COUNT) toward(HUMIDITY_AT + i, (1 - MOIST_SHARE_ALOFT) * aloft);
  }
  return { ...hour, known: new Knowledge(clipHumidity(new AirColumn(air.grid, state)), covariance) };
}
