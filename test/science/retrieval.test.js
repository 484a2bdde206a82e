import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { HUMIDITY_AT } from "../../dist/atmosphere/levels.js";
import { InputError, retrieve } from "../../dist/index.js";
import { mean, rms } from "../../dist/inversion/statistics.js";
import { check } from "../../dist/schemas/check.js";
import { RetrievalResult } from "../../dist/schemas/retrieval-result.js";
import { paperProblems } from "../support/paper-problem.js";
import { ASCENTS, example, flagCodes, lowError, nonFinite, range, world } from "../support/passes.js";
import { textbookRetrieval } from "../support/textbook.js";

/** Errors over all the made-up ascents. */
function closedLoop(requestOf) {
  const runs = ASCENTS.map((_, i) => world(i)).map((sky) => ({ result: retrieve(requestOf(sky)), truth: sky.truth }));
  const over = (pick) => rms(runs.map(pick));
  return {
    results: runs.map(({ result }) => result),
    n: over(({ result, truth }) => lowError(result.profile.refractivity, truth.refractivity)),
    priorN: over(({ result, truth }) => lowError(result.diagnostics.prior.refractivity, truth.refractivity)),
    waterMm: over(({ result, truth }) => result.column.precipitableWaterMm - truth.precipitableWaterMm),
    freedom: mean(runs.map(({ result }) => result.diagnostics.degreesOfFreedom)),
    chiSquare: mean(runs.map(({ result }) => result.diagnostics.reducedChiSquare)),
  };
}

describe("the inversion", () => {
  test("matches the paper's iteration written as in a textbook", () => {
    const request = example("paper");
    request.options = { ...request.options, averagingKernel: true, errorCovariance: true };
    request.surface = { pressureHpa: 992, temperatureK: 282.95, vaporPressureHpa: 9.03 };
    const { profile, diagnostics } = retrieve(request);
    const expected = textbookRetrieval(paperProblems(request, 4).refractivity);
    // The textbook's prior is linear in N; ours is linear in temperature and humidity.
    for (const [i, n] of profile.refractivity.entries()) {
      const sigma = Math.sqrt(expected.errors.get(i, i));
      expect(Math.abs(n - expected.unknowns[i])).toBeLessThan(0.05 * sigma);
      expect(Math.abs(profile.refractivitySigma[i] / sigma - 1)).toBeLessThan(0.05);
      expect(diagnostics.matrices.errorCovariance[i][i]).toBeCloseTo(profile.refractivitySigma[i] ** 2, 3);
      expect(Math.abs(diagnostics.matrices.averagingKernel[i][i] - expected.averagingKernel.get(i, i))).toBeLessThan(
        0.005,
      );
    }
  });

  test("matches the textbook's temperature and humidity, given the same unknowns", () => {
    const { profile } = retrieve(example("paper"));
    const { unknowns, errors } = textbookRetrieval(paperProblems(example("paper"), 5).joint);
    for (const [i, q] of profile.specificHumidityGPerKg.entries()) {
      const at = HUMIDITY_AT + i;
      expect(Math.abs(q - unknowns[at]) / Math.sqrt(errors.get(at, at))).toBeLessThan(0.03);
      expect(Math.abs(profile.temperatureK[i] - unknowns[i]) / Math.sqrt(errors.get(i, i))).toBeLessThan(0.03);
      expect(Math.abs(profile.specificHumiditySigmaGPerKg[i] / Math.sqrt(errors.get(at, at)) - 1)).toBeLessThan(0.02);
    }
  });

  test.each([
    ["statistical", true],
    ["statistical", false],
    ["tikhonov", true],
    ["tikhonov", false],
  ])("by the %s method improves on its first guess (surface values: %s)", (method, withSurface) => {
    const loop = closedLoop((sky) =>
      sky.request([sky.excessPath()], { ...(withSurface && { surface: sky.surface }), options: { method } }),
    );
    expect(loop.n).toBeLessThan(0.7 * loop.priorN);
    for (const result of loop.results) {
      check(RetrievalResult, result);
      expect(result.quality.grade).toBe("good");
      expect(result.provenance).toMatchObject({ method, firstGuess: withSurface ? "surface" : "ensembleMean" });
      expect(result.diagnostics.alpha > 0).toBe(method === "tikhonov");
    }
  });

  test("by Tikhonov's method learns at 1 m of noise, and is never much worse than its first guess", () => {
    const at = (sigmaM, statedM = sigmaM, tikhonov = undefined) =>
      closedLoop((sky) =>
        sky.request([{ ...sky.excessPath({ elevationsDeg: range(0.5, 5.5, 11), sigmaM }), sigmaM: statedM }], {
          options: { method: "tikhonov", tikhonov },
        }),
      );
    const metre = at(1);
    expect(metre.n).toBeLessThan(metre.priorN);
    for (const loop of [at(5), at(50), at(1, 0.05)]) expect(loop.n).toBeLessThan(1.1 * loop.priorN);
    // Even when told to fit 5 m of noise exactly.
    const forced = at(5, 5, { dataErrorM: 0, incompatibilityM: 0 });
    expect(forced.n).toBeLessThan(1.3 * forced.priorN);
  });

  test("by Tikhonov's method fits to the δ that the user sets", () => {
    const sky = world(1);
    const options = { method: "tikhonov", tikhonov: { dataErrorM: 0.08, kernelErrorM: 0.02, incompatibilityM: 0 } };
    expect(retrieve(sky.request([sky.excessPath()], { options })).diagnostics.passes[0].residualRms).toBeCloseTo(
      0.1,
      3,
    );
  });

  test("does not depend on a pass's constant or on the order of its observations", () => {
    const sky = world(2);
    const pass = sky.excessPath();
    const moved = pass.observations.map((o) => ({ ...o, excessPathM: o.excessPathM - 2e7 })).reverse();
    const [first, second] = [pass, { ...pass, observations: moved }].map(
      (one) => retrieve(sky.request([one])).profile.refractivity,
    );
    expect(lowError(first, second)).toBeLessThan(1e-3);
  });

  test("stops at its cap and says so", () => {
    const result = retrieve({ ...example("paper"), options: { horizontalStructure: "none", maxIterations: 1 } });
    expect(result.diagnostics).toMatchObject({ converged: false, iterations: 1 });
    expect(flagCodes(result)).toContain("notConverged");
    expect(result.quality.grade).not.toBe("good");
  });

  test("bins dense data and loses nothing by it", () => {
    const sky = world(4);
    const dense = retrieve(
      sky.request([sky.excessPath({ elevationsDeg: range(0.2, 10, 5000), sigmaM: 0.2, stepS: 0.25 })]),
    );
    const sparse = retrieve(sky.request([sky.excessPath()]));
    expect(dense.diagnostics).toMatchObject({ observationCount: 5000, edits: [] });
    expect(dense.diagnostics.passes[0].residual.length).toBeLessThan(70);
    expect(dense.diagnostics.reducedChiSquare).toBeLessThan(1.6);
    expect(Math.abs(dense.diagnostics.degreesOfFreedom - sparse.diagnostics.degreesOfFreedom)).toBeLessThan(0.15);
  });

  test("finds a horizontal gradient", () => {
    const sky = world(5);
    const passes = range(0, 330, 12).map((azimuthDeg) => {
      const pass = sky.excessPath({ azimuthDeg, elevationsDeg: range(2, 12, 30) });
      for (const o of pass.observations) {
        const angle = (o.elevationDeg * Math.PI) / 180;
        o.excessPathM +=
          (0.001 * Math.sin((azimuthDeg * Math.PI) / 180)) / (Math.sin(angle) * Math.tan(angle) + 0.0032);
      }
      return pass;
    });
    const { gradients } = retrieve(sky.request(passes, { options: { horizontalStructure: "typical" } })).diagnostics;
    expect(Math.abs(gradients.eastMm - 1)).toBeLessThan(0.25);
    expect(Math.abs(gradients.northMm)).toBeLessThan(0.1);
  });
});

describe("kinds of pass", () => {
  test.each([
    ["GPS", { frequenciesHz: [1575.42e6, 1227.6e6] }],
    ["GLONASS", { frequenciesHz: [1603.6875e6, 1247.3125e6] }],
    ["Galileo", { frequenciesHz: [1176.45e6, 1575.42e6] }],
    [
      "Transit, with an orbit error",
      { frequenciesHz: [399.968e6, 149.988e6], altitudeM: 1_075_000, orbitErrorM: [12, -15, 9], orbitSigmaM: 15 },
    ],
  ])("carrier phases of %s give the profile through an ionosphere", (_, settings) => {
    const loop = closedLoop((sky) => sky.request([sky.carrierPhase(settings)], { surface: sky.surface }));
    expect(loop.n).toBeLessThan(0.8 * loop.priorN);
    expect(Math.abs(loop.chiSquare - 1)).toBeLessThan(0.15);
    expect(loop.results.flatMap(({ diagnostics }) => diagnostics.edits)).toEqual([]);
  });

  const KINDS = [
    ["bending", (sky, noise) => sky.bending(noise), [1, 10, 1000]],
    ["Doppler", (sky, noise) => sky.doppler(noise), [0.002, 0.05, 2]],
    ["one-carrier Doppler", (sky, noise) => sky.doppler(noise, [4e8]), [0.002, 0.05, 2]],
  ];
  test.each(KINDS.flatMap((kind) => ["statistical", "tikhonov"].map((method) => [kind[0], method, kind[1], kind[2]])))(
    "%s, by the %s method, closes the loop and loses its information as noise grows",
    (_, method, passOf, noises) => {
      const [fine, coarse, useless] = noises.map((noise) =>
        closedLoop((sky) => sky.request([passOf(sky, noise)], { options: { method } })),
      );
      expect(fine.n).toBeLessThan(0.7 * fine.priorN);
      expect(Math.abs(fine.chiSquare - 1.05)).toBeLessThan(0.2);
      expect(fine.n).toBeLessThan(coarse.n);
      expect(coarse.n).toBeLessThan(useless.n);
      expect(Math.abs(useless.n / useless.priorN - 1)).toBeLessThan(0.1);
      expect(useless.freedom).toBeLessThan(0.3);
      expect(flagCodes(useless.results[0])).toContain("littleInformation");
    },
  );
});

describe("humidity", () => {
  const withSurface = (more) =>
    closedLoop((sky) => sky.request([sky.excessPath()], { surface: sky.surface, ...more(sky) }));

  test("is better joint than by the lapse rate, and better by the lapse-rate way with true temperatures", () => {
    const lapse = withSurface(() => ({ options: { humidity: "lapseRate" } }));
    const known = withSurface(({ air }) => ({
      temperatureProfile: { heightM: air.grid.heightM, temperatureK: [...air.temperatureK] },
      options: { humidity: "lapseRate" },
    }));
    expect(withSurface(() => ({})).waterMm).toBeLessThan(0.6 * lapse.waterMm);
    expect(known.waterMm).toBeLessThan(0.5 * lapse.waterMm);
  });

  test("is consistent between its measures, with N, and with the column", () => {
    const sky = world(6);
    const { profile, column } = retrieve({ ...sky.request([sky.excessPath()], { surface: sky.surface }), options: {} });
    let waterMm = 0;
    for (const [i, e] of profile.vaporPressureHpa.entries()) {
      const [p, t] = [profile.pressureHpa[i], profile.temperatureK[i]];
      expect(profile.refractivity[i]).toBeCloseTo((77.607 * p) / t - (6.007 * e) / t + (3.747e5 * e) / t ** 2, 3);
      expect(profile.specificHumidityGPerKg[i]).toBeCloseTo((622 * e) / (p - 0.378 * e), 4);
      expect(profile.vaporDensityGPerM3[i]).toBeCloseTo((216.7 * e) / t, 4);
      expect(profile.modifiedRefractivity[i]).toBeCloseTo(profile.refractivity[i] + 0.157 * profile.heightM[i], 2);
      if (i)
        waterMm +=
          ((profile.vaporDensityGPerM3[i] + profile.vaporDensityGPerM3[i - 1]) *
            (profile.heightM[i] - profile.heightM[i - 1])) /
          2000;
    }
    expect(column.precipitableWaterMm).toBeCloseTo(waterMm, 1);
    expect(Math.abs(column.precipitableWaterFromDelayMm - waterMm)).toBeLessThan(1);
    expect(Math.abs(column.precipitableWaterFromRegressionMm - waterMm)).toBeLessThan(3);
  });

  test.each([
    ["dry", 2.31, 70],
    ["moist", 2.6, 100],
  ])(
    "stays between zero and saturation, and keeps the delay, in air too %s for the prior",
    (_, totalM, relativeHumidityPct) => {
      const surface = { pressureHpa: 1005, temperatureK: 290, relativeHumidityPct };
      const { profile, column } = retrieve({
        ...world(0).request([], { surface, zenithDelay: { totalM, sigmaM: 0.001 } }),
        options: {},
      });
      expect(Math.min(...profile.specificHumidityGPerKg)).toBeGreaterThan(0);
      expect(Math.max(...profile.relativeHumidityPct)).toBeLessThan(103);
      expect(
        Math.min(...profile.relativeHumidityPct.slice(0, 25)) < 4 || Math.max(...profile.relativeHumidityPct) > 100,
      ).toBe(true);
      // Clipping would have changed the column.
      expect(Math.abs(column.zenithTotalDelayM - totalM)).toBeLessThan(0.003);
    },
  );

  test("says which surface values were measured, and takes humidity in any form", () => {
    const sky = world(7);
    const passes = [sky.excessPath()];
    const run = (surface) => retrieve(sky.request(passes, { surface }));
    const sources = ({ surface }) => Object.values(surface).map(({ source }) => source);
    const dry = { pressureHpa: 1010, temperatureK: 288.15 };
    // Saturation is 17.04 hPa at 15 °C and 12.27 hPa at 10 °C.
    const forms = [
      { vaporPressureHpa: 12.27 },
      { relativeHumidityPct: 72 },
      { dewPointK: 283.15 },
      { refractivity: 327.14 },
    ].map((form) => run({ ...dry, ...form }));
    for (const { profile } of forms)
      expect(lowError(profile.refractivity, forms[0].profile.refractivity)).toBeLessThan(0.2);
    expect(sources(forms[0])).toEqual(["measured", "measured", "measured", "derived"]);
    expect(sources(forms[3])).toEqual(["measured", "measured", "derived", "measured"]);
    expect(sources(run({ pressureHpa: 1010 }))).toEqual(["measured", "assumed", "assumed", "assumed"]);
  });
});

describe("extra information", () => {
  test("a zenith delay alone gives the water, flagged", () => {
    const loop = closedLoop((sky) =>
      sky.request([], { surface: sky.surface, zenithDelay: { totalM: sky.zenithDelayM, sigmaM: 0.002 } }),
    );
    expect(loop.waterMm).toBeLessThan(0.4);
    expect(loop.results[0].quality).toMatchObject({
      grade: "degraded",
      flags: [{ code: "noLowElevations", threshold: 5 }],
    });
  });

  test("a background becomes the prior mean, with its own errors", () => {
    const loop = closedLoop((sky) => {
      const count = sky.air.grid.heightM.findIndex((h) => h > 8000);
      const [heightM, temperatureK, specificHumidityGPerKg] = [
        sky.air.grid.heightM,
        sky.air.temperatureK,
        sky.air.humidityGPerKg,
      ].map((all) => [...all.slice(0, count)]);
      const background = {
        heightM,
        temperatureK,
        specificHumidityGPerKg,
        temperatureSigmaK: 0.5,
        relativeHumiditySigmaPct: 5,
      };
      return sky.request([sky.excessPath()], { background, surface: { pressureHpa: sky.surface.pressureHpa } });
    });
    expect(loop.priorN).toBeLessThan(0.3);
    expect(loop.n).toBeLessThan(0.8);
    expect(loop.results[0].provenance.firstGuess).toBe("background");
    expect(loop.results[0].diagnostics.prior.refractivitySigma[4]).toBeLessThan(4);
  });

  test("a coarse background is not trusted between its points", () => {
    const background = { heightM: [0, 10_000], temperatureK: [290, 228], specificHumidityGPerKg: [9, 0.05] };
    const [coarse, none] = [{ background }, {}].map(
      (more) => retrieve(world(0).request([], { ...more, zenithDelay: { totalM: 2.4, sigmaM: 1 } })).profile,
    );
    expect(coarse.temperatureSigmaK[0]).toBeCloseTo(1.5, 1);
    expect(coarse.temperatureSigmaK[20] / none.temperatureSigmaK[20]).toBeCloseTo(1, 1);
    expect(Math.abs(coarse.specificHumidityGPerKg[20] - none.specificHumidityGPerKg[20])).toBeLessThan(1);
  });

  test("the user's heights hold for every list", () => {
    const { profile, diagnostics } = retrieve({ ...example("paper"), options: { outputHeightsM: [0, 333, 12_500] } });
    expect(profile.heightM).toEqual([0, 333, 12_500]);
    const lists = [
      ...Object.values(profile),
      diagnostics.errorReduction,
      diagnostics.verticalResolutionM,
      diagnostics.prior.refractivity,
    ];
    expect(new Set(lists.map(({ length }) => length))).toEqual(new Set([3]));
  });

  test("a duct that the passes cannot resolve is not claimed, even where the first guess holds one", () => {
    const background = {
      heightM: [0, 500, 750, 5000],
      temperatureK: [298, 293, 299, 272],
      specificHumidityGPerKg: [15, 14, 3, 1],
      relativeHumiditySigmaPct: 3,
    };
    const { profile, propagation } = retrieve(
      world(0).request([], { background, zenithDelay: { totalM: 2.45, sigmaM: 0.05 } }),
    );
    expect(profile.modifiedRefractivity[3]).toBeLessThan(profile.modifiedRefractivity[2]);
    expect(propagation.ducts).toEqual([]);
    expect(propagation.gradientPerKm).toBeCloseTo(profile.refractivity[4] - profile.refractivity[0], 3);
    expect(propagation.effectiveRadiusFactor).toBeCloseTo(157 / (157 + propagation.gradientPerKm), 3);
  });
});

test("any valid request ends in a finite, physical result or a named error", () => {
  const number = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);
  const power = (min, max) => number(min, max).map((x) => 10 ** x);
  const optional = (record) => fc.record(record, { requiredKeys: [] });
  const sky = world(0);
  const pass = fc
    .tuple(
      fc.constantFrom(
        sky.excessPath(),
        sky.excessPath({ elevationsDeg: range(-0.4, 3, 6), azimuthDeg: 10, stepS: 30 }),
        sky.bending(1),
      ),
      number(0.5, 1.6),
      power(-4, 2),
      number(-3, 3),
      power(-3, 3),
      fc.nat(49),
    )
    .map(([{ observations, ...rest }, factor, sigma, shiftDeg, spike, at]) => {
      const [key, sigmaKey] = rest.kind === "bending" ? ["bendingArcsec", "sigmaArcsec"] : ["excessPathM", "sigmaM"];
      const changed = observations.map((o, i) => ({
        ...o,
        elevationDeg: o.elevationDeg + (at % 3 ? 0 : shiftDeg),
        [key]: o[key] * factor + (i === at ? spike : 0),
      }));
      return { ...rest, [sigmaKey]: sigma, observations: changed };
    });
  const request = fc.record(
    {
      station: fc.record({
        latitudeDeg: number(-90, 90),
        longitudeDeg: number(-180, 180),
        altitudeM: fc.oneof(fc.constant(0), number(-500, 6000)),
      }),
      time: fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true }).map((date) => date.toISOString()),
      passes: fc.array(pass, { maxLength: 3 }),
      surface: optional({
        temperatureK: number(180, 335),
        relativeHumidityPct: number(0, 105),
        refractivity: number(100, 520),
      }),
      zenithDelay: fc.record({ totalM: number(0.8, 3.2), sigmaM: power(-4, 0) }),
      options: optional({
        method: fc.constantFrom("statistical", "tikhonov"),
        humidity: fc.constant("lapseRate"),
        horizontalStructure: fc.constant("none"),
      }),
    },
    { requiredKeys: ["station", "time", "passes"] },
  );
  let finished = 0;
  fc.assert(
    fc.property(request, (value) => {
      try {
        const result = retrieve(value);
        expect(nonFinite(result)).toEqual([]);
        expect(
          Math.min(
            ...result.profile.specificHumidityGPerKg,
            ...result.profile.refractivity,
            result.column.precipitableWaterMm,
          ),
        ).toBeGreaterThanOrEqual(0);
        finished++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(finished).toBeGreaterThan(150);
});
