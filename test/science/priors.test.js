import { readFileSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { HUMIDITY_AT, PRESSURE_AT, STATE_SIZE } from "../../dist/atmosphere/levels.js";
import { dealFolds } from "../../dist/experiments/folds.js";
import { buildPrior, openPrior, retrieve, runExperiment } from "../../dist/index.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { AirMassClimatology, builtInClimatology } from "../../dist/priors/built-in.js";
import { airFromRelative, makeSpecific, standardGrid, weightedMoments } from "../../dist/priors/moments.js";
import { toSoundings } from "../../dist/priors/sounding.js";
import { check } from "../../dist/schemas/check.js";
import { ExperimentResult } from "../../dist/schemas/experiment.js";
import { ASCENTS, flagCodes, lowError, nonFinite, STATION } from "../support/passes.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

/** A retrieval that learns nothing, so that it shows its prior. */
const priorAt = (station, time, prior, surface) =>
  retrieve({ station, time, surface, passes: [], zenithDelay: { totalM: 2, sigmaM: 1 } }, prior);
const JUNE = "2020-06-25T00:00:00Z";
const edited = (ascent, key, of) => ({ ...ascent, [key]: ascent[key].map(of) });

describe("a user's prior", () => {
  const prior = buildPrior("home", ASCENTS);

  test("survives JSON, and is named in the result", () => {
    const result = priorAt(STATION, JUNE, openPrior(JSON.parse(JSON.stringify(prior))));
    expect(result).toEqual(priorAt(STATION, JUNE, prior));
    expect(result.provenance.prior).toEqual({ name: "home", digest: prior.summary.digest, ascentCount: 24 });
    expect(() => openPrior({ ...prior, formatVersion: 99 })).toThrow(/format version 99/);
    expect(() => buildPrior("built-in", ASCENTS)).toThrow(/but not built-in/);
  });

  test("has the mean and spread of its ascents", () => {
    const surfaceK = ASCENTS.map(({ temperatureK }) => temperatureK[0]);
    const meanK = surfaceK.reduce((sum, t) => sum + t) / 24;
    const { profile } = priorAt(STATION, JUNE, prior);
    expect(profile.temperatureK[0]).toBeCloseTo(meanK, 1);
    const ratio = profile.temperatureSigmaK[0] / (Math.hypot(...surfaceK.map((t) => t - meanK)) / Math.sqrt(23));
    expect(ratio).toBeGreaterThan(1);
    expect(ratio).toBeLessThan(2);
  });

  test("uses the ascents of the season, and says when it has none", () => {
    const dryWinter = ASCENTS.map((ascent) => ({
      ...edited(ascent, "vaporPressureHpa", (e) => e / 4),
      time: ascent.time.replace("-06-", "-12-").replace("-07-", "-01-"),
    }));
    const both = buildPrior("both", [...ASCENTS, ...dryWinter]);
    const waterMm = (time) => priorAt(STATION, time, both).diagnostics.prior.precipitableWaterMm;
    expect(waterMm(JUNE) / waterMm("2021-01-02T00:00:00Z")).toBeCloseTo(4, 0);
    expect(flagCodes(priorAt(STATION, "2020-12-25T00:00:00Z", prior))).toContain("priorOutOfSeason");
    expect(flagCodes(priorAt({ latitudeDeg: 10, longitudeDeg: 0, altitudeM: 0 }, JUNE, prior))).toContain(
      "priorFromElsewhere",
    );
  });

  test("fills in missing altitudes or pressures", () => {
    const without = (key) =>
      buildPrior(
        "p",
        ASCENTS.map((ascent) => edited(ascent, key, (x, i) => (i % 2 ? null : x))),
      );
    const refractivity = (of) => priorAt(STATION, JUNE, of).profile.refractivity;
    for (const key of ["altitudeM", "pressureHpa"])
      expect(lowError(refractivity(without(key)), refractivity(prior))).toBeLessThan(0.05);
  });

  test("skips, counts and explains the ascents that it cannot use", () => {
    const [first, second, third, fourth] = ASCENTS;
    const bad = [
      edited(first, "vaporPressureHpa", (e, i) => (i > 4 ? null : e)),
      edited(second, "vaporPressureHpa", (e, i) => (i > 4 ? null : e)),
      edited(third, "altitudeM", (m) => m * 3.281),
      { ...fourth, pressureHpa: [1000] },
      ASCENTS[5],
      edited(first, "altitudeM", (m, i) => (i ? m : null)),
    ];
    const { summary } = buildPrior("p", [...ASCENTS, ...bad]);
    expect(summary.digest).toBe(prior.summary.digest);
    expect(summary.skipped.map(({ count, reason }) => `${count} ${reason}`)).toEqual([
      expect.stringMatching(/^2 its humidity stops/),
      expect.stringMatching(/^1 .* must be in metres/),
      expect.stringMatching(/^1 its lists differ/),
      expect.stringMatching(/^1 it repeats/),
      expect.stringMatching(/^1 its lowest level lacks/),
    ]);
    expect(() => buildPrior("p", bad)).toThrow(
      /Got 1 usable ascents; at least 5 .* Skipped 2 ascents: its humidity stops/,
    );
    expect(() => buildPrior("p", [edited(first, "temperatureK", (t) => t - 273)])).toThrow(
      /\/0\/temperatureK\/0: .* not Celsius/,
    );
  });
});

test("moments of the share of saturation become those of specific humidity that seeded draws have", () => {
  const grid = standardGrid(STATION);
  const base = builtInClimatology()
    .mean({ ...STATION, dayOfYear: 15 })
    .fill(0.6, HUMIDITY_AT, PRESSURE_AT);
  const random = seededRandom(1);
  const draws = Array.from({ length: 4000 }, () => {
    const [warmth, damp] = [random.normal(), random.normal()];
    return base.map((x, i) => x + (i < HUMIDITY_AT ? 5 * warmth : i < PRESSURE_AT ? 0.1 * damp + 0.05 * warmth : 0));
  });
  const momentsOf = (states) => weightedMoments(states, new Array(states.length).fill(1));
  const drawn = momentsOf(draws.map((state) => airFromRelative(grid, state).state));
  const moments = momentsOf(draws);
  const { state } = makeSpecific(moments, grid);
  // Saturation curves a little less than an exponential, so the two do not agree exactly.
  expect(Math.abs(state[HUMIDITY_AT] / drawn.mean[HUMIDITY_AT] - 1)).toBeLessThan(0.015);
  for (const other of [0, HUMIDITY_AT, HUMIDITY_AT + 3]) {
    const at = HUMIDITY_AT * STATE_SIZE + other;
    expect(Math.abs(moments.covariance.data[at] / drawn.covariance.data[at] - 1)).toBeLessThan(0.1);
  }
});

describe("the built-in prior", () => {
  test("is under 3 MB", () => {
    expect(statSync(new URL("../../assets/built-in-prior.json", import.meta.url)).size).toBeLessThan(3e6);
  });

  test("is physical at any latitude, season and altitude, and its pressure is near the standard atmosphere's", () => {
    for (let latitudeDeg = -90; latitudeDeg <= 90; latitudeDeg += 15) {
      for (const [altitudeM, standardHpa] of [
        [0, 1013],
        [2000, 795],
        [5000, 540],
      ]) {
        for (const month of ["01", "04", "07", "10"]) {
          const result = priorAt({ latitudeDeg, longitudeDeg: -150, altitudeM }, `2020-${month}-15T00:00:00Z`);
          expect(nonFinite(result)).toEqual([]);
          expect(Math.abs(result.profile.pressureHpa[0] / standardHpa - 1)).toBeLessThan(0.12);
          expect(Math.min(...result.diagnostics.prior.specificHumidityGPerKg)).toBeGreaterThan(0);
        }
      }
    }
  });

  test.each([
    ["tropical", 15, "07", 1013, 299.7, 26.3, 41.1],
    ["mid-latitude summer", 45, "07", 1013, 294.2, 19.0, 29.2],
    ["mid-latitude winter", 45, "01", 1018, 272.2, 4.39, 8.5],
    ["mid-latitude winter, in the south", -45, "07", 1018, 272.2, 4.39, 8.5],
    ["subarctic winter", 60, "01", 1013, 257.2, 1.42, 4.2],
  ])(
    "covers the water of the AFGL %s atmosphere, given its surface",
    (_, latitudeDeg, month, pressureHpa, temperatureK, vaporPressureHpa, waterMm) => {
      const { prior } = priorAt(
        { latitudeDeg, longitudeDeg: -150, altitudeM: 0 },
        `2020-${month}-15T00:00:00Z`,
        undefined,
        { pressureHpa, temperatureK, vaporPressureHpa },
      ).diagnostics;
      expect(Math.abs(prior.precipitableWaterMm - waterMm)).toBeLessThan(1.5 * prior.precipitableWaterSigmaMm);
      expect(prior.precipitableWaterSigmaMm).toBeLessThan(0.5 * waterMm);
    },
  );

  test("tells a continent from a coast at one latitude, whichever way the longitude is written", () => {
    const january = (longitudeDeg) =>
      priorAt({ latitudeDeg: 48, longitudeDeg, altitudeM: 100 }, "2020-01-15T00:00:00Z");
    const [brittany, amur] = [-4.5, 135].map((longitudeDeg) => january(longitudeDeg).profile);
    // Brest's January mean is about 7 °C, and Khabarovsk's −20 °C.
    expect(Math.abs(brittany.temperatureK[0] - 280)).toBeLessThan(brittany.temperatureSigmaK[0]);
    expect(Math.abs(amur.temperatureK[0] - 253)).toBeLessThan(1.5 * amur.temperatureSigmaK[0]);
    expect(brittany.temperatureK[0] - amur.temperatureK[0]).toBeGreaterThan(20);
    expect(january(355.5).profile).toEqual(brittany);
  });

  test("expects drier air aloft under a high than under a low, in the westerlies", () => {
    const [low, high] = [995, 1035].map((pressureHpa) => {
      const { profile } = priorAt({ latitudeDeg: 53, longitudeDeg: -8, altitudeM: 0 }, JUNE, undefined, {
        pressureHpa,
      });
      return profile.relativeHumidityPct[profile.heightM.indexOf(2000)];
    });
    expect(low - high).toBeGreaterThan(10);
  });

  test.each([
    ["the Sahara", 23, 5, 1300, true],
    ["the Antarctic plateau", -78, 107, 3490, true],
    ["Tibet", 30, 91, 3650, false],
    ["Denver", 40, -105, 1600, false],
    ["the Zugspitze", 47.4, 11, 2960, false],
    ["Denmark", 55, 8, 20, false],
    ["Mumbai", 19, 73, 10, false],
  ])("flags thin data where they are thin: %s", (_, latitudeDeg, longitudeDeg, altitudeM, thin) => {
    expect(flagCodes(priorAt({ latitudeDeg, longitudeDeg, altitudeM }, JUNE)).includes("thinPrior")).toBe(thin);
  });
});

describeWithShared("the built-in prior against its sources", () => {
  test("has GPT3's pressure and water at the middle of its cells", () => {
    const lines = gunzipSync(readFileSync(sharedPath("data/exchange/gpt3_5.grd.gz")))
      .toString()
      .trim()
      .split("\n");
    const angle = (2 * Math.PI * 177.5) / 365.25;
    const waves = [1, Math.cos(angle), Math.sin(angle), Math.cos(2 * angle), Math.sin(2 * angle)];
    const cells = lines.slice(1).map((line) => line.trim().split(/\s+/).map(Number));
    const misfits = cells
      .filter(([latitudeDeg], i) => i % 37 === 0 && latitudeDeg > -60)
      .map((cell) => {
        const [pressurePa, humidityGPerKg, decrease] = [2, 12, 34].map((at) =>
          waves.reduce((sum, wave, i) => sum + wave * cell[at + i], 0),
        );
        const { profile, diagnostics } = priorAt(
          { latitudeDeg: cell[0], longitudeDeg: cell[1], altitudeM: cell[23] },
          JUNE,
        );
        const waterMm = (pressurePa * humidityGPerKg) / (1000 * 9.81 * (decrease + 1));
        expect(Math.abs(profile.pressureHpa[0] - pressurePa / 100)).toBeLessThan(0.3);
        return diagnostics.prior.precipitableWaterMm / waterMm - 1;
      });
    // The fit allows GPT3 an error of 8 %.
    expect(Math.hypot(...misfits) / Math.sqrt(misfits.length)).toBeLessThan(0.08);
  });
});

describe("the built-in prior near a site whose ascents it holds", () => {
  const table = JSON.parse(readFileSync(new URL("../../assets/built-in-prior.json", import.meta.url), "utf8"));
  const general = new AirMassClimatology({ ...table, airMasses: table.airMasses.filter(({ home }) => !home) });
  const whole = new AirMassClimatology(table);
  const MANAUS = { latitudeDeg: -3.15, longitudeDeg: -59.98, altitudeM: 84, dayOfYear: 20 };
  /** How far the site's own air moves the mean share of saturation. */
  const lean = (change) => {
    const [a, b] = [whole, general].map((prior) => prior.mean({ ...MANAUS, ...change }));
    return Math.max(...a.subarray(HUMIDITY_AT, PRESSURE_AT).map((share, i) => Math.abs(share - b[HUMIDITY_AT + i])));
  };

  test("leans on that site, and less with distance, altitude and season", () => {
    const atHome = lean({});
    expect(atHome).toBeGreaterThan(0.02);
    expect(lean({ longitudeDeg: -58 })).toBeLessThan(0.7 * atHome);
    for (const away of [{ longitudeDeg: -54 }, { altitudeM: 1200 }, { dayOfYear: 200 }])
      expect(lean(away)).toBeLessThan(0.02 * atHome);
  });
});

describe("the experiment", () => {
  const options = { noisesM: [0.015, 5], maxAscents: 12 };
  const result = runExperiment({ ascents: ASCENTS, options });
  const waterMm = (of, method, humidity, noiseM) =>
    of.runs.find((run) => run.method === method && run.humidity === humidity && run.noiseM === noiseM)
      .precipitableWaterRmsMm;

  test("shows errors that grow with noise toward those of the first guess", () => {
    check(ExperimentResult, result);
    expect(result.runs).toHaveLength(10);
    expect(waterMm(result, "statistical", "joint", 0.015)).toBeLessThan(
      0.3 * result.variability.precipitableWaterRmsMm,
    );
    expect(waterMm(result, "statistical", "joint", 5) / result.firstGuess.precipitableWaterRmsMm).toBeGreaterThan(0.85);
    expect(result.signal.map(({ apparentElevationDeg }) => apparentElevationDeg)).toEqual([
      0.5, 1, 2, 5, 10, 20, 60, 90,
    ]);
  });

  test("is seeded, reports progress, and feels a bias", () => {
    const fractions = [];
    expect(runExperiment({ ascents: ASCENTS, options }, (fraction) => fractions.push(fraction))).toEqual(result);
    expect([fractions.length, fractions.at(-1)]).toEqual([12, 1]);
    expect(runExperiment({ ascents: ASCENTS, options: { ...options, seed: 2 } }).runs).not.toEqual(result.runs);
    const biased = runExperiment({ ascents: ASCENTS, options: { ...options, biasM: 1 } });
    expect(waterMm(biased, "statistical", "joint", 0.015)).toBeGreaterThan(
      2 * waterMm(result, "statistical", "joint", 0.015),
    );
  });

  test("never scores an ascent with a prior that holds it", () => {
    // A mean without the ascent is pulled away from it, so its error exceeds the plain spread; with it, it would fall short.
    const { firstGuess, variability } = runExperiment({
      ascents: ASCENTS.slice(0, 8),
      options: { noisesM: [5], surface: false },
    });
    expect(firstGuess.precipitableWaterRmsMm).toBeGreaterThan(variability.precipitableWaterRmsMm);
    const twins = ASCENTS.flatMap((ascent) => [ascent, edited(ascent, "temperatureK", (t) => t + 0.1)]);
    const folds = dealFolds(toSoundings(twins, []));
    expect(folds.filter((_, i) => i % 2)).toEqual(folds.filter((_, i) => i % 2 === 0));
  });

  test("says when the chosen months or elevations leave nothing", () => {
    expect(() => runExperiment({ ascents: ASCENTS, options: { months: [1] } })).toThrow(/leave 0 ascents/);
    expect(() => runExperiment({ ascents: ASCENTS, options: { elevationsDeg: [-3, -2, 1] } })).toThrow(
      /Rays reach only 1/,
    );
  });
});
