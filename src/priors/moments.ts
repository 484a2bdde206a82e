import { AirColumn, Grid, type Site, vaporPerHumidityHpa } from "../atmosphere/column.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_COUNT, STATE_SIZE } from "../atmosphere/levels.js";
import { saturationGrowthPerK, saturationPressureHpa, specificHumidityGPerKg } from "../atmosphere/moist-air.js";
import { addAt, addOuter, type Matrix, zeros } from "../inversion/dense.js";

/**
 * Mean and covariance of the state (see `levels.ts`). Its humidity is specific, except in moments called relative,
 * where it is the share of saturation. Those can be moved to warmer, colder or higher air and stay plausible.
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

/** Replaces, in a covariance, the humidity of each level by own · humidity + cross · temperature. */
function remix({ data }: Matrix, own: Float64Array, cross: Float64Array): void {
  for (let i = 0; i < MOIST_COUNT; i++) {
    const [byOwn, byCross, end] = [own[i], cross[i], (i + 1) * STATE_SIZE];
    for (let from = i * STATE_SIZE, to = from + HUMIDITY_AT * STATE_SIZE; from < end; from++, to++)
      data[to] = byOwn * data[to] + byCross * data[from];
  }
  for (let start = 0; start < data.length; start += STATE_SIZE) {
    for (let i = 0, to = start + HUMIDITY_AT; i < MOIST_COUNT; i++, to++) {
      data[to] = own[i] * data[to] + cross[i] * data[start + i];
    }
  }
}

/** δq = byShare · δr + byTemperature · δT */
function humiditySlopes({ humidityGPerKg, pressureHpa, temperatureK, vaporPressureHpa }: AirColumn) {
  const perHpa = humidityGPerKg.map((q, i) => 1 / vaporPerHumidityHpa(q, pressureHpa[i]));
  return {
    byShare: perHpa.map((slope, i) => slope * saturationPressureHpa(temperatureK[i])),
    byTemperature: perHpa.map((slope, i) => slope * vaporPressureHpa[i] * saturationGrowthPerK(temperatureK[i])),
  };
}

/** Converts in place. It is linear about the mean, so `makeSpecific` undoes it exactly. */
export function makeRelative(moments: Moments, grid: Grid): void {
  const air = new AirColumn(grid, moments.mean);
  const { byShare, byTemperature } = humiditySlopes(air);
  remix(
    moments.covariance,
    byShare.map((slope) => 1 / slope),
    byShare.map((slope, i) => -byTemperature[i] / slope),
  );
  moments.mean = relativeState(air);
}

export function makeSpecific(moments: Moments, grid: Grid): void {
  const air = airFromRelative(grid, moments.mean);
  const { byShare, byTemperature } = humiditySlopes(air);
  remix(moments.covariance, byShare, byTemperature);
  moments.mean = air.state;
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
