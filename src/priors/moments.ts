import { AirColumn, Grid, type Site, vaporPerHumidityHpa } from "../atmosphere/column.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_COUNT, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { saturationGrowthPerK, saturationPressureHpa, specificHumidityGPerKg } from "../atmosphere/moist-air.js";
import { addAt, addOuter, type Matrix, mirror, vector, zeros } from "../inversion/dense.js";

/**
 * Mean and covariance of the relative state: that of `levels.ts`, with the share of saturation for its humidity. Such
 * moments can be moved to warmer, colder or higher air and stay plausible.
 */
export interface Moments {
  mean: Float64Array;
  covariance: Matrix;
}

export const standardGrid = (site: Site): Grid => new Grid(site, LEVELS_M, MOIST_COUNT);

export const sigmaAt = ({ covariance }: { covariance: Matrix }, i: number): number =>
  Math.sqrt(Math.max(covariance.data[i * (covariance.columns + 1)], 0));

export function weightedMoments(states: Float64Array[], weights: number[]): Moments {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const mean = new Float64Array(STATE_SIZE);
  for (const [i, state] of states.entries()) addAt(mean, 0, weights[i] / total, state, 0, STATE_SIZE);
  const covariance = zeros(STATE_SIZE, STATE_SIZE);
  for (const [i, state] of states.entries()) {
    if (weights[i])
      addOuter(
        covariance,
        weights[i] / total,
        state.map((x, j) => x - mean[j]),
      );
  }
  return { mean, covariance };
}

/** The air of a relative state. Pressure hardly depends on humidity, so two turns settle both. */
export function airFromRelative(grid: Grid, relative: Float64Array): AirColumn {
  const count = grid.heightM.length;
  const vaporHpa = relative.subarray(count, -1).map((share, i) => share * saturationPressureHpa(relative[i]));
  let air = new AirColumn(grid, relative.slice().fill(0, count, -1));
  for (let turn = 0; turn < 2; turn++) {
    const state = relative.slice();
    for (const [i, e] of vaporHpa.entries()) state[count + i] = specificHumidityGPerKg(e, air.pressureHpa[i]);
    air = new AirColumn(grid, state);
  }
  return air;
}

export function relativeState({ state, grid, vaporPressureHpa, temperatureK }: AirColumn): Float64Array {
  const relative = state.slice();
  for (let i = 0; i < grid.moistCount; i++) {
    relative[grid.heightM.length + i] = vaporPressureHpa[i] / saturationPressureHpa(temperatureK[i]);
  }
  return relative;
}

/**
 * Saturation grows about exponentially with temperature, so humidity is a normal variable times a log-normal one. Its
 * mean is that of saturation, `swelling` times the one at the mean temperature, times a `share` weighted to warm days.
 */
function vaporMeans({ mean, covariance: { data } }: Moments) {
  const [perK, swelling, share] = [vector(MOIST_COUNT), vector(MOIST_COUNT), vector(MOIST_COUNT)];
  for (let i = 0, a = HUMIDITY_AT; i < MOIST_COUNT; i++, a++) {
    perK[i] = saturationGrowthPerK(mean[i]);
    swelling[i] = Math.exp((perK[i] ** 2 * data[i * (STATE_SIZE + 1)]) / 2);
    share[i] = Math.min(Math.max(mean[a] + perK[i] * data[a * STATE_SIZE + i], 0.1 * mean[a]), 1 / swelling[i]);
  }
  return { perK, swelling, share };
}

/** The relative state of the mean temperature and the mean vapour. */
export function meanVaporState(moments: Moments): Float64Array {
  const { swelling, share } = vaporMeans(moments);
  const state = moments.mean.slice();
  for (let i = 0; i < MOIST_COUNT; i++) state[HUMIDITY_AT + i] = swelling[i] * share[i];
  return state;
}

/** The mean air of relative moments. Their covariance is converted in place, to that of specific humidity. */
export function makeSpecific(moments: Moments, grid: Grid): AirColumn {
  const air = airFromRelative(grid, meanVaporState(moments));
  const { perK, swelling, share } = vaporMeans(moments);
  const perShare = swelling.map(
    (factor, i) =>
      (factor * saturationPressureHpa(air.temperatureK[i])) /
      vaporPerHumidityHpa(air.humidityGPerKg[i], air.pressureHpa[i]),
  );
  // Only the lower triangle is written, so the upper one stays relative.
  const { data } = moments.covariance;
  for (let i = 0, a = HUMIDITY_AT; i < MOIST_COUNT; i++, a++) {
    const [own, warmth] = [a * STATE_SIZE, i * STATE_SIZE];
    for (let j = 0, b = HUMIDITY_AT; j <= i; j++, b++) {
      const together = Math.exp(perK[i] * perK[j] * data[warmth + j]);
      const shareI = share[i] + perK[j] * data[j * STATE_SIZE + a];
      const shareJ = share[j] + perK[i] * data[warmth + b];
      data[own + b] =
        perShare[i] * perShare[j] * (together * (shareI * shareJ + data[b * STATE_SIZE + a]) - share[i] * share[j]);
    }
    const [byShare, byWarmth] = [perShare[i], perShare[i] * share[i] * perK[i]];
    for (let j = 0; j < HUMIDITY_AT; j++) data[own + j] = byShare * data[own + j] + byWarmth * data[warmth + j];
    data[PRESSURE_AT * STATE_SIZE + a] = byShare * data[own + PRESSURE_AT] + byWarmth * data[warmth + PRESSURE_AT];
  }
  mirror(moments.covariance);
  return air;
}

/** Adds errors of the given sizes, correlated as exp(−|Δh| / length), to the levels that begin at index `at`. */
export function addCorrelatedVariance({ data }: Matrix, at: number, sigmas: ArrayLike<number>, lengthM: number): void {
  const decay = LEVELS_M.map((h, i) => (i ? Math.exp((LEVELS_M[i - 1] - h) / lengthM) : 1));
  for (let i = 0; i < sigmas.length; i++) {
    for (let j = i, correlation = 1; j >= 0; correlation *= decay[j], j--) {
      const value = sigmas[i] * sigmas[j] * correlation;
      data[(at + i) * STATE_SIZE + at + j] += value;
      if (j < i) data[(at + j) * STATE_SIZE + at + i] += value;
    }
  }
}

/** Multiplies the error of each part of the state by its factor. */
export function scaleErrors({ data }: Matrix, factors: Float64Array): void {
  for (let i = 0; i < STATE_SIZE; i++) {
    for (let j = 0; j < STATE_SIZE; j++) data[i * STATE_SIZE + j] *= factors[i] * factors[j];
  }
}
