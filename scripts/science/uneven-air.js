// Simulated days of uneven air: what the passes add to the zenith delay and the surface values.
import { buildPrior, retrieveSeries } from "../../dist/index.js";
import { mean, rms } from "../../dist/inversion/statistics.js";
import { printTable } from "./markdown.js";
import { readAscents, readReference } from "./reference-data.js";

const CLIMATES = { "Moscow, summer": "moscow-summer", "Moscow, winter": "moscow-winter", Manaus: "manaus" };

function score(days, prior, omit) {
  const pairs = days.flatMap(({ request, truth }) => {
    const options = { outputHeightsM: truth[0].heightM };
    const solve = (more) => retrieveSeries({ ...request, ...omit, ...more, options }, prior).windows;
    const [all, without] = [solve(), solve({ passes: [] })];
    const at = (windows, { time }) => windows.find((window) => Date.parse(window.time) === Date.parse(time));
    return truth.map((one) => ({ truth: one, all: at(all, one), without: at(without, one) }));
  });
  const errors = (way, key) =>
    pairs.flatMap(({ truth, [way]: { profile, column } }) =>
      key in column ? column[key] - truth[key] : truth[key].map((value, i) => profile[key][i] - value),
    );
  const both = (key) => `${rms(errors("all", key)).toFixed(2)} (${rms(errors("without", key)).toFixed(2)})`;
  const within = (key, sigmaKey) => {
    const sigmas = pairs.flatMap(({ all: { profile, column } }) => column[sigmaKey] ?? profile[sigmaKey]);
    return (100 * mean(errors("all", key).map((error, i) => Number(Math.abs(error) <= 2 * sigmas[i])))).toFixed(0);
  };
  const coverage = [
    within("refractivity", "refractivitySigma"),
    within("specificHumidityGPerKg", "specificHumiditySigmaGPerKg"),
    within("precipitableWaterMm", "precipitableWaterSigmaMm"),
  ];
  return [both("refractivity"), both("specificHumidityGPerKg"), both("precipitableWaterMm"), coverage.join(", ")];
}

const rows = Object.entries(CLIMATES).flatMap(([label, name]) => {
  const days = readReference("cases", `${name}-days.jsonl.gz`);
  const local = buildPrior("local", readAscents(`${name.split("-")[0]}-train`));
  return [
    [`${label}, ${days.length} days`, "local", "yes", ...score(days, local)],
    ["", "built-in", "yes", ...score(days)],
    ["", "built-in", "no", ...score(days, undefined, { surfaces: [] })],
  ];
});
printTable(["Air", "Prior", "Surface values", "N", "q, g/kg", "Water, mm", "Within 2σ, %: N, q, water"], rows);
