import type { Grid } from "../atmosphere/column.js";
import { interpolate, locate } from "../atmosphere/interpolation.js";
import { HUMIDITY_AT, LEVEL_COUNT, LEVELS_M, MOIST_COUNT, MOIST_LEVELS_M, STATE_SIZE } from "../atmosphere/levels.js";
import { saturationPressureHpa, vaporPressureFromHumidityHpa } from "../atmosphere/moist-air.js";
import { zeros } from "../inversion/dense.js";
import { clamp } from "../inversion/statistics.js";
import type { Background, RetrievalRequest } from "../schemas/retrieval-request.js";
import { condition } from "./conditioning.js";
import { addCorrelatedVariance, airFromRelative, type Moments, scaleErrors, sigmaAt } from "./moments.js";

/** What a given point says of the air fades over about this distance from it. */
const REACH_M = 1500;
/** An error in per cent of saturation would be absurd in the stratosphere, so it dies away above here. */
const MOIST_TOP_M = 10_000;
const TEMPERATURE_ERROR_DEPTH_M = 2000;
/** A regression of humidity on all levels of temperature needs about this many ascents to be half believed. */
const REGRESSION_ASCENTS = 60;

/** For each level, from 1 at a given height to 0 far from any. */
const nearness = (heightM: number[]): number[] =>
  LEVELS_M.map((h) => {
    const { index } = locate(heightM, h);
    return Math.exp(-((Math.min(Math.abs(h - heightM[index]), Math.abs(h - heightM[index + 1])) / REACH_M) ** 2));
  });

/**
 * Given values less the climate's, carried to the levels. Between coarse points this keeps the climate's shape, and
 * above the top it fades.
 */
function departures(heightM: number[], values: number[], levelsM: readonly number[], climate: Float64Array): number[] {
  const given = values.map((value, i) => value - interpolate(levelsM, climate, heightM[i]));
  const topM = heightM[heightM.length - 1];
  return levelsM.map((h) => interpolate(heightM, given, h) * Math.exp(-((Math.max(h - topM, 0) / REACH_M) ** 2)));
}

/** The largest departure of temperature in the troposphere, in the climate's standard deviations. */
const oddness = (moments: Moments, departuresK: number[], sigmaK: number): number =>
  Math.max(
    ...departuresK.map((k, i) =>
      LEVELS_M[i] > MOIST_TOP_M ? 0 : Math.abs(k) / Math.hypot(sigmaAt(moments, i), sigmaK),
    ),
  );

/**
 * Puts a background profile and its errors in the place of the climate's, in relative moments.
 * @returns how odd its temperatures are, in standard deviations.
 */
export function useBackground(moments: Moments, background: Background, grid: Grid): number {
  const {
    heightM,
    temperatureK,
    temperatureSigmaK = 1.5,
    relativeHumiditySigmaPct = 15,
    correlationLengthM = 1000,
  } = background;
  const { mean, covariance } = moments;
  const departuresK = departures(heightM, temperatureK, LEVELS_M, mean);
  const distanceSigma = oddness(moments, departuresK, temperatureSigmaK);
  for (const [i, k] of departuresK.entries()) mean[i] += k;
  const { pressureHpa } = airFromRelative(grid, mean);
  const shares = background.specificHumidityGPerKg.map((q, i) =>
    Math.min(
      vaporPressureFromHumidityHpa(q, interpolate(LEVELS_M, pressureHpa, heightM[i])) /
        saturationPressureHpa(temperatureK[i]),
      1,
    ),
  );
  for (const [i, share] of departures(heightM, shares, MOIST_LEVELS_M, mean.subarray(HUMIDITY_AT)).entries()) {
    mean[HUMIDITY_AT + i] = clamp(mean[HUMIDITY_AT + i] + share, 1e-4, 1);
  }

  const trust = nearness(heightM);
  const moistTrust = trust.slice(0, MOIST_COUNT);
  scaleErrors(
    covariance,
    Float64Array.from([...trust, ...moistTrust, 0], (share) => Math.sqrt(1 - share ** 2)),
  );
  addCorrelatedVariance(
    covariance,
    0,
    trust.map((share) => share * temperatureSigmaK),
    correlationLengthM,
  );
  const shareSigmas = moistTrust.map(
    (share, i) => (share * relativeHumiditySigmaPct * Math.min(Math.exp((MOIST_TOP_M - LEVELS_M[i]) / 2000), 1)) / 100,
  );
  addCorrelatedVariance(covariance, HUMIDITY_AT, shareSigmas, correlationLengthM);
  return distanceSigma;
}

/**
 * Conditions relative moments, made of `ascentCount` ascents, on known temperatures.
 * @returns how odd these are, in standard deviations.
 */
export function useTemperatures(
  moments: Moments,
  profile: NonNullable<RetrievalRequest["temperatureProfile"]>,
  ascentCount: number,
): number {
  const { heightM, temperatureK, sigmaK = 1 } = profile;
  const { data } = moments.covariance;
  const believed = ascentCount / (ascentCount + REGRESSION_ASCENTS);
  for (let i = 0; i < LEVEL_COUNT; i++) {
    for (let j = HUMIDITY_AT; j < STATE_SIZE; j++) data[j * STATE_SIZE + i] = data[i * STATE_SIZE + j] *= believed;
  }

  const departuresK = departures(heightM, temperatureK, LEVELS_M, moments.mean);
  const trust = nearness(heightM);
  const levels = [...LEVELS_M.keys()].filter((i) => trust[i] > 0.5);
  const kernel = zeros(levels.length, STATE_SIZE);
  const noise = zeros(levels.length, levels.length);
  const betweenK = levels.map((i) => sigmaAt(moments, i) * Math.sqrt(1 / trust[i] ** 2 - 1));
  for (const [m, i] of levels.entries()) {
    kernel.data[m * STATE_SIZE + i] = 1;
    for (const [n, j] of levels.entries()) {
      const correlation = Math.exp(-Math.abs(LEVELS_M[i] - LEVELS_M[j]) / TEMPERATURE_ERROR_DEPTH_M);
      noise.data[m * levels.length + n] = (sigmaK ** 2 + betweenK[m] * betweenK[n]) * correlation;
    }
  }
  const distanceSigma = oddness(moments, departuresK, sigmaK);
  condition(moments, { kernel, noise, data: Float64Array.from(levels, (i) => departuresK[i]) });
  return distanceSigma;
}
