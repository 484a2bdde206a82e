import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { InputError, LimitError, retrieve, retrieveSeries } from "../../dist/index.js";
import { mean, rms } from "../../dist/inversion/statistics.js";
import { advanceSeries } from "../../dist/retrieval/series.js";
import { check } from "../../dist/schemas/check.js";
import { SeriesResult } from "../../dist/schemas/series.js";
import { tabulateEddies } from "../../scripts/science/eddy-modes.js";
import { flagCodes, lowError, nonFinite } from "../support/passes.js";
import { START_S, timeAt, unevenDay } from "../support/uneven-air.js";

const day = unevenDay(3);
const clean = retrieveSeries(day.request);
const run = (more, options) =>
  retrieveSeries({ ...day.request, ...more, options: { ...day.request.options, ...options } });
const edits = ({ windows }) =>
  windows.flatMap(({ diagnostics }) => diagnostics.edits).map(({ pass, reason }) => [pass, reason]);
const apart = (a, b) => rms(a.map((window, i) => lowError(window.profile.refractivity, b[i].profile.refractivity)));
const changed = (pass, byM) => ({
  ...pass,
  observations: pass.observations.map((o, i) => ({ ...o, excessPathM: o.excessPathM + byM(i, o) })),
});

describe("in uneven air", () => {
  const days = [0, 2, 4, 6, 8, 10, 12, 14].map((index) => unevenDay(index));
  const scored = days.flatMap(({ request, truthOf }) =>
    retrieveSeries(request).windows.map((window) => ({ window, truth: truthOf(window) })),
  );
  const error = (pick) => rms(scored.map(({ window, truth }) => lowError(pick(window).refractivity, truth)));

  test("the passes beat the zenith delay and the surface values, and the error bars hold", () => {
    expect(error(({ profile }) => profile)).toBeLessThan(0.96 * error(({ withoutPasses }) => withoutPasses.profile));
    const ratios = scored.flatMap(({ window: { profile }, truth }) =>
      truth.slice(1, 21).map((n, i) => (profile.refractivity[i + 1] - n) / profile.refractivitySigma[i + 1]),
    );
    expect(rms(ratios)).toBeGreaterThan(0.5);
    expect(rms(ratios)).toBeLessThan(1.2);
    expect(new Set(scored.map(({ window }) => window.quality.grade))).toEqual(new Set(["good"]));
  });

  test("each result says what the passes added", () => {
    check(SeriesResult, clean);
    const without = run({ passes: [] });
    for (const [i, { column, withoutPasses }] of clean.windows.entries()) {
      for (const key of ["vaporMeanHeightSigmaM", "waterBelow1500SigmaMm", "waterAbove1500SigmaMm"])
        expect(column[key]).toBeLessThan(0.9 * withoutPasses.column[key]);
      expect(lowError(withoutPasses.profile.refractivity, without.windows[i].profile.refractivity)).toBeLessThan(0.4);
    }
  });

  test("the eddies' strength is fitted to the data", () => {
    const strength = (size) =>
      mean(retrieveSeries(unevenDay(3, { strength: size }).request).windows.map((w) => w.diagnostics.eddyStrength));
    expect(strength(2) / strength(0.5)).toBeGreaterThan(1.6);
  });
});

test("the vapour's mean height and its two layers agree with the profile", () => {
  const [{ profile, column }] = run({}, { outputHeightsM: undefined }).windows;
  const sum = (weightAt) =>
    profile.heightM.slice(1).reduce((total, topM, i) => {
      const [bottomM, density] = [profile.heightM[i], profile.vaporDensityGPerM3];
      return total + (weightAt((topM + bottomM) / 2) * (topM - bottomM) * (density[i] + density[i + 1])) / 2000;
    }, 0);
  expect(column.waterBelow1500Mm).toBeCloseTo(
    sum((h) => Number(h < 1500)),
    1,
  );
  expect(column.waterBelow1500Mm + column.waterAbove1500Mm).toBeCloseTo(column.precipitableWaterMm, 4);
  expect(Math.abs(column.vaporMeanHeightM - sum((h) => h) / sum(() => 1))).toBeLessThan(15);
});

test("the field's zenith delays follow the given ones, and its slant delays the true ones", () => {
  const { time, totalM, totalSigmaM } = clean.zenithDelay;
  expect(time.length).toBeGreaterThan(90);
  for (const given of day.request.zenithDelays) {
    const i = time.findIndex((one) => Date.parse(one) >= Date.parse(given.time));
    expect(Math.abs(totalM[i] - given.totalM)).toBeLessThan(3 * Math.hypot(totalSigmaM[i], 0.002));
  }
  // The made-up passes have no constant, so they are the truth.
  const moved = run({ passes: day.request.passes.map((pass) => changed(pass, () => 1000)) });
  const ratios = moved.slantDelays.flatMap(({ time: times, totalM: pathsM, totalSigmaM: sigmasM }) => {
    const pass = day.request.passes.find(
      ({ observations }) => Date.parse(observations[0].time) === Date.parse(times[0]),
    );
    return pathsM.map((pathM, i) => (pathM - pass.observations[i].excessPathM) / sigmasM[i]);
  });
  expect(ratios).toHaveLength(20 * day.request.passes.length);
  expect(rms(ratios)).toBeLessThan(1.2);
  expect(rms(ratios)).toBeGreaterThan(0.2);
});

test("a barometer's one reading informs the hours around it", () => {
  const surfaces = [{ time: timeAt(3600), pressureHpa: day.sky.surface.pressureHpa }];
  const [one, none] = [surfaces, []].map((given) =>
    run({ surfaces: given }).windows.map((w) => w.column.precipitableWaterSigmaMm),
  );
  expect(one[0]).toBeLessThan(one[2]);
  expect(one[2]).toBeLessThan(0.6 * none[2]);
});

test("the ground's daily cycle stays near the ground", () => {
  const { temperatureK, vaporPressureHpa } = day.sky.surface;
  const surfaces = Array.from({ length: 48 }, (_, i) => ({
    time: timeAt(1800 * i),
    temperatureK: temperatureK + 6 - 6 * Math.cos((Math.PI * i) / 24),
    vaporPressureHpa: vaporPressureHpa + 0.1 * Math.sin(i),
  }));
  const [night, , , morning] = run({ surfaces }).windows.map(({ profile }) => profile.temperatureK);
  expect(morning[0] - night[0]).toBeGreaterThan(6.5);
  expect(Math.abs(morning[10] - night[10])).toBeLessThan(1);
});

test("the order of the observations does not matter", () => {
  const reversed = Object.fromEntries(
    ["passes", "zenithDelays", "surfaces"].map((key) => [key, day.request[key].toReversed()]),
  );
  expect(apart(run(reversed).windows, clean.windows)).toBeLessThan(1e-3);
});

test.each([
  { method: "tikhonov" },
  { horizontalStructure: "none" },
  { windowS: 21_600, stepS: 1800 },
  { windowS: 600 },
])("gives windows near the truth with %j", (options) => {
  const { request, truthOf } = unevenDay(3, { strength: options.horizontalStructure ? 0 : 1 });
  const result = retrieveSeries({ ...request, options: { ...request.options, ...options } });
  expect(nonFinite(result)).toEqual([]);
  expect(result.failedWindows).toEqual([]);
  const error = (pick) => rms(result.windows.map((window) => lowError(pick(window).refractivity, truthOf(window))));
  expect(error(({ profile }) => profile)).toBeLessThan(error(({ diagnostics }) => diagnostics.prior));
});

test("hours with no data give no profile", () => {
  const outside = ({ time }) => time < timeAt(7000) || time > timeAt(14_500);
  const { passes, zenithDelays } = day.request;
  const result = run({
    passes: passes.filter(({ observations }) => observations.every(outside)),
    zenithDelays: zenithDelays.filter(outside),
  });
  expect(result.failedWindows).toMatchObject([
    { time: "2020-06-25T03:00:00Z", reason: expect.stringMatching(/No usable/) },
  ]);
  expect(result.windows).toHaveLength(3);
});

describe("carried forward", () => {
  /** What a live station holds: the observations from one time up to another. */
  function between(fromS, untilS) {
    const within = ({ time }) => time >= timeAt(fromS) && time < timeAt(untilS);
    const { passes, zenithDelays, surfaces } = day.request;
    return {
      ...day.request,
      passes: passes
        .map((pass) => ({ ...pass, observations: pass.observations.filter(within) }))
        .filter(({ observations }) => observations.length > 2),
      zenithDelays: zenithDelays.filter(within),
      surfaces: surfaces.filter(within),
    };
  }
  const first = advanceSeries(between(0, 6 * 3600), { settleBeforeUnixS: START_S + 4 * 3600 });
  const state = JSON.parse(JSON.stringify(first.state));
  const rest = advanceSeries(between(4 * 3600, 8 * 3600), { state, settleBeforeUnixS: START_S + 6 * 3600 });

  test("the state stands for the observations before it", () => {
    const forgetful = advanceSeries(between(4 * 3600, 8 * 3600)).result;
    const off = ({ windows }) => apart(windows, clean.windows.slice(2));
    expect(off(rest.result)).toBeLessThan(0.3 * off(forgetful));
    const sigma = ({ profile }) => mean(profile.refractivitySigma);
    expect(sigma(rest.result.windows[0]) / sigma(clean.windows[2])).toBeCloseTo(1, 1);
  });

  test("what the state holds does not count again", () => {
    expect(apart(advanceSeries(day.request, { state }).result.windows, rest.result.windows)).toBeLessThan(0.1);
  });

  test("a window is revised by later data, and the state does not grow", () => {
    const [early, late] = [first.result.windows[2], rest.result.windows[0]];
    expect(late.time).toBe(early.time);
    expect(late.column.vaporMeanHeightSigmaM).toBeLessThan(early.column.vaporMeanHeightSigmaM);
    expect(rest.state.belief).toHaveLength(state.belief.length);
    expect(JSON.stringify(rest.state).length).toBeLessThan(30_000);
  });
});

describe("quality control", () => {
  const { passes, zenithDelays } = day.request;

  test("leaves sound passes alone, and mends slips in many at once", () => {
    expect(edits(clean)).toEqual([]);
    const slipped = passes.map((pass, p) => changed(pass, (_, o) => (p % 5 === 0 && o.elevationDeg > 6.2 ? 0.25 : 0)));
    const result = run({ passes: slipped });
    expect(edits(result).sort(([a], [b]) => a - b)).toEqual(
      [0, 5, 10, 15, 20, 25, 30, 35, 40, 45].map((p) => [p, "cycleSlip"]),
    );
    expect(apart(result.windows, clean.windows)).toBeLessThan(0.5);
  });

  test("counts a pass that is given ten times once", () => {
    const copies = Array.from({ length: 9 }, (_, k) => changed(passes[7], () => k));
    const result = run({ passes: [...passes, ...copies] });
    expect(result.windows.map(({ profile }) => profile)).toEqual(clean.windows.map(({ profile }) => profile));
    expect(flagCodes(result.windows[0])).toEqual(["repeatedObservations"]);

    const untimed = day.sky.excessPath();
    const [once, often] = [1, 10].map((count) => retrieve(day.sky.request(Array(count).fill(untimed))).profile);
    expect(often).toEqual(once);
  });

  test("does not let metres of scatter vanish into a bin", () => {
    const pass = day.sky.excessPath();
    const crowd = Array.from({ length: 200 }, (_, i) => ({
      ...pass.observations[20],
      excessPathM: pass.observations[20].excessPathM + (3 * (i - 99.5)) / 100,
    }));
    for (const horizontalStructure of ["none", "typical"]) {
      const { quality } = retrieve(
        day.sky.request([{ ...pass, observations: [...pass.observations, ...crowd] }], {
          options: { horizontalStructure },
        }),
      );
      expect(quality.grade).not.toBe("good");
    }
  });

  test("blames the sign or the unit only of a pass that the user made", () => {
    const halved = changed(passes[7], (_, o) => -o.excessPathM / 2);
    const [theirs, ours] = [halved, { ...halved, origin: "rinex" }].map((pass) =>
      run({ passes: passes.with(7, pass) }),
    );
    expect(edits(theirs)).toEqual([[7, "wrongScale"]]);
    expect(edits(ours)).toEqual([[7, "falseLock"]]);
    expect(ours.windows.map(({ quality }) => quality.grade)).toEqual(["good", "good", "good", "good"]);
  });

  test("leaves out a stray zenith delay, and flags delays that are all wrong", () => {
    const stray = run({ zenithDelays: zenithDelays.with(12, { ...zenithDelays[12], totalM: 2.7 }) });
    expect(flagCodes(stray.windows[1])).toEqual(["zenithDelaysExcluded"]);
    expect(apart(stray.windows, clean.windows)).toBeLessThan(0.3);
    const wrong = run({ zenithDelays: zenithDelays.map((one) => ({ ...one, totalM: one.totalM + 0.08 })) });
    for (const window of wrong.windows) expect(flagCodes(window)).toContain("zenithDelayConflict");
  });

  test.each([
    [0.045, 8, 16],
    [0.1, 10, 16],
    [-0.05, 0, 8],
    [0.1, 20, 32],
  ])("lets no hours of zenith delays that are off by %f m pass for water (%i to %i)", (offM, from, until) => {
    const isWrong = (i) => i >= from && i < until;
    const result = run({
      zenithDelays: zenithDelays.map((one, i) => ({ ...one, totalM: one.totalM + (isWrong(i) ? offM : 0) })),
    });
    for (const [w, { column, quality }] of result.windows.entries()) {
      const offMm = Math.abs(column.precipitableWaterMm - clean.windows[w].column.precipitableWaterMm);
      expect(offMm).toBeLessThan(2 * column.precipitableWaterSigmaMm);
      expect(quality.grade).toBe(isWrong(8 * w + 4) ? "degraded" : "good");
    }
  });

  test("finds an error of the zenith delays that comes and goes with no step", () => {
    const { request } = unevenDay(3, { hours: 12 });
    const swollen = request.zenithDelays.map((one, i) => ({
      ...one,
      totalM: one.totalM + 0.06 * Math.exp(-(((i - 28) / 7) ** 2)),
    }));
    const [sound, faulty] = [request.zenithDelays, swollen].map(
      (zenithDelays) => retrieveSeries({ ...request, zenithDelays }).windows[3],
    );
    expect(flagCodes(faulty)).toEqual(["zenithDelaysExcluded"]);
    expect(Math.abs(faulty.column.precipitableWaterMm - sound.column.precipitableWaterMm)).toBeLessThan(2);
  });

  test("keeps the zenith delays of stormy air, which differ from the passes by more", () => {
    const { windows } = retrieveSeries(unevenDay(3, { strength: 5 }).request);
    expect(windows.flatMap(flagCodes)).not.toContain("zenithDelaysExcluded");
  });

  test("keeps zenith delays that step with the passes, as at a front", () => {
    const [before, after] = [unevenDay(8).request, day.request];
    const joined = (key, timeOf) => [
      ...before[key].filter((one) => timeOf(one) < timeAt(4 * 3600)),
      ...after[key].filter((one) => timeOf(one) >= timeAt(4 * 3600)),
    ];
    const delays = joined("zenithDelays", ({ time }) => time);
    expect(delays[16].totalM - delays[15].totalM).toBeGreaterThan(0.04);
    const { windows } = run({
      zenithDelays: delays,
      passes: joined("passes", ({ observations }) => observations[10].time),
      surfaces: [],
    });
    for (const window of [windows[0], windows[3]]) expect(flagCodes(window)).not.toContain("zenithDelaysExcluded");
  });
});

test("surface values and gradients of another time are told of, and change nothing", () => {
  const gradients = Array.from({ length: 8760 }, (_, i) => ({
    time: timeAt(-3600 * (i + 24)),
    northMm: 5,
    eastMm: 5,
    sigmaMm: 0.3,
  }));
  const surfaces = day.request.surfaces.map((one) => ({ ...one, time: one.time.replace("06-25", "06-22") }));
  const result = run({ surfaces, gradients });
  expect(result.flags.map(({ code, detail }) => [code, detail.split(" were")[0]])).toEqual([
    ["ofAnotherTime", "The surface values"],
    ["ofAnotherTime", "The gradients"],
  ]);
  expect(result.windows).toEqual(run({ surfaces: [] }).windows);
  expect(clean.flags).toEqual([]);
});

test("a series is refused for a missing time, a missing prior and a span of years", () => {
  const [pass] = day.request.passes;
  const untimed = { ...pass, observations: pass.observations.map(({ time: _, ...o }) => o) };
  expect(() => run({ passes: [untimed] })).toThrow(/observations\/0\/time/);
  expect(() => run({}, { prior: "absent" })).toThrow(InputError);
  expect(() => run({ zenithDelays: [{ time: "2002-06-25T00:00:00Z", totalM: 2.4, sigmaM: 0.004 }] })).toThrow(
    LimitError,
  );
});

test("the table of eddies is the one that its script makes", () => {
  const shipped = JSON.parse(readFileSync(new URL("../../assets/eddy-modes.json", import.meta.url), "utf8"));
  const made = tabulateEddies();
  expect(made.modes.map(({ lifetimeS }) => lifetimeS)).toEqual(shipped.modes.map(({ lifetimeS }) => lifetimeS));
  for (const [i, value] of made.fine.entries())
    expect(Math.abs(value - shipped.fine[i])).toBeLessThan(1e-5 * Math.abs(value) + 1e-18);
});
