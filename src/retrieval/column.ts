import type { AirColumn } from "../atmosphere/column.js";
import { LEVELS_M, MOIST_LEVELS_M, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { EPSILON, K1, K2, K3, vaporDensityGPerM3 } from "../atmosphere/moist-air.js";
import { inner } from "../inversion/dense.js";
import type { Knowledge } from "../priors/knowledge.js";
import { zenithKernelM } from "../rays/zenith.js";
import { PROFILE_TOP_M } from "../schemas/retrieval-request.js";
import type { Column } from "../schemas/retrieval-result.js";
import { type Estimate, errorOf } from "./estimate.js";
import { tidy } from "./tidy.js";

type Moment = ReturnType<AirColumn["vaporMoment"]>;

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

function describeShape(air: AirColumn, known: Knowledge, whole: Moment, ownWhole: number) {
  const best = known.air;
  const [below, lifted] = [best.vaporMoment(1, BELOW), best.vaporMoment(1, MOIST_LEVELS_M)];
  const [ownBelow, ownLifted] =
    air === best ? [below.value, lifted.value] : [BELOW, MOIST_LEVELS_M].map((by) => air.vaporMoment(1, by).value);
  const sigmaOf = (moment: Moment, byWhole: number) =>
    known.sigmaOf(moment.gradient.map((x, i) => x + byWhole * whole.gradient[i]));
  const bestHeightM = lifted.value / whole.value || 0;
  const heightM = ownWhole > 0 ? ownLifted / ownWhole : bestHeightM;
  const heightSigmaM = Math.min(sigmaOf(lifted, -bestHeightM) / whole.value, PROFILE_TOP_M);
  return {
    vaporMeanHeightM: tidy(heightM),
    vaporMeanHeightSigmaM: tidy(errorOf(heightM, bestHeightM, heightSigmaM)),
    waterBelow1500Mm: tidy(WATER_MM * ownBelow),
    waterBelow1500SigmaMm: tidy(WATER_MM * errorOf(ownBelow, below.value, sigmaOf(below, 0))),
    waterAbove1500Mm: tidy(WATER_MM * (ownWhole - ownBelow)),
    waterAbove1500SigmaMm: tidy(WATER_MM * errorOf(ownWhole - ownBelow, whole.value - below.value, sigmaOf(below, -1))),
  };
}

export function precipitableWater(known: Knowledge): { valueMm: number; sigmaMm: number } {
  const { value, gradient } = known.air.vaporMoment(1);
  return { valueMm: WATER_MM * value, sigmaMm: WATER_MM * known.sigmaOf(gradient) };
}

export function describeColumn({ refractivity, air }: Estimate, known: Knowledge): Column {
  const best = known.air;
  const [first, second] = [best.vaporMoment(1), best.vaporMoment(2)];
  const [ownFirst, ownSecond] =
    air === best ? [first.value, second.value] : [air.vaporMoment(1).value, air.vaporMoment(2).value];
  const sigmaOf = (byFirst: number, bySecond: number) =>
    known.sigmaOf(first.gradient.map((x, i) => byFirst * x + bySecond * second.gradient[i]));
  const waterSigmaMm = sigmaOf(WATER_MM, 0);
  const waterError = (mm: number) => errorOf(mm, WATER_MM * first.value, waterSigmaMm);
  const wetDelayM = (one: number, two: number) => 1e-6 * (WET_K2 * one + K3 * two);

  const bestKernel = zenithKernelM(LEVELS_M, best.refractivity);
  const delayGradient = new Float64Array(STATE_SIZE);
  best.pullBack(bestKernel, 0, delayGradient, 0);
  const delayM = inner(zenithKernelM(LEVELS_M, refractivity), refractivity);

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
    zenithTotalDelaySigmaM: tidy(errorOf(delayM, inner(bestKernel, best.refractivity), known.sigmaOf(delayGradient))),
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
    ...describeShape(air, known, first, ownFirst),
  };
}
