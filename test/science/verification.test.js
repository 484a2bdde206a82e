import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { readSoundings, renderResult, retrieve, verify } from "../../dist/index.js";
import { check } from "../../dist/schemas/check.js";
import { VerificationResult } from "../../dist/schemas/verification.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

// Isothermal air whose vapour falls exponentially has its refractivity and water in closed form.
const KELVIN = 280;
const vaporHpa = (altitudeM) => 8 * Math.exp(-altitudeM / 2000);
const humidityGPerKg = (e, p) => (622 * e) / (p - 0.378 * e);
/** From dP/dz = −g (P − 0.378 e) / RT, with gravity at 45° and 2 km. */
function pressureHpa(altitudeM) {
  const scaleM = (287.05 * KELVIN) / 9.8;
  const moist = 0.378 / (1 - scaleM / 2000);
  return (1000 - moist * 8) * Math.exp(-altitudeM / scaleM) + moist * vaporHpa(altitudeM);
}
const refractivityAt = (z) =>
  (77.607 * pressureHpa(z) - 6.007 * vaporHpa(z)) / KELVIN + (3.747e5 * vaporHpa(z)) / KELVIN ** 2;
const waterAboveMm = (altitudeM) => ((216.7 * vaporHpa(altitudeM)) / KELVIN) * 2;

const at = (hour) => new Date(Date.UTC(2024, 5, 1) + 3_600_000 * hour).toISOString().replace(".000", "");

function sonde(hour, { groundM = 0, topM = 20_000, ...changes } = {}) {
  const altitudeM = Array.from({ length: (topM - groundM) / 50 + 1 }, (_, i) => groundM + 50 * i);
  return {
    ...{
      station: `launch ${groundM}`,
      time: at(hour),
      latitudeDeg: 45,
      longitudeDeg: 0,
      altitudeKind: "geometric",
      altitudeM,
    },
    pressureHpa: altitudeM.map(pressureHpa),
    temperatureK: altitudeM.map(() => KELVIN),
    vaporPressureHpa: altitudeM.map(vaporHpa),
    ...changes,
  };
}

const HEIGHTS_M = Array.from({ length: 41 }, (_, i) => 250 * i);

/** A result that is off by `off` N-units, a tenth of it in g/kg and half in mm; its other estimates by 2 and 4 times that. */
function profile(hour, off, { altitudeM = 0, grade = "good", latitudeDeg = 45.5, id = "A" } = {}) {
  const values = (times) => ({
    refractivity: HEIGHTS_M.map((h) => refractivityAt(altitudeM + h) + times * off),
    refractivitySigma: HEIGHTS_M.map(() => 2),
    specificHumidityGPerKg: HEIGHTS_M.map(
      (h) => humidityGPerKg(vaporHpa(altitudeM + h), pressureHpa(altitudeM + h)) + (times * off) / 10,
    ),
    specificHumiditySigmaGPerKg: HEIGHTS_M.map(() => 0.2),
    precipitableWaterMm: waterAboveMm(altitudeM) + (times * off) / 2,
    precipitableWaterSigmaMm: 1,
  });
  return {
    station: { id, latitudeDeg, longitudeDeg: 0, altitudeM },
    time: at(hour),
    profile: { heightM: HEIGHTS_M, ...values(1) },
    column: values(1),
    withoutPasses: { profile: values(2), column: values(2) },
    quality: { grade },
    diagnostics: { prior: values(4) },
  };
}

describe("the figures", () => {
  const result = verify({ windows: [profile(0, 3), profile(12, -1.5)] }, [sonde(0), sonde(12)]);

  test("are the bias, RMS and shares of errors that are known", () => {
    check(VerificationResult, result);
    const expected = (times, scale, shares, digits) => ({
      bias: expect.closeTo(0.75 * times * scale, digits),
      rms: expect.closeTo(Math.hypot(3, 1.5) * Math.SQRT1_2 * times * scale, digits),
      statedSigma: 2 * scale,
      withinOneSigmaPct: shares[0],
      withinTwoSigmaPct: shares[1],
    });
    for (const [name, times, shares] of [
      ["retrieval", 1, [50, 100]],
      ["withoutPasses", 2, [0, 50]],
      ["prior", 4, [0, 0]],
    ]) {
      expect(result.estimates[name]).toMatchObject({
        refractivity: { layer: expected(times, 1, shares, 1) },
        specificHumidityGPerKg: { layer: expected(times, 0.1, shares, 2) },
        precipitableWaterMm: expected(times, 0.5, shares, 1),
      });
    }
    expect(result.estimates.retrieval.specificHumidityGPerKg.byHeight.bias).toEqual(
      HEIGHTS_M.map(() => expect.closeTo(0.075, 2)),
    );
    // Half a degree of the meridian at 45°.
    expect(result.matches[0].distanceKm).toBeCloseTo(55.6, 0);
  });

  test("are the same in the CSV, and the picture has all three estimates", async () => {
    const rows = parse(await renderResult("verification", result, "csv"), { columns: true });
    expect(rows).toHaveLength(3 * (1 + 2 * 42));
    const row = rows.find(
      (r) => r.estimate === "prior" && r.quantity === "refractivity_n_units" && r.height_m === "1000",
    );
    expect([row.pair_count, row.rms, row.flags]).toEqual([
      "2",
      String(result.estimates.prior.refractivity.byHeight.rms[4]),
      "fewPairs",
    ]);
    const svg = String(await renderResult("verification", result, "svg"));
    expect(svg).toMatch(/closer in 2 of 2 pairs.*Retrieval.*Zenith delay alone.*Prior/s);
    expect(svg).not.toMatch(/NaN|undefined/);
  });

  test("compare equal altitudes, and only those that the sonde measured", () => {
    const high = verify(profile(0, 0, { altitudeM: 800 }), [sonde(0, { topM: 7000 })]);
    expect(high.heightM.at(-1)).toBe(6000);
    expect(high.estimates.retrieval.refractivity.layer.rms).toBeLessThan(0.1);
    expect(verify(profile(0, 0, { altitudeM: 800 }), [sonde(0)]).matches[0].sonde.precipitableWaterMm).toBeCloseTo(
      waterAboveMm(800),
      1,
    );
    const low = verify(profile(0, 0), [sonde(0, { groundM: 100 })]);
    expect(low.heightM[0]).toBe(250);
    expect(low.matches[0].sonde.precipitableWaterMm).toBeCloseTo(waterAboveMm(0), 1);
  });
});

describe("pairs", () => {
  test("take each station's nearest profile: the earlier of two, in its last revision", () => {
    const profiles = [profile(11, 9), profile(13, 5), profile(11, 1), profile(12.5, 2, { id: "B" }), profile(9, 7)];
    const { matches } = verify(profiles, [sonde(12)]);
    expect(matches.map((m) => [m.station.id, m.offsetS, Math.round(m.estimates.retrieval.refractivityRms)])).toEqual([
      ["A", 3600, 1],
      ["B", -1800, 2],
    ]);
  });

  test("leave out, and count, the sondes that have none", () => {
    const profiles = [profile(0, 1), profile(12, 50, { grade: "rejected" })];
    const { time, ...undated } = sonde(0.1);
    const sondes = [
      sonde(0),
      undated,
      sonde(6),
      sonde(0.5, { latitudeDeg: 47 }),
      sonde(0, { groundM: 400 }),
      sonde(12),
    ];
    const { matches, skipped } = verify(profiles, sondes);
    expect(matches).toHaveLength(1);
    expect(skipped.map(({ reason }) => reason)).toEqual(
      [/no date/, /within 5400 s/, /100 km/, /300 m above/, /rejected/].map((words) => expect.stringMatching(words)),
    );
    expect(verify(profiles, sondes, { withinS: 21_600, withinKm: 200 }).matches).toHaveLength(3);
  });

  test("that are none give an error with the nearest miss", () => {
    expect(() => verify(profile(0, 1), [sonde(48), sonde(3)])).toThrow(
      /01T03:00:00Z: No profile .* nearest is of 2024-06-01T00/,
    );
    expect(() => verify(profile(0, 1), [sonde(3), sonde(0, { latitudeDeg: 47 })])).toThrow(/distance is 16[78] km/);
    expect(() => verify({ passes: [] }, [sonde(0)])).toThrow(/holds no profile/);
  });

  test("tell where the sonde's file was the profile's background", () => {
    const { ascents } = readSoundings([{ name: "june/a.json", bytes: Buffer.from(JSON.stringify(sonde(0))) }]);
    const codes = (source) =>
      verify({ ...profile(0, 1), departure: { source } }, ascents).flags.map(({ code }) => code);
    expect([codes("a.json"), codes("gfs.grib2")]).toEqual([["sondeWasBackground", "fewPairs"], ["fewPairs"]]);
  });

  test("tell of a sonde with no position, and of an older result with no estimate without the passes", () => {
    const { withoutPasses, ...older } = profile(12, 1);
    const { latitudeDeg, longitudeDeg, ...unplaced } = sonde(12);
    const { estimates, flags } = verify([profile(0, 1), older], [sonde(0), unplaced]);
    expect(Object.keys(estimates)).toEqual(["retrieval", "prior"]);
    expect(flags.map(({ code }) => code)).toEqual(["fewPairs", "sondeUnplaced", "noZenithDelayAlone"]);
  });
});

describeWithShared("real ascents", () => {
  test("give the errors that the acceptance cases' own truth gives", () => {
    const read = (...path) => readFileSync(sharedPath(...path));
    const cases = String(gunzipSync(read("cases/brisbane-station.jsonl.gz")))
      .trim()
      .split("\n")
      .slice(0, 8)
      .map((line) => JSON.parse(line));
    const results = cases.map(({ request }) => retrieve({ ...request, options: { horizontalStructure: "none" } }));
    const { ascents } = readSoundings([{ name: "test", bytes: read("data/soundings/brisbane-test.jsonl.gz") }]);
    const { matches } = verify(results, ascents, { withinS: 0 });
    expect(matches).toHaveLength(8);
    for (const [i, { request, truth }] of cases.entries()) {
      const match = matches.find(({ time }) => time === request.time);
      const { heightM, refractivity } = results[i].profile;
      const errors = truth.heightM.flatMap((h, j) =>
        h <= 5000 && h % 250 === 0 ? refractivity[heightM.indexOf(h)] - truth.refractivity[j] : [],
      );
      expect(match.estimates.retrieval.refractivityRms).toBeCloseTo(
        Math.hypot(...errors) / Math.sqrt(errors.length),
        0,
      );
      // The cases interpolate the vapour's logarithm, and Raysonde relative humidity, which gives a little more.
      const ratio = match.sonde.precipitableWaterMm / truth.precipitableWaterMm;
      expect(ratio).toBeGreaterThan(0.995);
      expect(ratio).toBeLessThan(1.03);
    }
  });
});
