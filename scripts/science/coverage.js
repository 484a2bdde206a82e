import { readFileSync } from "node:fs";
import { Score } from "../../dist/experiments/scores.js";
import { buildPrior, retrieve } from "../../dist/index.js";
import { readAscents, readReference, referencePath } from "./reference-data.js";

/** For each simulated acceptance suite: its cases, and the per cent of true N, q and water within two stated errors. */
export function suiteCoverage() {
  const priors = new Map();
  const suites = JSON.parse(readFileSync(referencePath("cases", "suites.json"), "utf8")).filter(
    ({ options }) => options?.horizontalStructure === "none",
  );
  return suites.map(({ name, cases, soundings, options }) => {
    if (soundings && !priors.has(soundings))
      priors.set(soundings, buildPrior("local", readAscents(soundings.split(".")[0])));
    const score = new Score();
    const all = readReference("cases", cases);
    for (const { request, truth } of all) {
      score.add(
        retrieve({ ...request, options: { ...options, outputHeightsM: truth.heightM } }, priors.get(soundings)),
        truth,
      );
    }
    return { name, count: all.length, ...score.summary().withinTwoSigmaPct };
  });
}

export function pooled(suites) {
  const total = suites.reduce((sum, { count }) => sum + count, 0);
  return ["refractivity", "specificHumidity", "precipitableWater"].map(
    (key) => suites.reduce((sum, suite) => sum + suite[key] * suite.count, 0) / total,
  );
}
