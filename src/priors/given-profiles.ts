import type { Grid } from "../atmosphere/column.js";
import { interpolate, locate } from "../atmosphere/interpolation.js";
import {
  HUMIDITY_AT,
  LEVEL_COUNT,
  LEVELS_M,
  MOIST_COUNT,
  MOIST_LEVELS_M,
  PRESSURE_AT,
  STATE_SIZE,
} from "../atmosphere/levels.js";
import { saturationGrowthPerK, saturationPressureHpa, vaporPressureFromHumidityHpa } from "../atmosphere/moist-air.js";
import { zeros } from "../inversion/dense.js";
import { clamp } from "../inversion/statistics.js";
import type { Background } from "../schemas/background.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import { type Blend, blendedSetting, type Pressure } from "./background-times.js";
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

const fadeAbove = (heightM: number[], h: number): number =>
  Math.exp(-((Math.max(h - heightM[heightM.length - 1], 0) / REACH_M) ** 2));

/**
 * Given values less the climate's, carried to the levels. Between coarse points this keeps the climate's shape, and
 * above the top it fades.
 */
function departures(heightM: number[], values: number[], levelsM: readonly number[], climate: Float64Array): number[] {
  const given = values.map((value, i) => value - interpolate(levelsM, climate, heightM[i]));
  return levelsM.map((h) => interpolate(heightM, given, h) * fadeAbove(heightM, h));
}

/** The largest departure of temperature in the troposphere, in the climate's standard deviations. */
const oddness = (moments: Moments, departuresK: number[], sigmaK: number): number =>
  Math.max(
    ...departuresK.map((k, i) =>
      LEVELS_M[i] > MOIST_TOP_M ? 0 : Math.abs(k) / Math.hypot(sigmaAt(moments, i), sigmaK),
    ),
  );

/** Σ weight · values, over the backgrounds of a blend. */
const weightedSum = ({ parts }: Blend, valuesOf: (background: Background) => number[]): number[] =>
  parts
    .map(({ background, weight }) => valuesOf(background).map((value) => weight * value))
    .reduce((sum, values) => sum.map((value, i) => value + values[i]));

/** Puts a pressure and its error in the place of the climate's. */
export function usePressure({ mean, covariance }: Moments, { meanHpa, sigmaHpa }: Pressure): void {
  mean[PRESSURE_AT] = meanHpa;
  scaleErrors(covariance, new Float64Array(STATE_SIZE).fill(1, 0, PRESSURE_AT));
  covariance.data[STATE_SIZE ** 2 - 1] = sigmaHpa ** 2;
}

/** The backgrounds' rise of N for each metre north and east, at each level, if they have any. */
export function slopesOf(blend: Blend): { north: Float64Array; east: Float64Array } | undefined {
  const keys = ["northRefractivityPer100Km", "eastRefractivityPer100Km"] as const;
  if (!blend.parts.some(({ background }) => keys.some((key) => background[key]))) return undefined;
  const [north, east] = keys.map((key) =>
    Float64Array.from(
      weightedSum(blend, ({ heightM, [key]: per100Km }) =>
        LEVELS_M.map((h) => (per100Km ? (interpolate(heightM, per100Km, h) * fadeAbove(heightM, h)) / 100_000 : 0)),
      ),
    ),
  );
  return { north, east };
}

/**
 * Puts the backgrounds' profiles and their errors in the place of the climate's, in relative moments.
 * @returns how odd their temperatures are, in standard deviations.
 */
export function useBackgrounds(moments: Moments, blend: Blend, grid: Grid): number {
  const temperatureSigmaK = blendedSetting(blend, (background) => background.temperatureSigmaK ?? 1.5);
  const relativeHumiditySigmaPct = blendedSetting(blend, (background) => background.relativeHumiditySigmaPct ?? 15);
  const correlationLengthM = blendedSetting(blend, (background) => background.correlationLengthM ?? 1000);
  const { mean, covariance } = moments;
  const departuresK = weightedSum(blend, ({ heightM, temperatureK }) =>
    departures(heightM, temperatureK, LEVELS_M, mean),
  );
  const distanceSigma = oddness(moments, departuresK, temperatureSigmaK);
  for (const [i, k] of departuresK.entries()) mean[i] += k;
  const { pressureHpa } = airFromRelative(grid, mean);
  const shareDepartures = weightedSum(blend, ({ heightM, temperatureK, specificHumidityGPerKg }) => {
    const shares = specificHumidityGPerKg.map((q, i) => {
      const vaporHpa = vaporPressureFromHumidityHpa(q, interpolate(LEVELS_M, pressureHpa, heightM[i]));
      return clamp(vaporHpa / saturationPressureHpa(temperatureK[i]), 0, 1);
    });
    return departures(heightM, shares, MOIST_LEVELS_M, mean.subarray(HUMIDITY_AT));
  });

  const total = blend.parts.reduce((sum, { weight }) => sum + weight, 0);
  const trust = weightedSum(blend, ({ heightM }) => nearness(heightM)).map((share) =>
    Math.min((share / total) * Math.sqrt(blend.explained), 1),
  );
  const moistTrust = trust.slice(0, MOIST_COUNT);
  for (const [i, share] of shareDepartures.entries()) {
    // A background's vapour is a mean already, which the error of its temperature must not raise.
    const spread = saturationGrowthPerK(mean[i]) * trust[i] * temperatureSigmaK;
    mean[HUMIDITY_AT + i] = clamp(mean[HUMIDITY_AT + i] + share, 1e-4, 1) * Math.exp(-(spread ** 2) / 2);
  }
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
