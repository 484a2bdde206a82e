import { describe, expect, test } from "vitest";
import { retrieve } from "../../dist/index.js";
import { example, flagCodes, lowError, range, world } from "../support/passes.js";

const GPS = { frequenciesHz: [1575.42e6, 1227.6e6] };
const change = (pass, of) => ({ ...pass, observations: pass.observations.map((o, i) => ({ ...o, ...of(o, i) })) });
const shifted = (pass, byM) => change(pass, (o, i) => ({ excessPathM: o.excessPathM + byM(i, o) }));
const scaled = (pass, factor) => shifted(pass, (_, o) => (factor - 1) * o.excessPathM);
const edits = ({ diagnostics }) =>
  diagnostics.edits.map(({ pass, reason, observations }) => [pass, reason, observations]);
const sky = world(8);
const run = (passes, more) => retrieve(sky.request(passes, more));

function expectNear(result, clean) {
  expect(result.quality.grade).toBe("good");
  expect(lowError(result.profile.refractivity, clean.profile.refractivity)).toBeLessThan(1.5);
}

describe("faults within a pass", () => {
  const pass = sky.excessPath({ stepS: 30 });
  const clean = run([pass]);

  test("a clean pass is left alone", () => {
    expect(edits(clean)).toEqual([]);
    expect(clean.quality).toEqual({ grade: "good", flags: [] });
  });

  test.each([0.19, -0.5, 3, 1e6])("a slip of %d m splits the pass there", (sizeM) => {
    const result = run([shifted(pass, (i) => (i >= 20 ? sizeM : 0))]);
    expect(edits(result)).toEqual([[0, "cycleSlip", [19, 20]]]);
    expectNear(result, clean);
  });

  test.each([
    [17, 0.3],
    [3, -2],
    [0, 500],
    [49, 40],
  ])("a wild point at %d of %d m is excluded", (at, sizeM) => {
    const result = run([shifted(pass, (i) => (i === at ? sizeM : 0))]);
    expect(edits(result)).toEqual([[0, "wildPoint", [at]]]);
    expectNear(result, clean);
  });

  test("two slips and a burst are all found", () => {
    const result = run([
      shifted(pass, (i) => (i >= 12 ? 0.5 : 0) + (i >= 35 ? -20 : 0) + (i === 25 || i === 26 ? 300 : 0)),
    ]);
    expect(edits(result)).toEqual([
      [0, "wildPoint", [25, 26]],
      [0, "cycleSlip", [11, 12]],
      [0, "cycleSlip", [34, 35]],
    ]);
    expect(result.diagnostics.reducedChiSquare).toBeLessThan(1.6);
  });

  test("many moderate slips do not hide each other", () => {
    const long = sky.excessPath({ elevationsDeg: range(0.5, 12, 60) });
    const result = run([shifted(long, (i) => 0.25 * Math.floor(i / 10))]);
    expect(
      edits(result)
        .map(([, , [before]]) => before)
        .sort((a, b) => a - b),
    ).toEqual([9, 19, 29, 39, 49]);
    expect(result.quality.grade).toBe("good");
  });

  test("a smooth misfit is not cut into slips", () => {
    const result = run([shifted(pass, (i) => 0.15 * Math.sin(i / 3))]);
    expect(edits(result).length).toBeLessThan(3);
    expect(flagCodes(result)).toContain("badFit");
  });

  test("the clean part of a pass outlives any number of slips in the rest", () => {
    const dense = shifted(
      sky.excessPath({ elevationsDeg: range(1, 10, 1500), stepS: 1 }),
      (i) => 2 * Math.floor(Math.min(i, 450) / 15),
    );
    expect(run([dense]).diagnostics.observationCount).toBe(1050 + 23 * 15);
  });

  test("a gap starts a new constant", () => {
    const observations = shifted(pass, (i) => (i > 30 ? 0.4 : 0)).observations.toSpliced(22, 9);
    expect(edits(run([{ ...pass, observations }]))).toEqual([[0, "gap", [21, 22]]]);
  });

  test.each([[[1, 1]], [[7, 9]], [[0, -1]]])("a slip of %j cycles is seen in L1 − L2", (cycles) => {
    const phases = change(sky.carrierPhase(GPS), (o, i) => ({
      phaseCycles: o.phaseCycles.map((x, k) => x + (i >= 30 ? cycles[k] : 0)),
    }));
    expect(edits(run([phases]))).toEqual([[0, "cycleSlip", [29, 30]]]);
  });

  test("a slip in 1 Hz data is found before binning", () => {
    const dense = shifted(sky.excessPath({ elevationsDeg: range(1, 10, 1500), stepS: 1 }), (i) =>
      i >= 700 ? 0.48 : 0,
    );
    expect(edits(run([dense]))).toEqual([[0, "cycleSlip", [699, 700]]]);
  });

  test("what no ray reaches is set aside, and the rest is used", () => {
    const result = run([{ ...pass, observations: [{ elevationDeg: -2, excessPathM: 150 }, ...pass.observations] }]);
    expect(edits(result)).toEqual([[0, "noRay", [0]]]);
    expectNear(result, clean);
  });

  test.each([
    ["times", 30],
    ["azimuths", undefined],
  ])("a track that rises and sets is told by its %s", (_, stepS) => {
    const elevationsDeg = [...range(1, 12, 25), ...range(11.9, 1.1, 25)];
    const track = change(sky.excessPath({ elevationsDeg, stepS, azimuthDeg: 45 }), (o, i) =>
      i < 25 ? {} : { azimuthDeg: 315, excessPathM: o.excessPathM + 33 },
    );
    const result = run([track]);
    expect(result.diagnostics.passes.map(({ pass: index }) => index)).toEqual([0, 0]);
    expect(edits(result).map(([, reason]) => reason)).toContain("risesAndSets");
    expectNear(
      result,
      run(
        [track.observations.slice(0, 25), track.observations.slice(25)].map((observations) => ({
          ...track,
          observations,
        })),
      ),
    );
  });
});

describe("a pass against the rest", () => {
  const passes = [0, 90, 180, 270].map((azimuthDeg) => sky.excessPath({ azimuthDeg }));
  const others = run(passes.toSpliced(2, 1));

  test.each([
    ["3 % too large", scaled(passes[2], 1.03)],
    ["made under other air", world(9).excessPath({ azimuthDeg: 180 })],
    ["rippled", shifted(passes[2], (i) => 0.3 * Math.sin(i / 2))],
  ])("is dropped if it is %s", (_, bad) => {
    const result = run(passes.with(2, bad));
    expect(result.diagnostics.edits.at(-1)).toMatchObject({
      pass: 2,
      action: "droppedPass",
      reason: "contradictsOthers",
    });
    expect(new Set(edits(result).map(([pass]) => pass))).toEqual(new Set([2]));
    expect(lowError(result.profile.refractivity, others.profile.refractivity)).toBeLessThan(0.05);
  });

  test("is dropped from a real window too", () => {
    const request = example("esbjerg");
    const result = retrieve({ ...request, passes: request.passes.with(3, scaled(request.passes[3], 1.08)) });
    expect(result.diagnostics.edits).toContainEqual(expect.objectContaining({ pass: 3, action: "droppedPass" }));
    expect(Math.abs(result.column.zenithTotalDelayM - retrieve(request).column.zenithTotalDelayM)).toBeLessThan(0.005);
  });

  test("is not blamed for a wrong zenith delay", () => {
    const result = run(passes, { zenithDelay: { totalM: sky.zenithDelayM + 0.1, sigmaM: 0.003 } });
    expect(edits(result)).toEqual([]);
    expect(flagCodes(result)).toContain("zenithDelayConflict");
    expect(result.quality.grade).toBe("rejected");
  });
});

describe("the grade", () => {
  const FACTORS = {
    "the wrong sign": -1,
    centimetres: 100,
    millimetres: 1000,
    feet: 3.281,
    "L1 cycles": 5.255,
    nanoseconds: 3.336,
    "half the size": 0.5,
    "50 % too much": 1.5,
  };
  const esbjerg = example("esbjerg");
  const requests = [
    example("paper"),
    esbjerg,
    { ...esbjerg, zenithDelay: { totalM: 2.43, sigmaM: 0.005 } },
    sky.request([sky.excessPath({ sigmaM: 1 })]),
  ];

  test.each(Object.entries(FACTORS))("is rejected for a path in %s", (_, factor) => {
    for (const request of requests) {
      for (const method of ["statistical", "tikhonov"]) {
        const passes = request.passes.map((pass) => scaled(pass, factor));
        expect(retrieve({ ...request, passes, options: { ...request.options, method } }).quality.grade).toBe(
          "rejected",
        );
      }
    }
  });

  test("is rejected for phases or Doppler shifts of the wrong sign", () => {
    const phases = change(sky.carrierPhase(GPS), (o) => ({ phaseCycles: o.phaseCycles.map((x) => -x) }));
    const shifts = change(sky.doppler(0.01), (o) => ({ dopplerHz: o.dopplerHz.map((x) => -x) }));
    for (const pass of [phases, shifts]) expect(run([pass]).quality.grade).toBe("rejected");
  });

  test("is not good when one pass of many has the wrong sign", () => {
    const result = retrieve({ ...esbjerg, passes: esbjerg.passes.with(0, scaled(esbjerg.passes[0], -1)) });
    expect(result.quality.grade).toBe("degraded");
    expect(flagCodes(result)).toContain("wrongScale");
  });

  test("shows noise above what was stated as a bad fit, and widens the errors to match", () => {
    const pass = sky.excessPath({ sigmaM: 0.05 });
    const [honest, boastful] = [run([pass]), run([{ ...pass, sigmaM: 0.02 }])];
    expect(boastful.quality).toMatchObject({ grade: "degraded", flags: [{ code: "badFit", threshold: 2.5 }] });
    expect(boastful.column.zenithTotalDelaySigmaM / honest.column.zenithTotalDelaySigmaM).toBeGreaterThan(0.85);
  });

  test("flags temperatures given top-down, and an orbit whose error is not stated", () => {
    const temperatureProfile = { heightM: [0, 5000, 10_000], temperatureK: [225, 256, 288] };
    expect(run([sky.excessPath()], { temperatureProfile }).quality.flags).toContainEqual(
      expect.objectContaining({ code: "profileFarFromPrior", effect: "rejected" }),
    );
    const real = (pass) => run([pass], { options: { horizontalStructure: "typical" } }).quality;
    expect(real(sky.doppler(0.01))).toMatchObject({ grade: "degraded", flags: [{ code: "orbitErrorNotStated" }] });
    expect(real({ ...sky.carrierPhase(GPS), orbitSigmaM: 0.03 }).flags).toEqual([]);
  });

  test("flags a height above the ellipsoid given as the altitude, unless a barometer makes it harmless", () => {
    const request = example("esbjerg");
    const at = (altitudeM, surface) =>
      retrieve({
        ...request,
        surface,
        station: { ...request.station, altitudeM, positionM: [3582104.8, 532590.2, 5232755.1] },
      });
    expect([at(18.7), at(59.5), at(59.5, { pressureHpa: 1018 })].map(flagCodes)).toEqual([
      [],
      ["altitudeDisagrees"],
      [],
    ]);
  });

  test("flags high passes, a sea-level pressure and a wrong date", () => {
    expect(flagCodes(run([sky.excessPath({ elevationsDeg: range(15, 80, 30) })]))).toContain("noLowElevations");
    const station = { latitudeDeg: -10, longitudeDeg: 30, altitudeM: 500 };
    expect(flagCodes(run([sky.excessPath()], { station, surface: { pressureHpa: 1013 } }))).toContain(
      "surfaceFarFromPrior",
    );
    expect(flagCodes(run([sky.excessPath({ stepS: 30 })], { time: "2020-12-25T12:00:00Z" }))).toContain("farInTime");
  });
});
