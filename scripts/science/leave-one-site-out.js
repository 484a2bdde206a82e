// Rebuilds the built-in prior without each site in turn, and scores it on passes simulated through that site's ascents.
import { difference, rmsOf, SCORED_HEIGHTS_M, Score, trueValues } from "../../dist/experiments/scores.js";
import { simulate } from "../../dist/experiments/simulate.js";
import { airOf } from "../../dist/experiments/true-air.js";
import { AirMassClimatology } from "../../dist/priors/built-in.js";
import { toSoundings } from "../../dist/priors/sounding.js";
import { retrieveChecked } from "../../dist/retrieval/retrieve.js";
import { tabulateAirMasses } from "./air-masses.js";
import { lowRms, printTable } from "./markdown.js";
import { loadMembers, SITES } from "./prior-members.js";
import { readAscents } from "./reference-data.js";

const MOST_ASCENTS = 150;
const ELEVATIONS_DEG = Array.from({ length: 51 }, (_, i) => i / 5);

function casesOf(file) {
  const soundings = toSoundings(readAscents(file), []);
  return soundings
    .filter((_, i) => i % Math.ceil(soundings.length / MOST_ASCENTS) === 0)
    .map((sounding, seed) => {
      const { ascent, latitudeDeg, altitudeM } = sounding;
      const station = { latitudeDeg, longitudeDeg: ascent.longitudeDeg, altitudeM };
      const { retrievalRequest } = simulate({
        station,
        ascent,
        satelliteAltitudeM: 20_200_000,
        elevationsDeg: ELEVATIONS_DEG,
        retrievalRequest: { seed },
      });
      retrievalRequest.options.outputHeightsM = SCORED_HEIGHTS_M;
      return { request: retrievalRequest, truth: trueValues(airOf(sounding)) };
    });
}

const members = loadMembers();
const rows = SITES.flatMap(({ name, file }) => {
  // The two American sets share their weather, so they leave together.
  const apart = ({ source }) => source !== name && !(source.startsWith("US") && name.startsWith("US"));
  const climatology = new AirMassClimatology(tabulateAirMasses(members.filter(apart)));
  const cases = casesOf(file);
  return [true, false].map((withSurface) => {
    const score = new Score();
    const guessErrors = cases.map(({ request, truth }) => {
      const result = retrieveChecked({ ...request, surface: withSurface ? request.surface : undefined }, climatology);
      score.add(result, truth);
      return difference(result.diagnostics.prior, truth);
    });
    const { refractivityRms, specificHumidityRmsGPerKg, precipitableWaterRmsMm, withinTwoSigmaPct } = score.summary();
    const errors = [rmsOf(guessErrors).refractivityRms, refractivityRms, specificHumidityRmsGPerKg].map(lowRms);
    return [
      name,
      cases.length,
      withSurface ? "yes" : "no",
      ...[...errors, precipitableWaterRmsMm].map((x) => x.toFixed(2)),
      Object.values(withinTwoSigmaPct).map(Math.round).join(", "),
    ];
  });
});
printTable(
  ["Site left out", "Ascents", "Surface values", "N, prior", "N", "q, g/kg", "Water, mm", "Within 2σ, %: N, q, water"],
  rows,
);
