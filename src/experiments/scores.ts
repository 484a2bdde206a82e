import type { AirColumn } from "../atmosphere/column.js";
import { interpolate, interpolateLog } from "../atmosphere/interpolation.js";
import { rms, standardDeviation } from "../inversion/statistics.js";
import type { ExperimentResult, ExperimentRun } from "../schemas/experiment.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";

export const SCORED_HEIGHTS_M = Array.from({ length: 41 }, (_, i) => 250 * i);
/** Coverage is counted where the moisture is, and not at the antenna, whose values may be given. */
const COVERED = [...SCORED_HEIGHTS_M.keys()].filter((i) => i > 0 && SCORED_HEIGHTS_M[i] <= 5000);

/** The quantities that are scored, at the scored heights. */
export interface Values {
  refractivity: number[];
  specificHumidityGPerKg: number[];
  precipitableWaterMm: number;
}

export function trueValues(air: AirColumn): Values {
  const { heightM, moistCount } = air.grid;
  const moistM = heightM.slice(0, moistCount);
  return {
    refractivity: SCORED_HEIGHTS_M.map((h) => interpolateLog(heightM, air.refractivity, h)),
    specificHumidityGPerKg: SCORED_HEIGHTS_M.map((h) => interpolate(moistM, air.humidityGPerKg, h)),
    precipitableWaterMm: air.precipitableWaterMm(),
  };
}

export const difference = (answer: Values, truth: Values): Values => ({
  refractivity: answer.refractivity.map((x, i) => x - truth.refractivity[i]),
  specificHumidityGPerKg: answer.specificHumidityGPerKg.map((x, i) => x - truth.specificHumidityGPerKg[i]),
  precipitableWaterMm: answer.precipitableWaterMm - truth.precipitableWaterMm,
});

function summarise(cases: Values[], statistic: (values: number[]) => number): ExperimentResult["variability"] {
  const byHeight = (key: "refractivity" | "specificHumidityGPerKg") =>
    SCORED_HEIGHTS_M.map((_, i) => statistic(cases.map((values) => values[key][i])));
  return {
    refractivityRms: byHeight("refractivity"),
    specificHumidityRmsGPerKg: byHeight("specificHumidityGPerKg"),
    precipitableWaterRmsMm: statistic(cases.map(({ precipitableWaterMm }) => precipitableWaterMm)),
  };
}

export const spreadOf = (cases: Values[]) => summarise(cases, standardDeviation);
export const rmsOf = (errors: Values[]) => summarise(errors, rms);

/** The errors of one method over many ascents. Results must be on the scored heights. */
export class Score {
  private readonly errors: Values[] = [];
  private readonly inside = { refractivity: 0, specificHumidity: 0, precipitableWater: 0 };
  private rejectedCount = 0;

  add({ profile, column, quality }: RetrievalResult, truth: Values): void {
    const error = difference({ ...profile, precipitableWaterMm: column.precipitableWaterMm }, truth);
    const shareInside = (errors: number[], sigmas: number[]) =>
      COVERED.filter((i) => Math.abs(errors[i]) <= 2 * sigmas[i]).length / COVERED.length;
    this.errors.push(error);
    this.inside.refractivity += shareInside(error.refractivity, profile.refractivitySigma);
    this.inside.specificHumidity += shareInside(error.specificHumidityGPerKg, profile.specificHumiditySigmaGPerKg);
    this.inside.precipitableWater += Number(Math.abs(error.precipitableWaterMm) <= 2 * column.precipitableWaterSigmaMm);
    this.rejectedCount += Number(quality.grade === "rejected");
  }

  summary(): Omit<ExperimentRun, "method" | "humidity" | "noiseM"> {
    const pct = (count: number) => (100 * count) / this.errors.length;
    const { refractivity, specificHumidity, precipitableWater } = this.inside;
    return {
      ...rmsOf(this.errors),
      withinTwoSigmaPct: {
        refractivity: pct(refractivity),
        specificHumidity: pct(specificHumidity),
        precipitableWater: pct(precipitableWater),
      },
      rejectedCount: this.rejectedCount,
    };
  }
}
