import { expect, test } from "vitest";
import { retrieve, runExperiment } from "../../dist/index.js";
import { median } from "../../dist/inversion/statistics.js";
import { pooled, suiteCoverage } from "../../scripts/science/coverage.js";
import { lowRms } from "../../scripts/science/markdown.js";
import { readAscents, readReference } from "../../scripts/science/reference-data.js";
import { describeWithShared } from "../support/shared.js";

describeWithShared("real ascents", () => {
  test("90 to 98 % of true N, q and water lie within two errors, over the simulated suites", () => {
    for (const pct of pooled(suiteCoverage())) {
      expect(pct).toBeGreaterThan(90);
      expect(pct).toBeLessThan(98);
    }
  });

  test("Moscow summers give the paper's mean delays within 3 %, and Tikhonov's method learns at 1 m of noise", () => {
    const ascents = ["moscow-train", "moscow-test"].flatMap(readAscents);
    const options = {
      months: [6, 7, 8],
      hoursUtc: [12],
      satelliteAltitudeM: 1_000_000,
      noisesM: [1],
      methods: ["tikhonov"],
      surface: false,
    };
    const { signal, runs, firstGuess } = runExperiment({ ascents, options });
    const paperCm = [8102, 6680, 4851, 2528, 1359, 704.6, 280.1, 242.5];
    for (const [i, cm] of paperCm.entries()) expect(Math.abs((100 * signal[i].meanDelayM) / cm - 1)).toBeLessThan(0.03);
    expect(lowRms(runs[0].refractivityRms)).toBeLessThan(0.95 * lowRms(firstGuess.refractivityRms));
  });
});

describeWithShared("real passes at Esbjerg", () => {
  test("fit as their errors say, and are all graded good", () => {
    const results = readReference("cases", "real-esbjerg.jsonl.gz").map(({ request }) => retrieve(request));
    const chiSquare = median(results.map(({ diagnostics }) => diagnostics.reducedChiSquare));
    expect(chiSquare).toBeGreaterThan(0.5);
    expect(chiSquare).toBeLessThan(2);
    expect(results.map(({ quality }) => quality.grade)).toEqual(new Array(12).fill("good"));
  });
});
