import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LEVELS_M } from "../../dist/atmosphere/levels.js";
import { curvatureRadiusM } from "../../dist/earth/ellipsoid.js";
import { retrieve, simulate } from "../../dist/index.js";
import { predict } from "../../dist/observations/forward.js";
import { toTrack } from "../../dist/observations/passes.js";
import { Tracer } from "../../dist/rays/tracer.js";
import { ASCENTS, nonFinite, STATION, world } from "../support/passes.js";

const RAD = Math.PI / 180;
const station = { latitudeDeg: 45, longitudeDeg: 0, altitudeM: 0 };
const exponential = (n0, scaleM) => ({ heightM: [0, 100_000], refractivity: [n0, n0 * Math.exp(-100_000 / scaleM)] });
const DUCT = { heightM: [0, 100, 100_000], refractivity: [380, 340, 340 * Math.exp(-99_900 / 7000)] };
const trace = (profile, elevationsDeg, more) =>
  simulate({ station, profile, satelliteAltitudeM: 20_200_000, elevationsDeg, ...more }).rays;

/** The ray equation d(n t)/ds = ∇n by Runge-Kutta in the plane, sharing nothing with the tracer. */
function integrateRay({ heightM, refractivity }, radiusM, apparentRad, satelliteRadiusM) {
  const slopes = ([x, y, px, py]) => {
    const r = Math.hypot(x, y);
    const i = Math.max(
      heightM.findLastIndex((h) => h <= r - radiusM),
      0,
    );
    const rate = Math.log(refractivity[i + 1] / refractivity[i]) / (heightM[i + 1] - heightM[i]);
    const excess = 1e-6 * refractivity[i] * Math.exp(rate * (r - radiusM - heightM[i]));
    const pull = (excess * rate) / r;
    return [px / (1 + excess), py / (1 + excess), pull * x, pull * y, excess];
  };
  const n0 = 1 + 1e-6 * refractivity[0];
  let state = [0, radiusM, n0 * Math.cos(apparentRad), n0 * Math.sin(apparentRad), 0];
  let lengthM = 0;
  for (let h = 0; h < 99_000; h = Math.hypot(state[0], state[1]) - radiusM) {
    // Short steps where the duct's gradient ends.
    const stepM = Math.abs(h - 100) < 2 ? 0.01 : 50;
    const moved = (by, share) => state.map((x, i) => x + share * stepM * by[i]);
    const k1 = slopes(state);
    const k2 = slopes(moved(k1, 0.5));
    const k3 = slopes(moved(k2, 0.5));
    const k4 = slopes(moved(k3, 1));
    state = moved(
      k1.map((k, i) => k + 2 * k2[i] + 2 * k3[i] + k4[i]),
      1 / 6,
    );
    lengthM += stepM;
  }
  const [x, y, px, py, delayM] = state;
  const [tx, ty] = [px, py].map((p) => p / Math.hypot(px, py));
  const along = x * tx + y * ty;
  const restM = Math.sqrt(along ** 2 - x * x - y * y + satelliteRadiusM ** 2) - along;
  const [acrossM, aboveM] = [x + restM * tx, y + restM * ty - radiusM];
  return {
    elevationDeg: Math.atan2(aboveM, acrossM) / RAD,
    delayM,
    curvatureM: lengthM + restM - Math.hypot(acrossM, aboveM),
    bendingArcsec: ((apparentRad - Math.atan2(ty, tx)) / RAD) * 3600,
  };
}

describe("the tracer", () => {
  test.each([
    ["exponential air, GNSS", exponential(315, 7350), 20_200_000, [0.05, 0.5, 2, 10, 60]],
    ["exponential air, low orbit", exponential(315, 7350), 1_075_000, [0.05, 1, 5]],
    ["a surface duct", DUCT, 20_200_000, [0.42, 1]],
  ])("agrees with the ray equation integrated directly: %s", (_, profile, satelliteAltitudeM, apparentsDeg) => {
    const radiusM = curvatureRadiusM(45);
    for (const apparentDeg of apparentsDeg) {
      const direct = integrateRay(profile, radiusM, apparentDeg * RAD, radiusM + satelliteAltitudeM);
      const [ray] = trace(profile, [direct.elevationDeg], { satelliteAltitudeM });
      expect(Math.abs(ray.apparentElevationDeg - apparentDeg) * 3600).toBeLessThan(0.3);
      expect(Math.abs(ray.bendingArcsec - direct.bendingArcsec)).toBeLessThan(0.3);
      expect(Math.abs(ray.excessPathM - direct.delayM - direct.curvatureM)).toBeLessThan(0.0005);
      expect(Math.abs(ray.curvatureM - direct.curvatureM)).toBeLessThan(0.002);
    }
  });

  test("gives the figures of an independent tracer that was checked against RADIATE", () => {
    const rays = trace(exponential(315.3546, 7350), [-0.3, 0, 5, 90], { azimuthDeg: 30 });
    const expected = [
      [89.4418, 83.01626, 0.342239],
      [79.86294, 74.99463, 0.580383],
      [23.51454, 23.33876, 5.180508],
      [2.31785, 2.31785, 90],
    ];
    for (const [i, [excessPathM, alongRayDelayM, apparentDeg]] of expected.entries()) {
      expect(rays[i].excessPathM).toBeCloseTo(excessPathM, 3);
      expect(rays[i].alongRayDelayM).toBeCloseTo(alongRayDelayM, 3);
      expect(rays[i].apparentElevationDeg).toBeCloseTo(apparentDeg, 4);
    }
  });

  test("gives Saastamoinen's zenith delay for dry air, within 1 mm", () => {
    const ascent = { ...ASCENTS[0], vaporPressureHpa: ASCENTS[0].vaporPressureHpa.map(() => 0) };
    const { zenithTotalDelayM } = simulate({
      station: STATION,
      ascent,
      satelliteAltitudeM: 20_200_000,
      elevationsDeg: [90],
    });
    const saastamoinenM = (0.0022768 * ascent.pressureHpa[0]) / (1 - 0.00266 * Math.cos(2 * 55 * RAD) - 0.00028 * 0.02);
    expect(Math.abs(zenithTotalDelayM - saastamoinenM)).toBeLessThan(0.001);
  });

  test("reports what no upward ray reaches, in the order asked", () => {
    const rays = trace(exponential(330, 7350), [5, -2, -0.6]);
    expect(rays.map(({ reached }) => reached)).toEqual([true, false, true]);
    expect(rays[1]).toEqual({ elevationDeg: -2, reached: false });
  });

  test("is good to 3 mm on the retrieval's coarse levels", () => {
    const coarse = new Tracer(
      LEVELS_M,
      Float64Array.from(LEVELS_M, (h) => 350 * Math.exp(-h / 6500)),
    );
    const elevationsDeg = [-0.5, 0, 1, 5, 30, 90];
    const observations = elevationsDeg.map((elevationDeg) => ({ elevationDeg, excessPathM: 0 }));
    const { samples } = toTrack({ kind: "excessPath", satelliteAltitudeM: 20_200_000, observations }, 0, station);
    for (const [i, ray] of trace(exponential(350, 6500), elevationsDeg).entries()) {
      expect(Math.abs(coarse.trace(samples[i]).excessPathM - ray.excessPathM)).toBeLessThan(0.003);
    }
  });

  test("ends with finite rays or none, in any air", () => {
    const layers = fc.array(fc.tuple(fc.integer({ min: 1, max: 9000 }), fc.integer({ min: 0, max: 1000 })), {
      minLength: 1,
      maxLength: 8,
    });
    const elevations = fc.array(fc.double({ min: -5, max: 90, noNaN: true }), { minLength: 1, maxLength: 6 });
    fc.assert(
      fc.property(
        layers,
        elevations,
        fc.integer({ min: 150_000, max: 5e7 }),
        (steps, elevationsDeg, satelliteAltitudeM) => {
          const profile = { heightM: [0], refractivity: [300] };
          for (const [riseM, n] of [...steps, [500, 50]]) {
            profile.heightM.push(profile.heightM.at(-1) + riseM);
            profile.refractivity.push(n);
          }
          const rays = trace(profile, elevationsDeg, { satelliteAltitudeM });
          expect(nonFinite(rays)).toEqual([]);
          for (const ray of rays) expect(ray.reached ? ray.curvatureM : 0).toBeGreaterThan(-1e-3);
        },
      ),
      { seed: 1, numRuns: 150 },
    );
  });
});

describe("the kernel", () => {
  const sky = world(0);
  const smooth = Float64Array.from(LEVELS_M, (h) => 330 * Math.exp(-h / 7000));
  const ducted = smooth.map((n, i) => n + 45 * Math.max(1 - LEVELS_M[i] / 150, 0));
  const passes = [sky.excessPath(), sky.bending(1), sky.doppler(0.01)];

  test.each(
    passes.flatMap((pass) => [
      [pass.kind, "smooth", pass, smooth],
      [pass.kind, "ducted", pass, ducted],
    ]),
  )("of %s matches finite differences in %s air", (_, __, pass, refractivity) => {
    const track = toTrack(pass, 0, STATION);
    for (const sample of [0, 5, 49].map((i) => track.samples[i])) {
      const kernel = new Float64Array(LEVELS_M.length);
      predict(track, sample, new Tracer(LEVELS_M, refractivity), kernel);
      const scale = Math.max(...kernel.map(Math.abs));
      for (const [level, n] of refractivity.entries()) {
        if (n < 5) continue;
        const at = (change) => predict(track, sample, new Tracer(LEVELS_M, refractivity.with(level, n + change)));
        expect(Math.abs((at(0.25) - at(-0.25)) / 0.5 - kernel[level]) / scale).toBeLessThan(0.005);
      }
    }
  });
});

describe("a simulation of an ascent", () => {
  const request = {
    station: STATION,
    ascent: ASCENTS[3],
    satelliteAltitudeM: 20_200_000,
    elevationsDeg: [0.5, 1, 2, 3, 5, 8, 12],
  };

  test.each(["excessPath", "bending"])("returns a request of kind %s that retrieves its water", (kind) => {
    const { retrievalRequest, precipitableWaterMm } = simulate({
      ...request,
      retrievalRequest: { kind, noiseArcsec: 0.2 },
    });
    const { column, diagnostics } = retrieve(JSON.parse(JSON.stringify(retrievalRequest)));
    expect(Math.abs(column.precipitableWaterMm - precipitableWaterMm)).toBeLessThan(
      3 * column.precipitableWaterSigmaMm,
    );
    expect(column.precipitableWaterSigmaMm).toBeLessThan(0.5 * diagnostics.prior.precipitableWaterSigmaMm);
  });

  test("has the same noise for the same seed only", () => {
    const noisy = (seed) => simulate({ ...request, retrievalRequest: { seed } }).retrievalRequest;
    expect(noisy(7)).toEqual(noisy(7));
    expect(noisy(7)).not.toEqual(noisy(8));
  });

  test.each([
    [{ ascent: undefined }, /neither/],
    [{ station: { ...station, altitudeM: 900 } }, /altitudeM: Got 900/],
    [{ ascent: undefined, profile: { heightM: [0, 5, 30], refractivity: [300, 170, 4] } }, /not kilometres/],
    [
      { ascent: { ...ASCENTS[0], vaporPressureHpa: ASCENTS[0].vaporPressureHpa.map((e, i) => (i < 4 ? e : null)) } },
      /humidity stops/,
    ],
  ])("refuses bad input %#", (change, message) => {
    expect(() => simulate({ ...request, ...change })).toThrow(message);
  });
});
