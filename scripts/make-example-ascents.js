// Writes examples/ascents.jsonl: made-up summer ascents, so that priors and experiments can be tried with no real ones.
import { writeFileSync } from "node:fs";
import { Grid } from "../dist/atmosphere/column.js";
import { seededRandom } from "../dist/inversion/random.js";
import { airFromRelative } from "../dist/priors/moments.js";

const SITE = { latitudeDeg: 55, longitudeDeg: 10, altitudeM: 20 };
const HEIGHTS_M = [0, 300, 700, 1200, 2000, 3000, 4200, 5500, 7500, 11_000, 15_000];
const { normal } = seededRandom(1);

/** Standard normal values that are alike at neighbouring levels. */
function wander(memory) {
  let value = normal();
  return HEIGHTS_M.map(() => {
    value = memory * value + Math.sqrt(1 - memory ** 2) * normal();
    return value;
  });
}

const lines = Array.from({ length: 24 }, (_, i) => {
  const temperatureK = wander(0.92).map((x, j) => 290 - 0.0062 * Math.min(HEIGHTS_M[j], 11_000) + 3 * x);
  const share = wander(0.7).map(
    (x, j) => Math.exp(-((HEIGHTS_M[j] / 10_000) ** 4)) / (1 + Math.exp(HEIGHTS_M[j] / 3500 - 1 - 0.8 * x)),
  );
  const air = airFromRelative(
    new Grid(SITE, HEIGHTS_M, HEIGHTS_M.length),
    Float64Array.from([...temperatureK, ...share, 1012 + 6 * normal()]),
  );
  const short = (values, digits) => Array.from(values, (x) => Number(x.toPrecision(digits)));
  return JSON.stringify({
    station: "made-up",
    time: new Date(Date.UTC(2020, 5, 1 + 2 * i, 12)).toISOString().replace(".000", ""),
    ...SITE,
    altitudeKind: "geometric",
    altitudeM: HEIGHTS_M.map((h) => h + SITE.altitudeM),
    pressureHpa: short(air.pressureHpa, 5),
    temperatureK: short(air.temperatureK, 4),
    vaporPressureHpa: short(air.vaporPressureHpa, 3),
  });
});
writeFileSync(new URL("../examples/ascents.jsonl", import.meta.url), `${lines.join("\n")}\n`);
