import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/errors.js";
import { LineReader } from "../../src/formats/columns/line-reader.js";
import { readGnss } from "../support/gnss/read.js";
import {
  antexLines,
  clockLines,
  fixed,
  labelled,
  meteorologicalLines,
  navigationLines,
  sp3Lines,
} from "../support/gnss/write.js";

const END = labelled("", "END OF HEADER");
const bytesOf = (lines) => Buffer.from(`${lines.join("\n")}\n`);
const read = (lines) => readGnss(bytesOf(lines));
/** 2021-01-01 00:00 is week 2138, day 5. */
const DAY_S = 2138 * 604_800 + 5 * 86_400;
const field = (value, flags = "  ") => fixed(value, 14, 3) + flags;

const RINEX_2_HEADER = [
  labelled("     2.11           OBSERVATION DATA    M (MIXED)", "RINEX VERSION / TYPE"),
  labelled("Tromsø", "MARKER NAME"),
  labelled("     6    L1    L2    C1    P1    P2    S1", "# / TYPES OF OBSERV"),
  END,
];
const RINEX_2 = [
  ...RINEX_2_HEADER,
  " 21  1  1  0  0  0.0000000  0  2  7R24",
  field(101.5, "17") + field(-202.25, "4 ") + field(0),
  field(45),
  " ".repeat(32) + field(2.1e7).trimEnd(),
  "",
  "                            4  2",
  labelled(" 21  1  1  0  0 15.0000000  0  1G01", "COMMENT"),
  labelled("     2    L2    L1", "# / TYPES OF OBSERV"),
  " 21  1  1  0  0 10.0000000  5  0",
  " 21  1  1  0  0 30.0000000  6  1G07",
  field(3) + field(4),
  " 21  1  1  0  0 30.0000000  1  1G07",
  field(7) + field(8),
];
const rinex3Header = (timeSystem = "GPS") => [
  labelled("     4.00           OBSERVATION DATA    M", "RINEX VERSION / TYPE"),
  labelled("G    2 C1C L1C", "SYS / # / OBS TYPES"),
  labelled("G   10   1 L1C", "SYS / SCALE FACTOR"),
  labelled("  2 R01  1 R02 -4", "GLONASS SLOT / FRQ #"),
  labelled(`  2021     1     1     0     0    0.0000000     ${timeSystem}`, "TIME OF FIRST OBS"),
  END,
];
const rinex3Epoch = (minute) => [
  `> 2021 01 01 00 0${minute}  0.0000000  0  2`,
  `G01${field(2e7 + minute)}${field(1e8 + minute, "1 ")}`,
  `G02${field(2e7)}${field(123_456_789.123).trimEnd()}`,
];
const RINEX_3 = [...rinex3Header(), ...[0, 1, 2].flatMap(rinex3Epoch)];
const COMPACT = [
  labelled("3.0                 COMPACT RINEX FORMAT", "CRINEX VERS   / TYPE"),
  labelled("", "CRINEX PROG / DATE"),
  ...rinex3Header(),
  ...["> 2021 01 01 00 00  0.0000000  0  1      G01", "", "2&1000 2&5000 &&1&"],
  ...["                 1", "", "1000 -500   &"],
  ...["                 2", "", "1000"],
  ...[">                              4  1", labelled("An event with no date", "COMMENT")],
  ...["> 2021 01 01 00 03  0.0000000  0  1      G01", "2&55", "2&9000 2&1"],
];

const satellite = (name, changes = {}) => ({ name, positionM: () => [1e7, -2e7, 5e6], clockS: () => 1e-4, ...changes });
const SP3 = sp3Lines([satellite("G01"), satellite("E05")], [DAY_S, DAY_S + 900]);
const CLOCKS = clockLines([satellite("G01")], [DAY_S, DAY_S + 30]);
const WEATHER = meteorologicalLines("DEMO", 55.5, [
  [DAY_S, 1001.5, -3.5, 80],
  [DAY_S + 60, -999.9, -3.4, 0],
]);
const ANTEX = antexLines([{ type: "MADEUP1         NONE", offsetMm: [1, -2, 90], bands: ["G01", "G02"] }]);
const NAVIGATION = navigationLines([
  ["G03", -5],
  ["R07", -5],
]);

describe("LineReader", () => {
  it("reads Fortran numbers, and nothing else", () => {
    const number = (text) => {
      const lines = new LineReader(Buffer.from(`${text}\n`));
      lines.next();
      return lines.number(0, 30);
    };
    expect(["  -.5", "+12.", " 0.25D+02 ", "1e-3", "123456789.123"].map(number)).toEqual([
      -0.5, 12, 25, 0.001, 123456789.123,
    ]);
    for (const text of ["", "NaN", "1 2", "1.2.3", "1,5", "-", "1E", "1E999", "****"]) expect(number(text)).toBeNaN();
  });

  const text = bytesOf(RINEX_2).toString();
  it.each(
    Object.entries({
      "CR LF": Buffer.from(text.replaceAll("\n", "\r\n")),
      "CR alone": Buffer.from(text.replaceAll("\n", "\r")),
      "a byte-order mark": Buffer.from(`\uFEFF${text}`),
      "UTF-16": Buffer.from(`\uFEFF${text}`, "utf16le"),
      "UTF-16, big-endian and unmarked": Buffer.from(text, "utf16le").swap16(),
      "Latin-1": Buffer.from(text, "latin1"),
      "no last line end": Buffer.from(text.trimEnd()),
      "Ctrl-Z and padding": Buffer.from(`${text}\x1a${"\0".repeat(100_000)}`),
      "lines above the header": Buffer.from(`Subject: data\n\n${text}`),
      gzip: gzipSync(text),
      "pieces of one byte": [...Buffer.from(text)].map((byte) => Uint8Array.of(byte)),
    }),
  )("gives the same file from %s", (_, bytes) => expect(readGnss(bytes)).toEqual(read(RINEX_2)));
});

describe("RINEX observations", () => {
  it("reads version 2: wrapped and trimmed lines, blanks, zeros and flags", () => {
    const { header, epochs } = read(RINEX_2);
    expect(header.setup.markerName).toBe("Tromsø");
    expect(epochs[0]).toEqual({
      gpsS: DAY_S,
      flag: 0,
      records: { G07: { L1: [101.5, 1], L2: [-202.25, 4], S1: [45, 0] }, R24: { C1: [2.1e7, 0] } },
    });
  });

  it("applies events, dated or not, and takes no slip record for an observation", () => {
    const { epochs, damage } = read(RINEX_2);
    expect(epochs.map(({ flag }) => flag)).toEqual([0, 4, 5, 1]);
    expect(epochs[3].records).toEqual({ G07: { L2: [7, 0], L1: [8, 0] } });
    expect(damage).toMatchObject({ cut: false, recordCount: 0 });
  });

  it("reads more than twelve satellites in version 2", () => {
    const names = Array.from({ length: 13 }, (_, i) => `G${10 + i}`);
    const epoch = [
      ` 21  1  1  0  0  0.0000000  0 13${names.slice(0, 12).join("")}-0.123456789`,
      " ".repeat(32) + names[12],
    ];
    const { epochs } = read([...RINEX_2_HEADER, ...epoch, ...names.flatMap((_, i) => [field(i + 1), ""])]);
    expect(epochs[0].records.G22).toEqual({ L1: [13, 0] });
  });

  it("reads version 4's scale factors and GLONASS channels", () => {
    const { header } = read(RINEX_3);
    expect(header.scaleFactors).toEqual([1, 10]);
    expect(Object.fromEntries(header.glonassChannels)).toEqual({ R01: 1, R02: -4 });
  });

  it.each([
    ["GPS", 0],
    ["GLO", 18],
    ["BDT", 14],
  ])("turns %s time into GPS time", (system, behindS) => {
    expect(read([...rinex3Header(system), ...rinex3Epoch(0)]).epochs[0].gpsS).toBe(DAY_S + behindS);
  });

  it.each([
    ["plain", RINEX_3],
    ["compact", COMPACT],
  ])("never alters a value of a %s file that is cut anywhere", (_, lines) => {
    const [bytes, whole] = [bytesOf(lines), read(lines).epochs];
    for (let length = bytes.indexOf("END OF HEADER") + 14; length < bytes.length; length++) {
      const { epochs } = readGnss(bytes.subarray(0, length));
      expect(whole.slice(0, epochs.length)).toMatchObject(epochs);
    }
    expect(readGnss(bytes.subarray(0, -3))).toMatchObject({ epochs: whole.slice(0, -1), damage: { cut: true } });
  });

  it("loses only the satellite of a lost line, and says where", () => {
    const { epochs, damage } = read(RINEX_3.toSpliced(11, 1));
    expect(epochs.map(({ records }) => Object.keys(records).join())).toEqual(["G01,G02", "G01", "G01,G02"]);
    expect(damage).toMatchObject({ recordCount: 1, firstLine: 12 });
  });

  it("passes over an epoch whose lines may be the next one's", () => {
    const { epochs } = read([...RINEX_3.toSpliced(10, 4), ...rinex3Epoch(3)]);
    expect(epochs.map(({ gpsS }) => gpsS - DAY_S)).toEqual([0, 180]);
  });

  it.each([
    ["RINEX 3", RINEX_3],
    ["RINEX 2", RINEX_2],
    ["compact", COMPACT],
  ])("finds the epochs of a %s file that has lost the end of its header", (_, lines) => {
    const { epochs, damage } = read(lines.filter((line) => line !== END));
    expect([epochs, damage.recordCount]).toEqual([read(lines).epochs, 1]);
  });

  it("undoes Hatanaka's differences across an event", () => {
    expect(read(COMPACT).epochs.map(({ records }) => records.G01)).toEqual([
      { C1C: [1, 0], L1C: [5, 1] },
      { C1C: [2, 0], L1C: [4.5, 0] },
      { C1C: [4, 0] },
      undefined,
      { C1C: [9, 0], L1C: [0.001, 0] },
    ]);
  });

  it("reads format 3.1, whose clock line may end in picoseconds", () => {
    const v31 = COMPACT.with(0, COMPACT[0].replace("3.0", "3.1"))
      .with(9, " 00000")
      .with(12, "   1&5")
      .with(20, "2&55 12345");
    expect(read(v31)).toEqual(read(COMPACT));
  });

  it("trusts no difference after a damaged compact line, until the series restart", () => {
    const { epochs, damage } = read(COMPACT.with(13, "10x0 -500"));
    expect(epochs.flatMap(({ records }) => records.G01?.C1C?.[0] ?? [])).toEqual([1, 9]);
    expect(damage.recordCount).toBe(1);
  });

  it.each([
    [RINEX_3.slice(0, 3), /ends before END OF HEADER/],
    [RINEX_3.with(1, labelled("G    3 C1C L1C", "SYS / # / OBS TYPES")), /announces 3 observation types but lists 2/],
    [rinex3Header("XYZ"), /Line 5: Unknown time system "XYZ"/],
  ])("names the fault of a header", (lines, message) => expect(() => read(lines)).toThrow(message));
});

describe("SP3", () => {
  it("reads more than 99 satellites", () => {
    const names = [..."GREC"].flatMap((letter) => Array.from({ length: 30 }, (_, i) => `${letter}${10 + i}`));
    expect(
      read(
        sp3Lines(
          names.map((name) => satellite(name)),
          [DAY_S],
        ),
      ).orbits.size,
    ).toBe(120);
  });

  it("leaves out zero and NaN positions, absent and NaN clocks, and keeps predicted ones apart", () => {
    const lines = sp3Lines(
      [
        satellite("G01", { positionM: () => [0, 0, 0] }),
        satellite("G02", { positionM: () => [Number.NaN, 1e7, 2e7] }),
        satellite("G03", { clockS: () => 0.999999999999 }),
        satellite("G04", { clockS: () => Number.NaN }),
        satellite("G05"),
        satellite("G06"),
      ],
      [DAY_S],
    );
    const { orbits, clocks, predictedClocks } = read(
      lines.map((line) => (line.startsWith("PG05") ? `${line.padEnd(75)}P` : line)),
    );
    expect([...orbits.keys()]).toEqual(["G03", "G04", "G05", "G06"]);
    expect([...clocks.series.keys()]).toEqual(["G06"]);
    expect([...predictedClocks.series.keys()]).toEqual(["G05"]);
    expect(orbits.get("G06")[0].positionM).toEqual([1e7, -2e7, 5e6]);
  });

  it("keeps the others in step when a satellite is missing from an epoch", () => {
    const { orbits } = read(SP3.toSpliced(4, 1));
    expect(orbits.get("G01").map(({ gpsS }) => gpsS)).toEqual([DAY_S + 900]);
    expect(orbits.get("E05").map(({ gpsS }) => gpsS)).toEqual([DAY_S, DAY_S + 900]);
  });

  it("heeds the time system, and notices a missing end", () => {
    const { orbits, damage } = read(SP3.with(1, SP3[1].replace("GPS", "UTC")).slice(0, -1));
    expect([orbits.get("G01")[0].gpsS, damage.cut]).toEqual([DAY_S + 18, true]);
  });
});

describe("RINEX clocks", () => {
  const offsets = ({ clocks }) => [...clocks.series.get("G01").offsetS.values];

  it("reads the columns of 3.04 like those before", () => {
    const widened = CLOCKS.map((line) => line.replace("AS G01 ", "AS G01      "));
    expect(offsets(read(widened))).toEqual([1e-4, 1e-4]);
    expect(read(widened).clocks).toEqual(read(CLOCKS).clocks);
  });

  it("leaves out NaN, and a value that has lost its exponent", () => {
    expect(offsets(read(CLOCKS.with(2, CLOCKS[2].replace(/\S+$/, "NaN"))))).toEqual([1e-4]);
    const cut = readGnss(bytesOf(CLOCKS).subarray(0, -2));
    expect([offsets(cut), cut.damage.cut]).toEqual([[1e-4], true]);
  });
});

const weatherOf = ({ readings }) =>
  ["pressureHpa", "temperatureK", "relativeHumidityPct"].map((key) =>
    readings[key]?.map(({ value }) => Number(value.toFixed(2))),
  );

it("reads weather as it stands, with its lines, in UTC", () => {
  const file = read(WEATHER);
  expect(weatherOf(file)).toEqual([
    [1001.5, -999.9],
    [269.65, 269.75],
    [80, 0],
  ]);
  expect(file.readings.pressureHpa[1]).toMatchObject({ line: 7, unixS: Date.UTC(2021, 0, 1, 0, 0, 42) / 1000 });
  expect([file.ellipsoidHeightM, file.positionM]).toEqual([55.5, undefined]);
});

it("reads weather values that are off their columns, and puts none in a blank sensor's place", () => {
  const records = [
    " 2021 1 1 0 0 0 1001.55 -3.5 80",
    " 2021  1  1  0  1  0          -3.4   81.0",
    " 2021 1 1 0 2 0 -3.3 82",
  ];
  const file = read([...WEATHER.slice(0, 5), ...records]);
  expect([weatherOf(file), file.damage.firstLine]).toEqual([[[1001.55], [269.65, 269.75], [80, 81]], 8]);
});

it("reads a weather record that runs over two lines", () => {
  const types = ["WD", "WS", "RI", "HI", "ZW", "ZD", "ZT", "TD", "PR"].map((type) => type.padStart(6)).join("");
  const record = [` 21  1  1  0  0  0${"    1.0".repeat(7)}   12.5`, "      987.6"];
  const file = read([WEATHER[0], labelled(`     9${types}`, "# / TYPES OF OBSERV"), END, ...record]);
  expect(weatherOf(file)).toEqual([[987.6], [285.65], undefined]);
});

it("reads GLONASS channels, and only those, from navigation records", () => {
  expect([...read(NAVIGATION).channels]).toEqual([["R07", -5]]);
});

it("reads ANTEX, and refuses relative calibrations", () => {
  expect(read(ANTEX).antennas[0].patterns.get("G02").offsetM).toEqual([0.001, -0.002, 0.09]);
  expect(() => read(ANTEX.with(1, labelled("R", "PCV TYPE / REFANT")))).toThrow(/relative/);
  expect(read(ANTEX.slice(0, -3))).toMatchObject({ antennas: [] });
});

/** Every number in a result; the time of an undated event and the open ends of a validity are not finite by design. */
function* numbersOf(value, key) {
  if (typeof value === "number" && !["gpsS", "fromGpsS", "untilGpsS", "stepDeg", "azimuthStepDeg"].includes(key))
    yield value;
  if (typeof value !== "object" || value === null) return;
  for (const [name, item] of value instanceof Map ? value : Object.entries(value)) yield* numbersOf(item, name);
}

it.each(Object.entries({ RINEX_2, RINEX_3, COMPACT, SP3, CLOCKS, WEATHER, ANTEX, NAVIGATION }))(
  "ends any mangling of %s in finite values or an InputError",
  (_, lines) => {
    const insertion = fc.oneof(
      fc.string({ unit: fc.constantFrom(..."0123456789 .-&>*E\n"), maxLength: 6 }),
      fc.string(),
    );
    const edit = fc.tuple(fc.nat(lines.join("\n").length), fc.constantFrom(0, 1, 5, 80, undefined), insertion);
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
        const text = edits.reduce(
          (all, [at, count, added]) => all.slice(0, at) + added + all.slice(at + (count ?? added.length)),
          lines.join("\n"),
        );
        try {
          return [...numbersOf(readGnss(Buffer.from(text)))].every(Number.isFinite);
        } catch (error) {
          return error instanceof InputError;
        }
      }),
      { seed: 11, numRuns: 400 },
    );
  },
);
