// The water from a zenith delay with no barometer, through real ascents, with backgrounds that are wrong.
import { sondeBackground } from "../../dist/background/from-sonde.js";
import { parseTimeS } from "../../dist/earth/iso-time.js";
import { SCORED_HEIGHTS_M, Score, trueValues } from "../../dist/experiments/scores.js";
import { airOf, fineAir } from "../../dist/experiments/true-air.js";
import { retrieve } from "../../dist/index.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { rms } from "../../dist/inversion/statistics.js";
import { toSoundings } from "../../dist/priors/sounding.js";
import { wrongBackground } from "../../test/support/wrong-background.js";
import { lowRms, printTable } from "./markdown.js";
import { readAscents } from "./reference-data.js";

const MOST_ASCENTS = 150;
const DELAY_SIGMA_M = 0.005;
const { normal } = seededRandom(1);

const GIVEN = {
  Nothing: () => ({}),
  "A barometer": ({ air }) => ({ surface: { pressureHpa: air.pressureHpa[0] + 0.3 * normal() } }),
  "A model, as wrong as assumed": ({ air }) => ({ background: wrongBackground(air, normal) }),
  "A model, twice as wrong": ({ air }) => ({ background: wrongBackground(air, normal, 2) }),
  "The sonde of 12 hours before": ({ station, before }) => ({
    backgrounds: [sondeBackground(station, before, before.time)],
  }),
};

function casesOf(file) {
  const soundings = toSoundings(readAscents(file), []);
  const byTime = new Map(soundings.map(({ ascent }) => [parseTimeS(ascent.time), ascent]));
  const paired = soundings.filter(({ ascent }) => byTime.has(parseTimeS(ascent.time) - 12 * 3600));
  return paired
    .filter((_, i) => i % (Math.ceil(paired.length / MOST_ASCENTS) | 1) === 0)
    .map((sounding) => {
      const { ascent, latitudeDeg, altitudeM } = sounding;
      const air = airOf(sounding);
      const totalM = fineAir(air.grid.heightM, air.refractivity).zenithDelayM + DELAY_SIGMA_M * normal();
      const station = { latitudeDeg, longitudeDeg: ascent.longitudeDeg, altitudeM };
      const request = {
        station,
        time: ascent.time,
        passes: [],
        zenithDelay: { totalM, sigmaM: DELAY_SIGMA_M },
        options: { outputHeightsM: SCORED_HEIGHTS_M },
      };
      return { air, station, request, truth: trueValues(air), before: byTime.get(parseTimeS(ascent.time) - 12 * 3600) };
    });
}

const rows = Object.entries({ Moscow: "moscow-test", Manaus: "manaus-test" }).flatMap(([site, file]) => {
  const cases = casesOf(file);
  return Object.entries(GIVEN).map(([name, given]) => {
    const score = new Score();
    const results = cases.map((one) => retrieve({ ...one.request, ...given(one) }));
    for (const [i, result] of results.entries()) score.add(result, cases[i].truth);
    const { precipitableWaterRmsMm, refractivityRms, withinTwoSigmaPct } = score.summary();
    const figures = [
      rms(
        results.map(({ diagnostics }, i) => diagnostics.prior.precipitableWaterMm - cases[i].truth.precipitableWaterMm),
      ),
      precipitableWaterRmsMm,
      rms(results.map(({ column }) => column.precipitableWaterSigmaMm)),
      lowRms(refractivityRms),
    ];
    return [
      `${site}, ${cases.length}`,
      name,
      ...figures.map((x) => x.toFixed(2)),
      Object.values(withinTwoSigmaPct).map(Math.round).join(", "),
    ];
  });
});
printTable(
  [
    "Ascents",
    "Given beside the delay",
    "Water without the delay, mm",
    "Water, mm",
    "Stated, mm",
    "N",
    "Within 2σ, %: N, q, water",
  ],
  rows,
);
