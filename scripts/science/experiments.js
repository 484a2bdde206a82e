// Table 1 and the error curves, for Moscow summers and for the tropics.
import { writeFileSync } from "node:fs";
import { renderResult, runExperiment } from "../../dist/index.js";
import { lowRms, printTable } from "./markdown.js";
import { readAscents } from "./reference-data.js";

const PAPER = {
  meanDelayM: [8102, 6680, 4851, 2528, 1359, 704.6, 280.1, 242.5],
  delaySigmaM: [267, 185, 112, 50, 26, 13, 5.3, 4.6],
  delaySigmaGivenSurfaceM: [49, 48, 42, 23, 12, 6.3, 2.5, 2.2],
  meanCurvatureM: [248, 147, 60, 9.3, 1.4],
  meanRefractionDeg: [0.58, 0.48, 0.35, 0.18],
  refractionSigmaArcsec: [155, 115, 73, 33],
};
/** Label, factor and significant digits of each row. */
const ROWS = {
  meanDelayM: ["⟨L⟩, cm", 100, 4],
  delaySigmaM: ["σ of L, cm", 100, 3],
  delaySigmaGivenSurfaceM: ["σ of L given N₀, cm", 100, 2],
  meanCurvatureM: ["⟨Δd⟩, cm", 100, 3],
  meanRefractionDeg: ["⟨ε⟩, degrees", 1, 2],
  refractionSigmaArcsec: ["σ of ε, arcseconds", 1, 3],
};

const run = (site, options) =>
  runExperiment({
    ascents: [`${site}-train`, `${site}-test`].flatMap(readAscents),
    options: { satelliteAltitudeM: 1_000_000, ...options },
  });
const results = { Moscow: run("moscow", { months: [6, 7, 8], hoursUtc: [12] }), Manaus: run("manaus") };

printTable(
  ["Apparent elevation", "", ...results.Moscow.signal.map(({ apparentElevationDeg }) => `${apparentElevationDeg}°`)],
  Object.entries(ROWS).flatMap(([key, [label, factor, digits]]) => {
    const cells = (valueAt) => PAPER.meanDelayM.map((_, i) => (i < PAPER[key].length ? valueAt(i) : ""));
    const ours = Object.entries(results).map(([site, { signal }]) => [
      "",
      site,
      ...cells((i) => Number((factor * signal[i][key]).toPrecision(digits))),
    ]);
    return [[label, "paper", ...cells((i) => PAPER[key][i])], ...ours];
  }),
);

for (const [site, { ascentCount, runs, variability, firstGuess, options }] of Object.entries(results)) {
  const cell = (errors) =>
    [lowRms(errors.refractivityRms), lowRms(errors.specificHumidityRmsGPerKg), errors.precipitableWaterRmsMm]
      .map((x) => x.toFixed(2))
      .join(" / ");
  const ways = [...new Set(runs.map(({ method, humidity }) => `${method}, ${humidity}`))];
  console.log(
    `${site}, ${ascentCount} ascents. Natural variability ${cell(variability)}; first guess ${cell(firstGuess)}.\n`,
  );
  printTable(
    ["Method, humidity", ...options.noisesM.map((noiseM) => `${noiseM} m`)],
    ways.map((way) => [way, ...runs.filter(({ method, humidity }) => way === `${method}, ${humidity}`).map(cell)]),
  );
}
writeFileSync(
  new URL("../../docs/experiment.svg", import.meta.url),
  await renderResult("experiment", results.Moscow, "svg"),
);
