import { HYDROSTATIC_K_PER_M } from "../atmosphere/hydrostatics.js";
import { interpolate, locate } from "../atmosphere/interpolation.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_LEVELS_M, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { mirror } from "../inversion/dense.js";
import { addCorrelatedVariance, type Moments, sigmaAt } from "./moments.js";

/** High ground cools less than free air, as the sun heats it. */
const GROUND_LAPSE_K_PER_M = 0.005;
const GROUND_LAPSE_SIGMA_K_PER_M = 0.0015;
const HUMIDITY_SIGMA_PER_M = 0.00004;
/** The ground shapes the air over about this depth; above it, what counts is altitude. */
const GROUND_REACH_M = 4000;

const groundShare = (heightM: number): number => Math.exp(-heightM / GROUND_REACH_M);

/** For a height above ground that is `riseM` higher: the height of like air above the lower ground, and how much cooler it is. */
export function likeAirBelow(heightM: number, riseM: number): { heightM: number; coolingK: number } {
  const share = groundShare(heightM);
  return { heightM: heightM + riseM * (1 - share), coolingK: GROUND_LAPSE_K_PER_M * riseM * share };
}

/** How much the pressure falls over a rise, given the temperature at its foot. */
export const pressureRatio = (riseM: number, footK: number): number =>
  Math.exp((-HYDROSTATIC_K_PER_M * riseM) / (footK - (GROUND_LAPSE_K_PER_M * riseM) / 2));

/** Carries a relative state to ground that is `riseM` higher. */
export function raiseState(state: Float64Array, riseM: number): Float64Array {
  const like = LEVELS_M.map((h) => likeAirBelow(h, riseM));
  const shares = state.subarray(HUMIDITY_AT);
  return state.map((x, i) => {
    if (i < HUMIDITY_AT) return interpolate(LEVELS_M, state, like[i].heightM) - like[i].coolingK;
    return i < PRESSURE_AT
      ? interpolate(MOIST_LEVELS_M, shares, like[i - HUMIDITY_AT].heightM)
      : x * pressureRatio(riseM, state[0]);
  });
}

/** Reused, as allocating a matrix takes longer than filling it. */
const old = new Float64Array(STATE_SIZE ** 2);

/**
 * Carries relative moments to ground that is `riseM` higher, and widens them for the doubt in doing so. The given
 * covariance is overwritten.
 * @param doubtedM the part of the rise for which their mean does not already allow.
 */
export function raiseGround(moments: Moments, riseM: number, doubtedM = riseM): Moments {
  if (Math.max(Math.abs(riseM), Math.abs(doubtedM)) < 1) return moments;
  const like = LEVELS_M.map((h) => likeAirBelow(h, riseM));
  const ratio = pressureRatio(riseM, moments.mean[0]);
  // Each part of the new state is a blend of two neighbours in the old.
  const from = new Int32Array(STATE_SIZE).fill(PRESSURE_AT - 1);
  const lower = new Float64Array(STATE_SIZE);
  const upper = new Float64Array(STATE_SIZE).fill(ratio);
  for (let i = 0; i < PRESSURE_AT; i++) {
    const at = i < HUMIDITY_AT ? 0 : HUMIDITY_AT;
    const { index, fraction } = locate(at ? MOIST_LEVELS_M : LEVELS_M, like[i - at].heightM);
    [from[i], lower[i], upper[i]] = [at + index, 1 - fraction, fraction];
  }
  const { covariance } = moments;
  old.set(covariance.data);
  const mean = raiseState(moments.mean, riseM);
  // Blending smooths; this gives each level its full variance back.
  for (let i = 0; i < STATE_SIZE; i++) {
    const wanted = lower[i] * sigmaAt(moments, from[i]) + upper[i] * sigmaAt(moments, from[i] + 1);
    const at = from[i] * (STATE_SIZE + 1);
    const variance =
      lower[i] ** 2 * old[at] + 2 * lower[i] * upper[i] * old[at + 1] + upper[i] ** 2 * old[at + STATE_SIZE + 1];
    const gain = wanted / Math.sqrt(variance) || 1;
    lower[i] *= gain;
    upper[i] *= gain;
  }
  const { data } = covariance;
  const blended = new Float64Array(STATE_SIZE);
  for (let i = 0; i < STATE_SIZE; i++) {
    const at = from[i] * STATE_SIZE;
    const [below, above, last] = [lower[i], upper[i], from[i] + 1];
    for (let j = 0; j <= last; j++) blended[j] = below * old[at + j] + above * old[at + STATE_SIZE + j];
    for (let j = 0, to = i * STATE_SIZE; j <= i; j++)
      data[to++] = lower[j] * blended[from[j]] + upper[j] * blended[from[j] + 1];
  }
  mirror(covariance);
  const doubt = (levelsM: readonly number[], perM: number) => levelsM.map((h) => perM * doubtedM * groundShare(h));
  addCorrelatedVariance(covariance, 0, doubt(LEVELS_M, GROUND_LAPSE_SIGMA_K_PER_M), GROUND_REACH_M);
  addCorrelatedVariance(covariance, HUMIDITY_AT, doubt(MOIST_LEVELS_M, HUMIDITY_SIGMA_PER_M), GROUND_REACH_M);
  // Warm air below lifts the pressure on a mountain.
  const logRatio = Math.log(pressureRatio(doubtedM, moments.mean[0]));
  covariance.data[STATE_SIZE ** 2 - 1] += ((mean[PRESSURE_AT] * logRatio * sigmaAt(moments, 0)) / mean[0]) ** 2;
  return { mean, covariance };
}

/** The mean temperature at the ground that `raiseGround` would turn into `temperatureK`. */
export const temperatureBelowK = (temperatureK: number, riseM: number): number =>
  temperatureK + likeAirBelow(0, riseM).coolingK;
