import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { groundJumpGPerKg, leftOutErrorsM } from "../../scripts/science/left-out-pass.js";
import { processRinex } from "../../src/gnss/process.js";
import { median } from "../../src/inversion/statistics.js";
import { compare, DAYS, filesOf, rms } from "../support/gnss/days.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

describeWithShared("real days", () => {
  const gnssDir = sharedPath("data/gnss");
  const results = {};
  const resultOf = (station) => (results[station] ??= processRinex(filesOf(gnssDir, station), { emitRequests: true }));

  it.each(Object.keys(DAYS))("%s gives twelve windows, within 5 cm of its published position", (station) => {
    const result = resultOf(station);
    expect([result.windows.length, result.failedWindows]).toEqual([12, []]);
    expect(result.windows.filter(({ quality }) => quality.grade === "rejected")).toEqual([]);
    expect(compare(gnssDir, station, result).positionM).toBeLessThan(0.05);
    const chiSquare = median(result.windows.map(({ diagnostics }) => diagnostics.reducedChiSquare));
    expect(Math.abs(Math.log2(chiSquare))).toBeLessThan(1);
  });

  it.each(["ESBC", "EIJS", "DELF", "HERT", "HERS"])("%s is within 12 mm RMS of RTKLIB's zenith delay", (station) => {
    const { rtklibRmsM, columnRtklibRmsM } = compare(gnssDir, station, resultOf(station));
    expect(Math.max(rtklibRmsM, columnRtklibRmsM)).toBeLessThan(0.012);
  });

  it.each(["ESBC", "TOW2", "SPC1", "SPS1"])(
    "%s has steady humidity at the ground, and blames no sign or unit",
    (station) => {
      const result = resultOf(station);
      expect(groundJumpGPerKg(result)).toBeLessThan(1);
      expect(JSON.stringify(result)).not.toMatch(/wrongScale|sign (or|and its) unit/);
    },
  );

  it.each(["ESBC", "EIJS", "DELF", "HERT", "TOW2"])(
    "%s predicts a pass left out far better than its zenith delay does",
    (station) => {
      const { fromDay, fromDelay } = leftOutErrorsM(resultOf(station));
      expect(fromDay.pooled).toBeLessThan(0.8 * fromDelay.pooled);
    },
  );

  it("SPS1 keeps no slip of a fifth of a metre", () => {
    const fits = resultOf("SPS1").windows.flatMap(({ diagnostics }) => diagnostics.passes);
    const stepsM = fits.flatMap(({ residual, elevationDeg }) =>
      residual.slice(1).flatMap((valueM, i) => (elevationDeg[i] > 2 ? Math.abs(valueM - residual[i]) : [])),
    );
    expect(fits.length).toBeGreaterThan(160);
    expect(Math.max(...stepsM)).toBeLessThan(0.2);
  });

  it("ROAP is within 8 mm RMS of the IGS's zenith delay, and within its own error", () => {
    const { igsRmsM } = compare(gnssDir, "ROAP", resultOf("ROAP"));
    expect(igsRmsM).toBeLessThan(Math.min(0.008, rms(resultOf("ROAP").zenithDelay.totalSigmaM)));
  });

  it("HERT and HERS, 140 m apart, agree within their error bars and 1.5 mm RMS of water", () => {
    const pairs = resultOf("HERT").windows.map((window, i) => [window, resultOf("HERS").windows[i]]);
    const differencesMm = pairs.map(([a, b]) => a.column.precipitableWaterMm - b.column.precipitableWaterMm);
    expect(rms(differencesMm)).toBeLessThan(1.5);
    for (const [i, [a, b]] of pairs.entries()) {
      expect(Math.abs(differencesMm[i])).toBeLessThan(
        Math.hypot(a.column.precipitableWaterSigmaMm, b.column.precipitableWaterSigmaMm),
      );
      const sigmas = a.profile.refractivity.map(
        (value, k) =>
          Math.abs(value - b.profile.refractivity[k]) /
          Math.hypot(a.profile.refractivitySigma[k], b.profile.refractivitySigma[k]),
      );
      expect(Math.max(...sigmas)).toBeLessThan(2);
    }
  });

  it("Esbjerg's excess paths are those of an independent program, to a centimetre in the median pass", () => {
    const cases = gunzipSync(readFileSync(sharedPath("cases/real-esbjerg.jsonl.gz")))
      .toString()
      .trim()
      .split("\n");
    const theirsM = new Map(
      cases
        .flatMap((line) => JSON.parse(line).request.passes)
        .flatMap(({ satellite, observations }) => observations.map((o) => [satellite + o.time, o.excessPathM])),
    );
    const spreadsM = resultOf("ESBC")
      .windows.flatMap(({ request }) => request.passes)
      .flatMap(({ satellite, observations }) => {
        const differencesM = observations
          .map((o) => o.excessPathM - theirsM.get(satellite + o.time))
          .filter(Number.isFinite);
        return differencesM.length > 20 ? [rms(differencesM.map((valueM) => valueM - median(differencesM)))] : [];
      });
    expect(spreadsM.length).toBeGreaterThan(90);
    expect(median(spreadsM)).toBeLessThan(0.01);
  });

  it("TOW2 uses GLONASS with no navigation file, but not R17, whose orbit is a copy of G32's", () => {
    const { positioning, flags } = resultOf("TOW2");
    expect(positioning.systems).toEqual(["glonass", "gps"]);
    expect(flags.find(({ code }) => code === "satelliteLeftOut").detail).toContain("R17");
  });
});
