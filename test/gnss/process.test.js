import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { add, norm, subtract } from "../../src/earth/vector.js";
import { InputError, LimitError } from "../../src/errors.js";
import { processRinex } from "../../src/gnss/process.js";
import { retrieve } from "../../src/retrieval/retrieve.js";
import { check } from "../../src/schemas/check.js";
import { RinexResult } from "../../src/schemas/rinex.js";
import { makeScene, START_GPS_S } from "../support/gnss/scene.js";
import {
  clockLines,
  labelled,
  meteorologicalLines,
  navigationLines,
  observationLines,
  sp3Lines,
  toFile,
} from "../support/gnss/write.js";

const scene = makeScene({ hours: 4 });
const { truth } = scene;

/** Runs a scene with some of its files replaced, added or, by undefined, taken away. */
const run = (changes = {}, options = {}, base = scene) =>
  processRinex(Object.values({ ...base.files, ...changes }).filter(Boolean), { emitRequests: true, ...options });
const observed = (epochs, header = {}, name = "demo.rnx") =>
  toFile(name, observationLines({ ...scene.header, ...header }, epochs));
const changed = (change, base = scene) =>
  observed(
    base.epochs.map(({ gpsS, records }) => ({
      gpsS,
      records: records.map((record) => ({ ...record, ...change(record, gpsS - START_GPS_S) })),
    })),
  );
const times = (fromS, count, stepS) => Array.from({ length: count }, (_, i) => START_GPS_S + fromS + i * stepS);
const orbitsOf = (change, fromS = -3600) =>
  toFile("demo.sp3", sp3Lines(scene.satellites.map(change), times(fromS, 25, 900)));
const codes = ({ flags }) => flags.map(({ code }) => code);
const numbers = ({ files, flags, ...rest }) => rest;
const delayErrorM = ({ zenithDelay }) =>
  Math.max(...zenithDelay.totalM.map((valueM) => Math.abs(valueM - truth.zenithDelayM)));

/** The widest spread, within one pass, of its path less the true one. */
function worstPathErrorM({ windows }) {
  const spreadsM = windows
    .flatMap(({ request }) => request.passes)
    .map(({ observations }) => {
      const errorsM = observations.map((o) => o.excessPathM - truth.excessPathM((o.elevationDeg * Math.PI) / 180));
      return Math.max(...errorsM) - Math.min(...errorsM);
    });
  expect(spreadsM.length).toBeGreaterThan(8);
  return Math.max(...spreadsM);
}

function expectTruth(result) {
  expect(norm(subtract(result.positioning.markerPositionM, truth.markerM))).toBeLessThan(0.02);
  expect(delayErrorM(result)).toBeLessThan(0.005);
  expect(worstPathErrorM(result)).toBeLessThan(0.04);
}

const clean = run();

describe("a made-up station", () => {
  it("gives back its position, zenith delay and excess paths", () => expectTruth(clean));

  it("gives back its air, in windows from even hours of UTC", () => {
    expect(clean.windows.map(({ time }) => time)).toEqual(["2024-06-01T13:00:00Z", "2024-06-01T15:00:00Z"]);
    for (const { column, profile, quality } of clean.windows) {
      expect(Math.abs(column.precipitableWaterMm - truth.precipitableWaterMm)).toBeLessThan(0.7);
      const level = profile.heightM.findIndex((heightM) => heightM >= 1500);
      expect(Math.abs(profile.refractivity[level] - truth.refractivityAt(profile.heightM[level]))).toBeLessThan(4);
      expect(quality.grade).toBe("good");
    }
  });

  it("stands above the geoid, which in the Netherlands is 43 to 44 m above the ellipsoid", () => {
    expect(Math.abs(truth.ellipsoidHeightM - clean.station.altitudeM - 43.5)).toBeLessThan(0.6);
  });

  it("fits the result's schema, and accounts for every pass", () => {
    check(RinexResult, JSON.parse(JSON.stringify(clean)));
    expect(clean.passes.usedCount).toBe(clean.windows.flatMap(({ diagnostics }) => diagnostics.passes).length);
    expect(clean.passes.list.every(({ status, reason }) => (status === "used") === (reason === undefined))).toBe(true);
  });

  it("emits requests that give the window's profile within its errors, from nothing that the zenith delay used", () => {
    const [{ request, profile }] = clean.windows;
    const alone = retrieve(JSON.parse(JSON.stringify(request))).profile;
    const sigmas = alone.refractivity.map((n, i) => Math.abs(n - profile.refractivity[i]) / alone.refractivitySigma[i]);
    expect(Math.max(...sigmas)).toBeLessThan(0.7);
    expect(
      Math.max(...request.passes.flatMap(({ observations }) => observations.map((o) => o.elevationDeg))),
    ).toBeLessThan(10);
    expect(run({}, { emitRequests: false }).windows[0]).not.toHaveProperty("request");
  });

  it("uses all four systems, finding the GLONASS channels in the data", () => {
    const mixed = makeScene({ systems: "GERC" });
    const result = run({}, {}, mixed);
    expectTruth(result);
    expect(new Set(result.windows[0].request.passes.map(({ satellite }) => satellite[0]))).toEqual(new Set("GERC"));
    expect(run({}, { systems: ["beidou"] }, mixed).positioning.systems).toEqual(["beidou"]);
  });

  it("takes the GLONASS channels from a navigation file where the data cannot show them", () => {
    const mixed = makeScene({ systems: "GR", hours: 1 });
    const epochs = mixed.epochs.map(({ gpsS, records }) => ({
      gpsS,
      records: records.map((r) => (r.satellite[0] === "R" ? { ...r, values: r.values.with(0, undefined) } : r)),
    }));
    const observations = observed(epochs, mixed.header);
    const channels = mixed.satellites.filter(({ name }) => name[0] === "R").map(({ name, channel }) => [name, channel]);
    expect(run({ observations }, {}, mixed).flags).toMatchObject([
      { detail: expect.stringContaining("navigation file") },
    ]);
    const { positioning } = run({ observations, navigation: toFile("demo.nav", navigationLines(channels)) }, {}, mixed);
    expect([positioning.systems, positioning.phaseResidualRmsM < 0.006]).toEqual([["glonass", "gps"], true]);
  });

  it("slides windows, and tells its progress", () => {
    const fractions = [];
    const { windows } = processRinex(
      Object.values(scene.files),
      { windowS: 3600, stepS: 1800 },
      { onProgress: (fraction) => fractions.push(fraction) },
    );
    expect(windows.map(({ start }) => start.slice(11, 16)).join()).toBe(
      "11:30,12:00,12:30,13:00,13:30,14:00,14:30,15:00,15:30",
    );
    expect(windows.map(({ quality }) => codes(quality).includes("partialWindow"))).toEqual([
      true,
      ...Array(7).fill(false),
      true,
    ]);
    expect(new Set(windows.map(({ profile }) => profile.heightM.join())).size).toBe(1);
    expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);
  });
});

describe("files", () => {
  const [early, late] = [observed(scene.epochs.slice(0, 250), {}, "z"), observed(scene.epochs.slice(240), {}, "a")];

  it("are joined in any order, packed or not, overlapping or end to end", () => {
    expect(numbers(run({ observations: { name: "a", bytes: gzipSync(late.bytes) }, early }))).toEqual(numbers(clean));
    const joined = Buffer.concat([late, scene.files.orbits, early, scene.files.clocks].map(({ bytes }) => bytes));
    const result = run({ observations: { name: "all", bytes: joined }, orbits: undefined, clocks: undefined });
    expect(numbers(result)).toEqual(numbers(clean));
  });

  it("are used up to a cut, with a flag; strangers are named and left out", () => {
    const packed = gzipSync(scene.files.observations.bytes);
    const result = run({
      observations: { name: "cut.gz", bytes: packed.subarray(0, 0.7 * packed.length) },
      notes: toFile("notes.txt", ["hello"]),
    });
    expect(codes(result)).toEqual(["truncatedFile", "unknownFile"]);
    expect(delayErrorM(result)).toBeLessThan(0.005);
  });

  it("may be in UTC", () => {
    const epochs = scene.epochs.map(({ gpsS, records }) => ({ gpsS: gpsS - 18, records }));
    expect(numbers(run({ observations: observed(epochs, { timeSystem: "GLO" }) }))).toEqual(numbers(clean));
    expect(() => run({ observations: observed(epochs) })).toThrow(/time system/);
  });

  it("may be dense, and a loss of lock between the kept epochs still counts", () => {
    const [dense, sparse] = [makeScene({ hours: 1, stepS: 5 }), makeScene({ hours: 1 })];
    const expected = run({}, {}, sparse);
    expect(numbers(run({}, {}, dense))).toEqual(numbers(expected));
    const { satellite, start } = expected.passes.list.find(({ observationCount }) => observationCount > 30);
    const lostAtS = (Date.parse(start) - Date.parse("2024-06-01T11:59:42Z")) / 1000 + 310;
    const observations = changed(
      (record, sinceS) => ({ lostLock: record.satellite === satellite && sinceS === lostAtS }),
      dense,
    );
    expect(run({ observations }, {}, dense).passes.list.length).toBe(expected.passes.list.length + 1);
  });

  it("are read only up to a change of antenna", () => {
    const lines = observationLines(scene.header, scene.epochs);
    const event = [
      ">                              4  1",
      labelled("        2.0000        0.0000        0.0000", "ANTENNA: DELTA H/E/N"),
    ];
    const result = run({
      observations: toFile(
        "demo.rnx",
        lines.toSpliced(
          lines.findIndex((line) => line.startsWith("> 2024 06 01 14 00")),
          0,
          ...event,
        ),
      ),
    });
    expect([codes(result), result.positioning.epochCount]).toEqual([["antennaMoved"], 240]);
  });
});

describe("faults of the receiver", () => {
  const jumpS = (sinceS) => 1e-3 * Math.floor(sinceS / 1700);
  const jumpy = makeScene({ hours: 4, receiverClockS: jumpS });

  it("millisecond jumps of the clock cut nothing, with the phases or without them", () => {
    const cycles = (sinceS) => [0, 1575.42e6 * jumpS(sinceS), 0, 1227.6e6 * jumpS(sinceS)];
    const smoothPhases = changed(
      ({ values }, sinceS) => ({ values: values.map((value, i) => value - cycles(sinceS)[i]) }),
      jumpy,
    );
    for (const result of [run({}, {}, jumpy), run({ observations: smoothPhases }, {}, jumpy)]) {
      expectTruth(result);
      expect(result.passes.list.length).toBe(clean.passes.list.length);
    }
  });

  /** Each satellite slips every 1500 s, at its own moment. */
  const slipping = (cycles, where) => {
    const counts = {};
    return changed(({ satellite, values, elevationDeg }, sinceS) => {
      const slips = (sinceS + 90 * Number(satellite.slice(1))) % 1500 === 0 && where(elevationDeg);
      counts[satellite] = (counts[satellite] ?? 0) + Number(slips);
      return { values: values.map((value, i) => value + counts[satellite] * [0, cycles[0], 0, cycles[1]][i]) };
    });
  };

  it.each([
    ["one cycle on both carriers", [1, 1], () => true],
    ["9 and 7 cycles, which hide from L1 − L2", [9, 7], (elevationDeg) => elevationDeg > 10],
  ])("unflagged slips of %s are found", (_, cycles, where) => {
    const result = run({ observations: slipping(cycles, where) });
    expect(delayErrorM(result)).toBeLessThan(0.008);
    expect(result.positioning.phaseResidualRmsM).toBeLessThan(1.1 * clean.positioning.phaseResidualRmsM);
    expect(worstPathErrorM(result)).toBeLessThan(0.05);
  });

  it("a high mask still gives the water, with the cause and the remedy", () => {
    const result = run({}, {}, makeScene({ maskDeg: 12 }));
    const [{ column, quality }] = result.windows;
    expect(Math.abs(column.precipitableWaterMm - truth.precipitableWaterMm)).toBeLessThan(1);
    expect([quality.grade, codes(quality)]).toEqual(["degraded", expect.arrayContaining(["noLowElevations"])]);
    expect(result.flags).toMatchObject([
      { code: "noLowSatellites", detail: expect.stringContaining("elevation mask") },
    ]);
  });

  it("an outage fails its window and no other", () => {
    const result = run({ observations: observed(scene.epochs.toSpliced(120, 122)) }, { windowS: 3600 });
    expect(result.failedWindows).toMatchObject([
      { time: "2024-06-01T13:30:00Z", reason: expect.stringContaining("No observations") },
    ]);
    expect([result.windows.length, delayErrorM(result) < 0.01]).toEqual([3, true]);
  });

  it("ten minutes of data are flagged, and their error bar holds", () => {
    const [{ quality, request }] = run({ observations: observed(scene.epochs.slice(100, 120)) }).windows;
    expect([quality.grade, codes(quality)]).toEqual([
      "degraded",
      expect.arrayContaining(["partialWindow", "weakZenithDelay"]),
    ]);
    expect(Math.abs(request.zenithDelay.totalM - truth.zenithDelayM)).toBeLessThan(2 * request.zenithDelay.sigmaM);
  });
});

describe("faults of the products", () => {
  it("a satellite missing from one orbit epoch is bridged", () => {
    const holed = (satellite, i) => ({
      ...satellite,
      positionM: (gpsS) => (gpsS === START_GPS_S + 900 * (i % 16) ? [0, 0, 0] : satellite.positionM(gpsS)),
    });
    const result = run({ orbits: orbitsOf(holed) });
    expectTruth(result);
    expect(result.passes).toEqual(clean.passes);
  });

  it("an orbit under the wrong name is left out", () => {
    const { satellite: name } = clean.passes.list[0];
    const result = run({
      orbits: orbitsOf((s, i) => (s.name === name ? { ...scene.satellites[(i + 1) % 24], name } : s)),
    });
    expect(result.flags).toMatchObject([{ code: "satelliteLeftOut", detail: expect.stringContaining(name) }]);
    expectTruth(result);
  });

  it("clocks of two files, each with its own reference, are not mixed", () => {
    const shifted = scene.satellites.map((s, i) => ({ ...s, clockS: (gpsS) => s.clockS(gpsS) + 1e-7 + 1e-10 * i }));
    const result = run({ clocks: toFile("half.clk", clockLines(shifted, times(0, 240, 30))) });
    expectTruth(result);
    expect(result.positioning.clocks).toBe("mixed");
  });

  it("rough clocks in the orbit file widen the errors of the passes", () => {
    const rough = (s, i) => ({ ...s, clockS: (gpsS) => s.clockS(gpsS) + 2e-10 * Math.sin(1e3 * i + gpsS ** 2) });
    const [{ request, quality }] = run({ clocks: undefined, orbits: orbitsOf(rough) }).windows;
    expect(codes(quality)).toContain("interpolatedClocks");
    expect(Math.min(...request.passes.map(({ clockSigmaM }) => clockSigmaM))).toBeGreaterThan(0.015);
  });

  it("no ANTEX degrades every window and widens its error", () => {
    const result = run({ antennas: undefined });
    const [{ quality, request }] = result.windows;
    expect([quality.grade, codes(quality)]).toEqual(["degraded", expect.arrayContaining(["noAntennaModel"])]);
    expect(request.zenithDelay.sigmaM).toBeGreaterThan(0.02);
    expect(delayErrorM(result)).toBeLessThan(0.02);
  });

  it("an unknown radome falls back on the bare antenna", () => {
    const result = run({ observations: observed(scene.epochs, { antennaType: "MADEUP1         DOME" }) });
    expectTruth(result);
    expect(codes(result)).toEqual(["noRadomeModel"]);
  });
});

describe("weather", () => {
  const weather = (name, heightM, pressureHpa) => ({
    weather: toFile(
      "demo.met",
      meteorologicalLines(
        name,
        heightM,
        times(0, 25, 600).map((gpsS) => [gpsS, pressureHpa, 17, 68]),
      ),
    ),
  });
  const surfaceOf = (result) => result.windows[0].request.surface;

  it("is moved up to the antenna: 0.119 hPa a metre at 17 °C", () => {
    const { pressureHpa, temperatureK } = surfaceOf(run(weather("DEMO", 70, 1009.2)));
    expect(pressureHpa).toBeCloseTo(1009.2 - 1.19, 1);
    expect(temperatureK).toBeCloseTo(290.15 - 0.065, 2);
  });

  it.each([
    ["barometerHeightUnknown", 0, 1],
    ["barometerHeightDoubtful", 36, 2],
  ])("widens the pressure's error for %s", (code, heightM, leastSigmaHpa) => {
    const result = run(weather("DEMO", heightM, 1008));
    expect(codes(result)).toEqual([code]);
    expect(surfaceOf(result).pressureSigmaHpa).toBeGreaterThan(leastSigmaHpa);
  });

  it.each([
    ["ELSE", 1008],
    ["DEMO", 850],
  ])("is left out for station %s at %d hPa, and the water's error grows", (name, pressureHpa) => {
    const result = run(weather(name, 80, pressureHpa));
    const [[without], [measured]] = [result.windows, clean.windows];
    expect([codes(result), surfaceOf(result)?.pressureHpa]).toEqual([["weatherLeftOut"], undefined]);
    expect(codes(without.quality)).toContain("noSurfacePressure");
    expect(without.column.precipitableWaterSigmaMm).toBeGreaterThan(2 * measured.column.precipitableWaterSigmaMm);
  });
});

describe("a given position", () => {
  it("is held", () => {
    const result = run({}, { positionM: truth.markerM });
    expect([result.positioning.source, result.flags, delayErrorM(result) < 0.003]).toEqual(["given", [], true]);
  });

  it("is flagged when it is doubtful, with an error that covers its effect", () => {
    const [{ request, quality }] = run({}, { positionM: add(truth.markerM, [0.12, 0, 0.16]) }).windows;
    expect(codes(quality)).toContain("givenPositionDisagrees");
    expect(Math.abs(request.zenithDelay.totalM - truth.zenithDelayM)).toBeLessThan(2 * request.zenithDelay.sigmaM);
  });
});

describe("refusals name the cause and the remedy", () => {
  it.each([
    [{ observations: undefined }, {}, /no RINEX observation file\. Add/],
    [{ orbits: undefined }, {}, /no precise orbits\. Add an SP3 file for 2024-06-01/],
    [
      { orbits: orbitsOf((s) => s, -86_400) },
      {},
      /orbits are for 2024-05-31 12:00 to .* run from 2024-06-01 12:00 .* Add the SP3/,
    ],
    [
      { orbits: orbitsOf((s) => ({ ...s, name: `E${s.name.slice(1)}` })) },
      {},
      /none of the satellites observed \(GPS\)/,
    ],
    [
      { orbits: orbitsOf((s) => ({ ...s, clockS: () => 0.999999999999 })), clocks: undefined },
      {},
      /no satellite clocks.* Add a RINEX clock/,
    ],
    [
      { observations: changed(({ values }) => ({ values: values.slice(0, 3) })) },
      {},
      /one frequency only.* Record or export two/,
    ],
    [
      { observations: changed(({ values: [, a, , b] }) => ({ values: [undefined, a, undefined, b] })) },
      {},
      /no pseudoranges/,
    ],
    [{ observations: observed(scene.epochs.slice(0, 1)) }, {}, /longer span/],
    [
      { other: observed(scene.epochs, { markerName: "ELSE" }, "else.rnx") },
      {},
      /station "DEMO" and "ELSE"\. Process each/,
    ],
    [{}, { systems: ["galileo"] }, /no satellite of galileo/],
    [{}, { positionM: scene.header.positionM }, /\/positionM: The given position is 1\.1\d m from/],
    [{}, { windowsS: 600 }, /Unknown key "windowsS"/],
    [{}, { outputHeightsM: [500, 0] }, /outputHeightsM/],
  ])("%#", (files, options, message) => {
    expect(() => run(files, options)).toThrow(message);
    expect(() => run(files, options)).toThrow(InputError);
  });

  it("of too many days", () => {
    const later = scene.epochs.map((epoch) => ({ ...epoch, gpsS: epoch.gpsS + 20 * 86_400 }));
    expect(() => run({ observations: observed([...scene.epochs, ...later]) })).toThrow(LimitError);
  });
});

it("ends any mangling of the files in a valid result or an InputError", () => {
  const files = Object.values(makeScene({ hours: 0.5 }).files);
  const edit = fc.tuple(fc.nat(files.length - 1), fc.nat(1e6), fc.constantFrom(..."0123456789 -.\n"));
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 60, size: "max" }), (edits) => {
      const copies = files.map(({ name, bytes }) => ({ name, bytes: Buffer.from(bytes) }));
      for (const [file, at, character] of edits) copies[file].bytes.write(character, at % copies[file].bytes.length);
      let result;
      try {
        result = processRinex(copies);
      } catch (error) {
        if (error instanceof InputError) return;
        throw error;
      }
      check(RinexResult, JSON.parse(JSON.stringify(result)));
    }),
    { seed: 7, numRuns: 80 },
  );
});
