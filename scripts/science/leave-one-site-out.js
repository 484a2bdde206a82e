// Rebuilds the built-in prior without each site in turn, and scores it on passes simulated through that site's ascents.
import { HUMIDITY_AT } from "../../dist/atmosphere/levels.js";
import { groundDistanceM } from "../../dist/earth/ellipsoid.js";
import { difference, rmsOf, SCORED_HEIGHTS_M, Score, trueValues } from "../../dist/experiments/scores.js";
import { simulate } from "../../dist/experiments/simulate.js";
import { airOf } from "../../dist/experiments/true-air.js";
import { AirMassClimatology } from "../../dist/priors/built-in.js";
import { toSounding, toSoundings } from "../../dist/priors/sounding.js";
import { retrieveChecked } from "../../dist/retrieval/retrieve.js";
import { tabulateAirMasses } from "./air-masses.js";
import { lowRms, printTable } from "./markdown.js";
import { loadMembers, SITES } from "./prior-members.js";
import { readAscents } from "./reference-data.js";

const MOST_ASCENTS = 150;
const ELEVATIONS_DEG = Array.from({ length: 51 }, (_, i) => i / 5);
const HEADER = ["Ascents", "Surface values", "N, prior", "N", "q, g/kg", "Water, mm", "Within 2σ, %: N, q, water"];

const members = loadMembers();
const soundings = new Map(SITES.map(({ name, file }) => [name, toSoundings(readAscents(file), [])]));

function casesOf(all) {
  return all
    .filter((_, i) => i % Math.ceil(all.length / MOST_ASCENTS) === 0)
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

function score(cases, climatology, withSurface) {
  const all = new Score();
  const guessErrors = cases.map(({ request, truth }) => {
    const result = retrieveChecked({ ...request, surface: withSurface ? request.surface : undefined }, climatology);
    all.add(result, truth);
    return difference(result.diagnostics.prior, truth);
  });
  const { refractivityRms, specificHumidityRmsGPerKg, precipitableWaterRmsMm, withinTwoSigmaPct } = all.summary();
  const errors = [rmsOf(guessErrors).refractivityRms, refractivityRms, specificHumidityRmsGPerKg].map(lowRms);
  return [
    ...[...errors, precipitableWaterRmsMm].map((x) => x.toFixed(2)),
    Object.values(withinTwoSigmaPct).map(Math.round).join(", "),
  ];
}

/** The two American sets of hailstorm days share their weather, so they leave together. */
function priorWithout(name, alsoLeftOut = () => false) {
  const isOwn = ({ source }) => source === name || (source.startsWith("US") && name.startsWith("US"));
  return new AirMassClimatology(tabulateAirMasses(members.filter((member) => !isOwn(member) && !alsoLeftOut(member))));
}

const byLatitudeAlone = (climatology) => ({
  season: (occasion) => climatology.season({ ...occasion, longitudeDeg: undefined }),
});

function rowsOf(label, all, climatology, other) {
  const cases = casesOf(all);
  return [true, false].map((withSurface) => {
    const figures = score(cases, climatology, withSurface);
    const others = other ? score(cases, other, withSurface).slice(0, 2) : [];
    const cells = figures.map((figure, i) => (others[i] ? `${figure} (${others[i]})` : figure));
    return [label, cases.length, withSurface ? "yes" : "no", ...cells];
  });
}

/** What a station on a summit would see of an ascent. */
function summit({ ascent }, altitudeM) {
  const from = ascent.altitudeM.findIndex((m, i) => m >= altitudeM && ascent.pressureHpa[i] && ascent.temperatureK[i]);
  const cut = Object.entries(ascent).map(([key, value]) => [key, Array.isArray(value) ? value.slice(from) : value]);
  const sounding = from > 0 && toSounding(Object.fromEntries(cut));
  return sounding?.ascent ? [sounding] : [];
}

printTable(
  ["Site left out", ...HEADER],
  SITES.flatMap(({ name }) => {
    const climatology = priorWithout(name);
    return rowsOf(name, soundings.get(name), climatology, byLatitudeAlone(climatology));
  }),
);
const kmFrom = ({ latitudeDeg, ascent }, [site]) =>
  groundDistanceM(
    { latitudeDeg, longitudeDeg: ascent.longitudeDeg, altitudeM: 0 },
    { latitudeDeg: site.latitudeDeg, longitudeDeg: site.ascent.longitudeDeg, altitudeM: 0 },
  ) / 1000;

/** In brackets: with the same ascents in the mixture, but with no air of the sites' own. */
function leaningRows(label, all, isLeftOut) {
  const table = tabulateAirMasses(members.filter((member) => !isLeftOut(member)));
  const general = { ...table, airMasses: table.airMasses.filter(({ home }) => !home) };
  return rowsOf(label, all, new AirMassClimatology(table), new AirMassClimatology(general));
}

const periodRows = (name, label, isHeldOut) =>
  leaningRows(
    `${name}, ${label}`,
    soundings.get(name).filter(({ ascent }) => isHeldOut(ascent.time)),
    ({ source, time }) => source === name && isHeldOut(time),
  );

printTable(
  ["Ascents left out", ...HEADER],
  [
    ...periodRows("De Bilt", "2022", (time) => time.startsWith("2022")),
    ...periodRows("Sterling", "even months", (time) => Number(time.slice(5, 7)) % 2 === 0),
    ...leaningRows(
      "US lowland, 50–400 km from Sterling",
      soundings.get("US lowland").filter((one) => Math.abs(kmFrom(one, soundings.get("Sterling")) - 225) < 175),
      ({ source }) => source.startsWith("US"),
    ),
  ],
);
printTable(
  ["Air left out", ...HEADER],
  [
    ...["Sterling", "Brisbane"].flatMap((name) =>
      rowsOf(
        `${name}, from 3 km up`,
        soundings.get(name).flatMap((one) => summit(one, 3000)),
        priorWithout(name),
      ),
    ),
    ...rowsOf(
      "Barrow below 255 K; no air below 265 K",
      soundings.get("Barrow").filter(({ temperature }) => temperature.valueK[0] < 255),
      priorWithout("Barrow", ({ relative }) => relative[0] < 265),
    ),
    ...rowsOf(
      "US high plains below 35 %; no air below 50 %",
      soundings.get("US high plains").filter(({ humidity }) => humidity.share[0] < 0.35),
      priorWithout("US high plains", ({ relative }) => relative[HUMIDITY_AT] < 0.5),
    ),
  ],
);
