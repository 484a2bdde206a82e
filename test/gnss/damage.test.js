// Each kind of damage to a run's files costs only what it touches, and is told with its cause.
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { Findings } from "../../src/gnss/findings.js";
import { readInputs } from "../../src/gnss/inputs.js";
import { processRinex } from "../../src/gnss/process.js";
import { surveyFiles } from "../../src/gnss/survey.js";
import { bzip2, describeWithPackers, tar, zip } from "../support/archives.js";
import { makeScene, START_GPS_S } from "../support/gnss/scene.js";
import { compactLines, labelled, meteorologicalLines, observationLines, toFile } from "../support/gnss/write.js";

const scene = makeScene({ hours: 1, systems: "GC" });
const LINES = observationLines(scene.header, scene.epochs);
const lineOf = (text) => LINES.findIndex((line) => line.includes(text));
const run = (changes = {}, options = {}) =>
  processRinex(Object.values({ ...scene.files, ...changes }).filter(Boolean), { emitRequests: false, ...options });
const observed = (lines) => ({ observations: toFile("demo.rnx", lines) });
const edited = (label, edit) => observed(LINES.map((line) => (line.includes(label) ? edit(line) : line)));
const part = (name, from, to, header = {}) =>
  toFile(name, observationLines({ ...scene.header, ...header }, scene.epochs.slice(from, to)));
const changed = (change, header) =>
  observed(
    observationLines(
      { ...scene.header, ...header },
      scene.epochs.map(({ gpsS, records }) => ({ gpsS, records: records.map((r) => ({ ...r, ...change(r) })) })),
    ),
  );
const numbers = ({ positioning, zenithDelay, windows }) => [positioning, zenithDelay, windows.map((w) => w.column)];

const clean = run();
const usual = new Set(clean.flags.map(({ detail }) => detail));
const told = ({ flags }) => flags.flatMap(({ code, detail }) => (usual.has(detail) ? [] : `${code}: ${detail}`));
const expectTold = (result, ...patterns) => expect(told(result)).toEqual(patterns.map((p) => expect.stringMatching(p)));
function expectClean(result, ...patterns) {
  expectTold(result, ...patterns);
  expect(numbers(result)).toEqual(numbers(clean));
}

describeWithPackers("containers", () => {
  it("give the result of their files", () => {
    const { observations, orbits, clocks, weather, antennas } = scene.files;
    const inner = zip({ "obs/demo.rnx.bz2": bzip2(observations.bytes), "demo.met": weather.bytes });
    const members = {
      "a.atx": antennas.bytes,
      "b.sp3.gz": gzipSync(orbits.bytes),
      "c.clk": clocks.bytes,
      "d.zip": inner,
    };
    const files = [{ name: "day.tgz", bytes: tar(members, "-z") }];
    const result = processRinex(files);
    expectClean(result);
    expect(result.files.at(-1)).toEqual({ name: "day.tgz/d.zip/obs/demo.rnx.bz2", kind: "observations" });
    expect(surveyFiles(files)).toEqual({
      kinds: ["antennas", "orbits", "clocks", "meteorological", "observations"],
      markerName: "DEMO",
      span: {
        fromUnixS: Date.parse("2024-06-01T11:59:42Z") / 1000,
        untilUnixS: Date.parse("2024-06-01T12:59:12Z") / 1000,
      },
    });
  });
});

describe("a bad or needless file costs that file", () => {
  const wrongSum = gzipSync(changed(({ values }) => ({ values: values.map((v) => v + 5) })).observations.bytes);
  wrongSum[wrongSum.length - 6] ^= 1;
  const relative = `${scene.files.antennas.bytes}`.replace(/^A(?= +PCV)/m, "R");

  it.each([
    ["cut in its header", toFile("a", LINES.slice(0, 4)), /fileLeftOut: "a".*ends before END OF HEADER/],
    ["of a wrong checksum", { name: "a", bytes: wrongSum }, /fileLeftOut: "a".*gzip data are damaged/],
    ["of relative antennas", toFile("a", [relative]), /fileLeftOut: "a".*relative/],
    ["empty", { name: "a", bytes: Buffer.of() }, /unknownFile: "a": It is empty/],
    [
      "of another station",
      part("a", 0, 20, { markerName: "ELSE" }),
      /fileLeftOut: .*"DEMO" and "ELSE".* line 10 of "a"/,
    ],
    [
      "of another month",
      toFile("a", observationLines(scene.header, [{ ...scene.epochs[0], gpsS: START_GPS_S - 4e6 }])),
      /fileLeftOut: .*16 days apart/,
    ],
    [
      "of another day's weather",
      toFile("a", meteorologicalLines("DEMO", 80, [[START_GPS_S - 86_400, 1000, 10, 50]])),
      /weatherLeftOut: "a" .*runs from 2024-05-31/,
    ],
  ])("%s", (_, spare, message) => expectClean(run({ spare }), message));

  it("even where it is joined to the front of another", () => {
    const bad = edited("TIME OF FIRST", (line) => line.replace("GPS", "XYZ")).observations.bytes;
    const bytes = Buffer.concat([bad, scene.files.observations.bytes]);
    expectClean(run({ observations: { name: "a", bytes } }), /Line 8: Unknown time system/);
  });

  it("and is named when what is left gives no result", () => {
    expect(() => run(observed(LINES.slice(0, 4)))).toThrow(/"demo.rnx".*Line 4: The file ends before END OF HEADER/);
  });

  it("and the station that is named is chosen from two", () => {
    const other = part("a", 0, 120, { markerName: "ELSE" });
    expect(() => run({ other })).toThrow(/"ELSE" and "DEMO"/);
    expectClean(run({ other }, { stationId: "demo" }), /fileLeftOut: .*"ELSE"/);
  });
});

describe("a header", () => {
  const shifted = (line) => ` ${line.slice(0, 59)}${line.slice(60)}`;

  it.each([
    ["with every field a column late", observed(LINES.map((line, i) => (i < lineOf("END OF") ? shifted(line) : line)))],
    [
      "with wider numbers",
      edited("DELTA H/E/N", (line) => line.replace(/(\d\.\d{4})/g, " $1").replace("   ANT", "ANT")),
    ],
    ["with the antenna a column early", edited("ANT # / TYPE", (line) => line.replace(" MADEUP1", "MADEUP1 "))],
    ["with a cut label", edited("DELTA H/E/N", (line) => line.slice(0, 72))],
    ["with a label in small letters", edited("DELTA H/E/N", (line) => line.toLowerCase())],
    ["with BeiDou's B1I under its old name", edited("C2I L2I", (line) => line.replace("C2I L2I", "C1I L1I"))],
    ["with B1I under a name that B1C shares", edited("C2I L2I", (line) => line.replace("C2I L2I", "C1X L1X"))],
    ["above epochs whose flag is a column early", edited("> 2024", (line) => line.replace(/ {2}0(?= +\d+$)/, " 0"))],
  ])("%s is read", (_, files) => expectClean(run(files)));

  it.each([
    ["lost", () => labelled("", "COMMENT"), []],
    ["unlabelled", (line) => line.slice(0, 63), [/damagedFile: .*line 5/]],
    ["a fill value", (line) => line.replace("    1.5000", "-9999.9000"), [/damagedFile: .*line 5/]],
  ])("whose antenna height is %s says so", (_, edit, notes) => {
    expectTold(run(edited("DELTA H/E/N", edit)), ...notes, /headerIncomplete: .*ANTENNA: DELTA H\/E\/N/);
  });

  it("with a wrong count of types loses that system alone", () => {
    const sbas = labelled("S    1 C1C L1C", "SYS / # / OBS TYPES");
    expectClean(run(observed(LINES.toSpliced(7, 0, sbas))), /systemLeftOut: .*SBAS.*line 8 announces 1 .* lists 2/);
    const result = run(edited("C2I L2I", (line) => line.replace("C    4", "C    5")));
    expectTold(result, /systemLeftOut: .*BeiDou.*announces 5/);
    expect(result.positioning.systems).toEqual(["gps"]);
  });

  it("that promises more epochs shows a cut between two of them", () => {
    const last = labelled("  2024     6     1    13    59   30.0000000     GPS", "TIME OF LAST OBS");
    expectClean(run(observed(LINES.toSpliced(7, 0, last))), /truncatedFile/);
  });
});

describe("records", () => {
  const at = lineOf("> 2024 06 01 12 30");
  const near = (result) => Math.abs(result.zenithDelay.totalM[6] - clean.zenithDelay.totalM[6]);

  it.each([
    ["a garbled satellite", LINES.with(at + 2, "G0# 2x3"), 120, at + 3],
    ["a lost line", LINES.toSpliced(at + 2, 1), 120, undefined],
    ["a wrong year", LINES.with(at, LINES[at].replace("2024", "2034")), 119, at + 1],
  ])("%s costs its own record, and no arc", (_, lines, epochCount, line) => {
    const result = run(observed(lines));
    expectTold(result, new RegExp(`damagedFile: "demo.rnx".* 1 place.*line ${line ?? ""}`));
    expect([result.positioning.epochCount, result.passes.list.length]).toEqual([epochCount, clean.passes.list.length]);
    expect(near(result)).toBeLessThan(0.0005);
  });

  it("a garbled line of Compact RINEX costs its satellite's pass, and a lost one the rest of the file", () => {
    const lines = compactLines(scene.header, scene.epochs);
    const middle = lines.indexOf("", lines.length >> 1) + 3;
    const [garbled, lost] = [lines.with(middle, "1?3 x"), lines.toSpliced(middle, 1)].map((l) => run(observed(l)));
    for (const result of [garbled, lost]) expectTold(result, /damagedFile: .* with \d+ lines that depend on them/);
    expect([garbled.positioning.epochCount, lost.positioning.epochCount < 65]).toEqual([120, true]);
    expect(near(garbled)).toBeLessThan(0.003);
  });

  const { satellite: one } = scene.epochs[60].records[0];
  it.each([
    [
      "always flagged as lost",
      ({ satellite }) => satellite[0] === "C" && { lostLock: true },
      /systemLeftOut: BeiDou .*loss-of-lock/,
    ],
    [
      "filled with nines on one frequency",
      ({ satellite, values }) => satellite === one && { values: values.with(3, 999_999_999.999) },
      new RegExp(`satelliteLeftOut: ${one} .*one frequency`),
    ],
    [
      "in metres",
      ({ satellite, values: [a, , b] }) => satellite[0] === "C" && { values: [a, a, b, b] },
      /systemLeftOut: BeiDou .*not cycles/,
    ],
  ])("phases %s are told", (_, change, message) => expectTold(run(changed(change)), message));

  it("of systems that are never used are told", () => {
    const files = changed(({ satellite }) => satellite === one && { satellite: "J01" });
    expectTold(run(files), /systemLeftOut: .*QZSS/);
  });
});

describe("a changed antenna", () => {
  const at = lineOf("> 2024 06 01 12 10");
  const event = (flag, ...records) => [`>${" ".repeat(30)}${flag}${`${records.length}`.padStart(3)}`, ...records];
  const newType = labelled(`${"2".padEnd(20)}OTHER           NONE`, "ANT # / TYPE");
  const sizes = (files) =>
    readInputs(files, undefined, new Findings()).occupations.map(({ log }) => log.epochsGpsS.length);

  it.each([
    ["an event's header record", [toFile("a", LINES.toSpliced(at, 0, ...event(4, newType)))], [20, 100]],
    ["a move and a new occupation", [toFile("a", LINES.toSpliced(at, 0, ...event(2), ...event(3)))], [20, 100]],
    ["a move at a file's end", [toFile("a", [...LINES.slice(0, at), ...event(2)]), part("b", 20)], [20, 100]],
    ["the next file's header", [part("a", 0, 20), part("b", 20, 120, { antennaHeightM: 2 })], [20, 100]],
    ["no header that merely lacks it", [part("a", 0, 20), part("b", 20, 120, { antennaType: "" })], [120]],
  ])("is noticed in %s", (_, files, expected) => expect(sizes(files)).toEqual(expected));

  it("leaves a run its longer part", () => {
    const result = run({ observations: part("b", 20), early: part("a", 0, 20, { antennaHeightM: 2 }) });
    expectTold(result, /antennaMoved: .*two antenna heights.*12:00 to 2024-06-01 12:09, from line 10 of "a"/);
    expect(result.positioning.epochCount).toBe(100);
  });
});

describe("surface values", () => {
  const { pressureHpa, temperatureK, relativeHumidityPct } = scene.truth;
  const row = (minute) => `2024-06-01 12:${minute}:00,${pressureHpa},${temperatureK},${relativeHumidityPct}`;
  const table = toFile("mast.csv", ["time,pressure_hPa,temperature_K,rh", ...[10, 30, 50].map(row)]);
  const without = run({ weather: undefined }).windows[0].column;

  it.each([
    ["a table", { weather: table }, { barometerAltitudeM: clean.station.altitudeM }],
    ["options", { weather: undefined }, { surface: { pressureHpa, temperatureK, relativeHumidityPct } }],
  ])("in %s serve as those of a weather file", (_, files, options) => {
    const result = run(files, options);
    const { precipitableWaterMm, precipitableWaterSigmaMm } = result.windows[0].column;
    expectTold(result);
    expect(Math.abs(precipitableWaterMm - clean.windows[0].column.precipitableWaterMm)).toBeLessThan(0.3);
    expect(precipitableWaterSigmaMm).toBeLessThan(0.8 * without.precipitableWaterSigmaMm);
  });

  it("of another name and no position are left out for their name", () => {
    const lines = meteorologicalLines("Demmerik", 80, [[START_GPS_S, 1000, 10, 50]]).toSpliced(3, 1);
    expectTold(run({ weather: toFile("a", lines) }), /marker name "Demmerik" is not the observations' "DEMO"/);
  });
});
