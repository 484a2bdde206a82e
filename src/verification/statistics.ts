import { mean, rms, significant } from "../inversion/statistics.js";
import { LAYER_TOP_M, type Scores, type Statistic, type Statistics } from "../schemas/verification.js";
import type { Difference, Differences } from "./compare.js";

export const fourFigures = (value: number): number => significant(value, 4);

export function statisticsOf(differences: Difference[]): Statistics {
  const errors = differences.map(({ error }) => error);
  const withinPct = (times: number) =>
    100 * mean(differences.map(({ error, sigma }) => Number(Math.abs(error) <= times * sigma)));
  return {
    bias: fourFigures(mean(errors)),
    rms: fourFigures(rms(errors)),
    statedSigma: fourFigures(rms(differences.map(({ sigma }) => sigma))),
    withinOneSigmaPct: fourFigures(withinPct(1)),
    withinTwoSigmaPct: fourFigures(withinPct(2)),
  };
}

export const inLayer = (byHeight: Map<number, Difference>): Difference[] =>
  [...byHeight].filter(([heightM]) => heightM <= LAYER_TOP_M).map(([, difference]) => difference);

export function scoresOf(pairs: Differences[], heightsM: number[]): Scores {
  const profileScores = (key: "refractivity" | "specificHumidityGPerKg") => {
    const layer = statisticsOf(pairs.flatMap((pair) => inLayer(pair[key])));
    const levels = heightsM.map((heightM) => statisticsOf(pairs.flatMap((pair) => pair[key].get(heightM) ?? [])));
    const lists = (Object.keys(layer) as Statistic[]).map((name) => [name, levels.map((level) => level[name])]);
    return { layer, byHeight: Object.fromEntries(lists) as Record<Statistic, number[]> };
  };
  return {
    refractivity: profileScores("refractivity"),
    specificHumidityGPerKg: profileScores("specificHumidityGPerKg"),
    precipitableWaterMm: statisticsOf(pairs.map((pair) => pair.precipitableWaterMm)),
  };
}
