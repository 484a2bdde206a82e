import type { AirColumn } from "../atmosphere/column.js";
import { LEVELS_M, MOIST_LEVELS_M, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { EPSILON, K1, K2, K3, vaporDensityGPerM3 } from "../atmosphere/moist-air.js";
import { inner, vector } from "../inversion/dense.js";
import type { Knowledge } from "../priors/knowledge.js";
import { zenithKernelM } from "../rays/zenith.js";
import { PROFILE_TOP_M } from "../schemas/retrieval-request.js";
import type { Column } from "../schemas/retrieval-result.js";
import { type Estimate, errorOf } from "./estimate.js";
import { tidy } from "./tidy.js";

/** Millimetres of water in ∫ e/T dh. */
const WATER_MM = vaporDensityGPerM3(1, 1) / 1000;
/** What is left of K2 once the vapour's mass is counted in the hydrostatic delay. */
const WET_K2 = K2 + K1 * (1 - EPSILON);

/** Eq. 33 and its regression form, eq. 34, are written in centimetres of delay and of water. */
const dryDelayCm = (pressureHpa: number): number => 0.22717 * pressureHpa;
const waterFromDelayMm = (delayM: number, pressureHpa: number, meanTemperatureK: number): number =>
  Math.max((10 * (100 * delayM - dryDelayCm(pressureHpa))) / (0.107 + 1729.1 / meanTemperatureK), 0);
const waterFromRegressionMm = (delayM: number, pressureHpa: number): number =>
  Math.max((10 * (100 * delayM - 2.09 - dryDelayCm(pressureHpa))) / 5.9, 0);

/** Passes tell the moist layer's bulk shape: how the water divides at this height, and its mean height. */
const DIVIDE_M = 1500;
const BELOW = MOIST_LEVELS_M.map((heightM) => (1 + Math.sign(DIVIDE_M - heightM)) / 2);

/** The sums over height of which all column values are made: e/T, e/T², e/T below the divide, and h e/T. */
const momentsOf = (air: AirColumn) => [
  air.vaporMoment(1),
  air.vaporMoment(2),
  air.vaporMoment(1, BELOW),
  air.vaporMoment(1, MOIST_LEVELS_M),
];

export function describeColumn({ refractivity, air }: Estimate, known: Knowledge): Column {
  const best = known.air;
  const moments = momentsOf(best);
  const [first, second, below, lifted] = moments;
  const [ownFirst, ownSecond, ownBelow, ownLifted] = (air === best ? moments : momentsOf(air)).map(
    ({ value }) => value,
  );
  const bestKernel = zenithKernelM(LEVELS_M, best.refractivity);
  const delayGradient = vector(STATE_SIZE);
  best.pullBack(bestKernel, 0, delayGradient, 0);
  const sigmaOf = known.errorsOf([...moments.map(({ gradient }) => gradient), delayGradient]);

  const waterSigmaMm = sigmaOf(WATER_MM);
  const waterError = (mm: number) => errorOf(mm, WATER_MM * first.value, waterSigmaMm);
  const wetDelayM = (one: number, two: number) => 1e-6 * (WET_K2 * one + K3 * two);
  const delayM = inner(zenithKernelM(LEVELS_M, refractivity), refractivity);
  const bestHeightM = lifted.value / first.value || 0;
  const heightM = ownFirst > 0 ? ownLifted / ownFirst : bestHeightM;
  const heightSigmaM = Math.min(sigmaOf(-bestHeightM, 0, 0, 1) / first.value, PROFILE_TOP_M);

  const bestMeanK = second.value > 0 ? first.value / second.value : best.temperatureK[0];
  const meanK = ownSecond > 0 ? ownFirst / ownSecond : bestMeanK;
  const meanSigmaK = second.value > 0 ? Math.min(sigmaOf(1, -bestMeanK) / second.value, 50) : 50;
  const fromDelayMm = waterFromDelayMm(delayM, air.state[PRESSURE_AT], meanK);
  const fromRegressionMm = waterFromRegressionMm(delayM, air.state[PRESSURE_AT]);
  const ownWetM = wetDelayM(ownFirst, ownSecond);
  return {
    precipitableWaterMm: tidy(WATER_MM * ownFirst),
    precipitableWaterSigmaMm: tidy(waterError(WATER_MM * ownFirst)),
    zenithTotalDelayM: tidy(delayM),
    zenithTotalDelaySigmaM: tidy(errorOf(delayM, inner(bestKernel, best.refractivity), sigmaOf(0, 0, 0, 0, 1))),
    zenithWetDelayM: tidy(ownWetM),
    zenithWetDelaySigmaM: tidy(
      errorOf(ownWetM, wetDelayM(first.value, second.value), sigmaOf(wetDelayM(1, 0), wetDelayM(0, 1))),
    ),
    meanTemperatureK: tidy(meanK),
    meanTemperatureSigmaK: tidy(errorOf(meanK, bestMeanK, meanSigmaK)),
    precipitableWaterFromDelayMm: tidy(fromDelayMm),
    precipitableWaterFromDelaySigmaMm: tidy(waterError(fromDelayMm)),
    precipitableWaterFromRegressionMm: tidy(fromRegressionMm),
    precipitableWaterFromRegressionSigmaMm: tidy(waterError(fromRegressionMm)),
    vaporMeanHeightM: tidy(heightM),
    vaporMeanHeightSigmaM: tidy(errorOf(heightM, bestHeightM, heightSigmaM)),
    waterBelow1500Mm: tidy(WATER_MM * ownBelow),
    waterBelow1500SigmaMm: tidy(WATER_MM * errorOf(ownBelow, below.value, sigmaOf(0, 0, 1))),
    waterAbove1500Mm: tidy(WATER_MM * (ownFirst - ownBelow)),
    waterAbove1500SigmaMm: tidy(WATER_MM * errorOf(ownFirst - ownBelow, first.value - below.value, sigmaOf(1, 0, -1))),
  };
}

const ownColumns = new WeakMap<Knowledge, Column>();

/** The column of the most probable air. A first guess serves many requests, so it is worked out once. */
export function columnOf(known: Knowledge): Column {
  const column =
    ownColumns.get(known) ?? describeColumn({ refractivity: known.air.refractivity, air: known.air }, known);
  ownColumns.set(known, column);
  return { ...column };
}
