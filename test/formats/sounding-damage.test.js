import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { buildPrior, InputError, readSoundings, retrieve } from "../../dist/index.js";
import {
  CSV_HEADER,
  csv,
  csvRows,
  fileOf,
  IGRA_LEVELS,
  igra,
  igraLevel,
  LEVELS,
  lines,
  spc,
  wyoming,
} from "../support/sounding-files.js";
import * as makers from "../support/sounding-makers.js";

const read = (...contents) => readSoundings(contents.map((content, i) => fileOf(content, `${"abcdefghij"[i]}.txt`)));
const told = ({ skipped }) => skipped.map(({ item, count, examples }) => `${count} ${item} ${examples[0]}`);
const withLevel = (at, change) => LEVELS.map((level, i) => (i === at ? { ...level, ...change } : level));
const table = (levels) =>
  lines(
    CSV_HEADER,
    levels.map((l) => [l.hpa, l.altitudeM, l.celsius, l.dewC].join()),
  );
const [CLEAN] = read(csv()).ascents;

describe("a bad value", () => {
  test.each([
    ["a dew point of 999", { dewC: 999 }, "vaporPressureHpa", 0],
    ["a dew point far above the temperature", { dewC: 15 }, "vaporPressureHpa", 1],
    ["a word for a height", { altitudeM: "ca. 5500" }, "altitudeM", 1],
    ["a height of 99999", { altitudeM: 99999 }, "altitudeM", 0],
  ])("%s is missing, and the rest of its level stays", (_, change, key, toldCount) => {
    const result = read(table(withLevel(7, change)));
    expect(result.ascents).toEqual([{ ...CLEAN, [key]: CLEAN[key].with(7, null) }]);
    expect(told(result)).toEqual(Array(toldCount).fill(expect.stringMatching(/^1 value a.txt: Line 9/)));
  });

  test.each([{ hpa: 999 }, { hpa: 0 }, { hpa: 50.5 }, { altitudeM: 9999 }, { celsius: 250 }, { celsius: 5 }])(
    "%j costs its level, also where each level has a time",
    (change) => {
      const levels = withLevel(7, change);
      const timed = table(levels)
        .split("\n")
        .map((row, i) => row && `${i ? `2024-06-01 03:${10 + i}` : "time"},${row}`);
      for (const result of [read(table(levels)), read(timed.join("\n"))]) {
        expect(result.ascents).toMatchObject([{ pressureHpa: CLEAN.pressureHpa.toSpliced(7, 1) }]);
        expect(told(result)).toEqual(["1 value a.txt: Line 9"]);
      }
    },
  );

  test("at the ground costs the ascent, which would else start aloft, unless the level above gives it back", () => {
    expect(() => read(table(withLevel(0, { celsius: 250 })))).toThrow(/line 2: It has no temperature at the ground/);
    expect(read(table(withLevel(0, { hpa: -9999 }))).ascents[0].pressureHpa[0]).toBeCloseTo(LEVELS[0].hpa, 0);
  });

  test("is no slip where many numbers are written so", () => {
    expect(() => read(csv().replace(/-([\d.]+)/g, "($1)"))).toThrow(/Line 7, column "temperature_C": "\(4.5\)" is not/);
  });

  test("of latitude costs the position", () => {
    const placed = (lat) =>
      read(
        lines(
          `lat,lon,${CSV_HEADER}`,
          csvRows().map((row) => `${lat},-99.99,${row}`),
        ),
      ).ascents[0];
    expect(placed(-99.99)).toEqual(CLEAN);
    expect(placed(37.76)).toMatchObject({ latitudeDeg: 37.76, longitudeDeg: -99.99 });
  });

  test("in JSON Lines is missing, and a bad line there costs its ascent", () => {
    const wrong = { ...CLEAN, vaporPressureHpa: CLEAN.vaporPressureHpa.with(7, 999) };
    const result = read(lines(JSON.stringify(CLEAN).slice(0, 90), JSON.stringify(wrong)));
    expect(result.ascents).toEqual([{ ...CLEAN, vaporPressureHpa: CLEAN.vaporPressureHpa.with(7, null) }]);
    expect(told(result)).toEqual(["1 undefined a.txt, line 1", "1 value a.txt: Level 8 of line 2"]);
  });
});

test.each([
  ["IGRA 2", igra(), 3],
  ["Wyoming", wyoming(), 8],
  ["SPC", spc(), 6],
  ["FSL", makers.fsl(), 7],
  ["NCAR CLASS", makers.ncarClass(), 12],
  ["CSV", csv(), 3, "1,2,3,4,5,6"],
  ["CSV, by a quotation mark,", csv(), 3, '"954.6,500'],
])("a line of %s that is spoilt costs only its level", (_, text, line, spoilt = "5 12.3 x") => {
  const result = read(
    text
      .split("\n")
      .with(line - 1, spoilt)
      .join("\n"),
  );
  expect(result.ascents).toMatchObject([{ pressureHpa: CLEAN.pressureHpa.toSpliced(1, 1) }]);
  expect(told(result)).toEqual([expect.stringMatching(`^1 line a.txt: Line ${line}\\b`)]);
});

test("IGRA's lines of surface wind are no levels, and no loss", () => {
  expect(read(igra([...IGRA_LEVELS, igraLevel("01", -9999, -9999, -9999, -9999, -9999)]))).toEqual(read(igra()));
});

test("a table that lost its header is told of, and a spare column that cannot be read costs only itself", () => {
  const days = [1, 2].map((day) => makers.sharppyModel(LEVELS, day));
  expect(told(read(days.join("").replace("PRES", "?")))).toEqual(["10 line a.txt: Line 6"]);
  const result = read(makers.aspen().replace("deg C,m/s", "furlongs,m/s"));
  expect(result.ascents[0].vaporPressureHpa[0]).toBeCloseTo(CLEAN.vaporPressureHpa[0], 1);
  expect(told(result)).toEqual([expect.stringMatching(/unit of the column "Dewpoint"/)]);
});

test("the fall after the burst is left out", () => {
  const fall = LEVELS.slice(5, -1)
    .reverse()
    .map((level) => ({ ...level, dewC: level.dewC - 9 }));
  const result = read(table([...LEVELS, ...fall]));
  expect([result.ascents, told(result)]).toEqual([[CLEAN], ["4 line a.txt: Line 12"]]);
});

test("a bad or needless file costs only itself, and a cut one only its end", () => {
  const days = [2, 3, 4, 5, 6, 7, 8, 9].map((day) => igra(IGRA_LEVELS, `2024 06 0${day} 12 9999`));
  const cut = gzipSync(days.join(""), { level: 0 }).subarray(0, 2.5 * days[0].length);
  const result = read(
    "Unable to retrieve the data for NOW at 2024-06-01 01:00:00.",
    "\0\x01\x02\0\0\0\0a",
    cut,
    igra(),
  );
  expect(result.ascents.map(({ time }) => time.slice(8, 10))).toEqual(["02", "03", "01"]);
  expect(told(result)).toEqual([
    "1 file a.txt",
    "1 file b.txt",
    "1 file c.txt",
    expect.stringMatching(/06-04.*c.txt, line 23/),
  ]);
});

const REQUEST = JSON.parse(readFileSync("examples/esbjerg.json", "utf8"));
const STATION = { latitudeDeg: 52, longitudeDeg: -5, altitudeM: 200 };
/** Air that differs from day to day. */
const onDay = (day) =>
  LEVELS.map((level, i) => ({
    ...level,
    celsius: Number((level.celsius + Math.cos(day + i / 4)).toFixed(1)),
    dewC: Number((level.dewC + 3 * Math.sin(2 * day + i / 4)).toFixed(1)),
  }));

function resultWith(files, station = STATION) {
  const { ascents, skipped } = read(...files);
  const prior = buildPrior("local", ascents, skipped);
  const request = { station, time: REQUEST.time, passes: [], zenithDelay: { totalM: 2.4, sigmaM: 1 } };
  return { skipped: prior.summary.skipped, ...retrieve(request, prior) };
}

describe("a prior", () => {
  const days = [1, 2, 3, 4, 5, 6];
  const dated = days.map((day) => makers.sharppyModel(onDay(day), day));
  const flags = (...given) =>
    resultWith(...given)
      .quality.flags.map(({ code, effect }) => `${code} ${effect}`)
      .filter((flag) => flag.startsWith("prior"));

  test("flags its results if its ascents are undated, out of season, from afar, or many were lost", () => {
    expect(flags(dated)).toEqual([]);
    expect(flags(days.map((day) => table(onDay(day))))).toEqual(["priorUndated degraded", "priorUnplaced note"]);
    expect(flags(dated.map((text) => text.replace("= 2406", "= 2402")))).toEqual(["priorOutOfSeason degraded"]);
    expect(flags(dated, { ...STATION, longitudeDeg: 37 })).toEqual(["priorFromElsewhere degraded"]);
    expect(flags([...dated, "lost"])).toEqual([]);
    expect(flags([...dated, "lost", makers.sharppyModel(LEVELS.slice(0, 5), 9)])).toEqual([
      "priorLostAscents degraded",
    ]);
    expect(flags([...dated, ...dated.slice(2)])).toEqual([]);
  });

  test("keeps warm ascents of standard levels, and names the file of one that it cannot use", () => {
    const standard = (day) =>
      lines(
        CSV_HEADER,
        "1005,60,30,24",
        "850,1530,20,15",
        `700,3180,11.${day},3`,
        "500,5900,-5,-15",
        "400,7620,-16,-28",
      );
    const { skipped, provenance } = resultWith([...days.map(standard), standard(0).replace(/^700.*\n/m, "")]);
    expect(provenance.prior.ascentCount).toBe(6);
    expect(skipped).toEqual([{ reason: expect.stringMatching(/gap/), count: 1, examples: ["g.txt, line 2"] }]);
  });

  test("refuses ascents whose heights count from a high ground", () => {
    const aboveGround = (day) =>
      table(
        onDay(day)
          .slice(3)
          .map((level) => ({ ...level, altitudeM: level.altitudeM - 1500 })),
      );
    expect(() => resultWith(days.map(aboveGround))).toThrow(/does not fit its altitude above sea level/);
  });

  const writers = [makers.vaisala, makers.aspen, makers.ncarClass, makers.iowaCsv, makers.sharppyModel, makers.fsl];
  const sound = [
    makers.bufkit(onDay(1), onDay(2)),
    ...writers.map((write, i) => write(onDay(2 * i + 3), 2 * i + 3) + write(onDay(2 * i + 4), 2 * i + 4)),
    igra(IGRA_LEVELS, "2024 06 20 12 9999") + igra(IGRA_LEVELS, "2024 06 21 12 9999"),
    wyoming("22") + wyoming("23"),
  ];
  const share = fc.integer({ min: 0, max: 9999 }).map((value) => value / 10_000);
  const pick = (list, at) => Math.floor(at * list.length);
  const cut = share.map((at) => (text) => text.slice(0, pick(text, at)));
  const dropLines = fc.tuple(share, fc.integer({ min: 1, max: 8 })).map(([at, count]) => (text) => {
    const rows = text.split("\n");
    return rows.toSpliced(pick(rows, at), count).join("\n");
  });
  const fill = fc
    .tuple(share, fc.constantFrom("999.9", "-9999", "9999", "99999", "-99.9", "0.0", "NaN"))
    .map(([at, value]) => (text) => {
      const numbers = [...text.matchAll(/-?\d+\.?\d*/g)];
      const { 0: old = "", index = 0 } = numbers[pick(numbers, at)] ?? {};
      return text.slice(0, index) + value.padStart(old.length) + text.slice(index + old.length);
    });

  test("from damaged files stays within its error bars of the clean one, or tells of the loss", () => {
    const clean = resultWith(sound);
    expect([clean.skipped, clean.provenance.prior.ascentCount]).toEqual([[], 18]);
    const outcomes = new Set();
    const edits = fc.array(fc.tuple(share, fc.oneof(cut, dropLines, fill, fill)), { minLength: 1, maxLength: 4 });
    const property = fc.property(edits, (list) => {
      const files = [...sound];
      for (const [at, edit] of list) files[pick(files, at)] = edit(files[pick(files, at)]);
      let result;
      try {
        result = resultWith(files);
      } catch (error) {
        return expect(error).toBeInstanceOf(InputError);
      }
      outcomes.add(result.skipped.length ? "told" : "unharmed");
      // Told or not, what is left must not be spoilt.
      for (const key of ["refractivity", "specificHumidityGPerKg", "temperatureK"]) {
        const sigmas = clean.profile[key.replace(/(GPerKg|K)?$/, "Sigma$1")];
        const worst = Math.max(
          ...result.profile[key].map((value, i) => Math.abs(value - clean.profile[key][i]) / sigmas[i]),
        );
        expect(worst, `${key} with\n${files.filter((file) => !sound.includes(file)).join("")}`).toBeLessThan(1);
      }
    });
    fc.assert(property, {
      seed: Number(process.env.RAYSONDE_TEST_SEED ?? 1),
      numRuns: Number(process.env.RAYSONDE_TEST_RUNS ?? 80),
    });
    expect([...outcomes].sort()).toEqual(["told", "unharmed"]);
  });
});
