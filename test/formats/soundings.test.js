import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import AdmZip from "adm-zip";
import { describe, expect, test } from "vitest";
import { readSoundings } from "../../src/formats/soundings/index.js";
import { describeWithShared, sharedPath } from "../support/shared.js";
import {
  CSV_HEADER,
  csv,
  csvRows,
  expectMadeUpAscent,
  fileOf,
  IGRA_LEVELS,
  igra,
  igraLevel,
  lines,
  SAVED_AS,
  saturationHpa,
  spc,
  TABLE_SAVED_AS,
  wyoming,
  wyomingTable,
} from "../support/sounding-files.js";

const read = (...contents) => readSoundings(contents.map((content) => fileOf(content)));
const one = (content) => {
  const { ascents } = read(content);
  expect(ascents).toHaveLength(1);
  return ascents[0];
};
const KEYS = ["altitudeM", "pressureHpa", "temperatureK", "vaporPressureHpa"];

function zipOf(members) {
  const zip = new AdmZip();
  for (const [name, content] of Object.entries(members)) zip.addFile(name, Buffer.from(content));
  return zip.toBuffer();
}

const time = "2024-06-01T12:00:00Z";
const place = { latitudeDeg: 52, longitudeDeg: -5 };
const page = `<H2>99999 Nowhere Observations at 12Z 01 Jun 2024</H2>\n<PRE>${lines(wyomingTable())}</PRE><H3>Station information</H3>`;
const newPage = `<H1>Observations for Station 99999 at 12 UTC 01 Jun 2024</H1>\n<I>Latitude: 52.000 Longitude: -5.000</I>\n<PRE>\n${lines(wyomingTable())}</PRE>`;

describe.each([
  ["IGRA 2", igra(), { station: "ZZM00099999", time, ...place }],
  ["Wyoming text", wyoming(), { station: "99999", time, ...place }],
  ["Wyoming HTML", page, { station: "99999", time }],
  ["Wyoming's newer HTML", newPage, { station: "99999", time, ...place }],
  ["SPC", spc(), { station: "NOW", time }],
  ["CSV", csv(), {}],
  ["JSON Lines", lines(JSON.stringify(read(igra()).ascents[0])), { time }],
  ["a JSON list", JSON.stringify(read(igra()).ascents, null, 2), { time }],
])("%s", (_, text, facts) => {
  test("gives the ascent, without the level below the ground", () => {
    expect(one(text)).toMatchObject(facts);
    expectMadeUpAscent(one(text));
  });

  test.each(Object.entries({ ...SAVED_AS, gzipped: gzipSync, zipped: (content) => zipOf({ a: content }) }))(
    "is the same %s",
    (_, save) => expect(read(save(text))).toEqual(read(text)),
  );
});

describe("IGRA 2", () => {
  test("-9999 and -8888 are missing, and relative humidity stands in for a dew point", () => {
    const ascent = one(
      igra([
        IGRA_LEVELS[0],
        igraLevel(20, 90000, -8888, 100, 500, -9999),
        igraLevel(10, 85000, 1457, 55, -9999, -8888),
      ]),
    );
    expect(ascent.altitudeM).toEqual([200, null, 1457]);
    expect(ascent.vaporPressureHpa.slice(1)).toEqual([expect.closeTo(12.28 / 2, 1), null]);
  });

  test("a level under the surface goes, even with a temperature", () => {
    expectMadeUpAscent(one(igra([igraLevel(10, 100000, 111, 143, -9999, 50), ...IGRA_LEVELS])));
  });

  test("a surface with no altitude gets it from the levels above", () => {
    const unknown = IGRA_LEVELS.map((line, i) => (i < 3 ? `${line.slice(0, 16)}-9999${line.slice(21)}` : line));
    const [groundM, ...aboveM] = one(igra(unknown)).altitudeM;
    // The made-up heights are those of dry air, and the vapour adds 0.4 % to the 1300 m.
    expect(Math.abs(groundM - 195)).toBeLessThan(2);
    expect(aboveM.slice(0, 3)).toEqual([null, null, 1500]);
  });

  test("the release time serves where the hour is unknown", () => {
    expect(one(igra(IGRA_LEVELS, "2024 06 01 99 1115")).time).toBe("2024-06-01T11:00:00Z");
  });

  test("unusable ascents are counted by reason", () => {
    const on = (day, levels) => igra(levels, `2024 06 0${day} 12 9999`);
    const windOnly = [igraLevel(30, -9999, 500, -9999, -9999, -9999)];
    const tooHot = IGRA_LEVELS.map((line) => `${line.slice(0, 22)} 2500${line.slice(27)}`);
    const text = igra() + on(2, IGRA_LEVELS.slice(1)) + on(3, windOnly) + on(4, tooHot) + igra() + on(5).slice(0, -90);
    const { ascents, skipped } = read(text);
    expect(ascents).toHaveLength(1);
    expect(
      skipped
        .filter(({ item }) => !item)
        .map(({ reason, count, examples }) => [reason, count, examples[0].slice(12, 22)]),
    ).toEqual([
      ["It has no temperature at the ground.", 1, "2024-06-02"],
      ["Fewer than two levels have both pressure and temperature.", 1, "2024-06-03"],
      ["Its values of temperature are outside the physical range. Check their unit.", 1, "2024-06-04"],
      ["It repeats an ascent of the same place and time.", 1, "2024-06-01"],
      ["It has not as many levels as its header says.", 1, "2024-06-05"],
    ]);
  });
});

test("Wyoming lists that follow one another keep their own times", () => {
  const { ascents } = read(wyoming("01") + wyoming("02"));
  expect(ascents.map((ascent) => ascent.time)).toEqual([time, "2024-06-02T12:00:00Z"]);
});

describe("a table", () => {
  test.each(Object.entries(TABLE_SAVED_AS))("is the same %s", (_, save) => {
    expect(read(save(csv()))).toEqual(read(csv()));
  });

  const fahrenheit = (celsius) => 1.8 * celsius + 32;
  const imperial = (l) => [l.hpa, l.altitudeM / 0.3048, fahrenheit(l.celsius), fahrenheit(l.dewC)];
  const si = (l) => [100 * l.hpa, l.altitudeM, l.celsius + 273.15, l.dewC + 273.15];
  const withHumidity = (of) => (l) => [l.hpa, l.altitudeM, l.celsius, of(saturationHpa(l.dewC), l)];
  test.each([
    ["P (Pa),Z [m],T (K),Td (K)", si],
    ["pressure,height,temperature,dewpoint", si],
    ["pressure,height,temperature,dewpoint", undefined],
    ["pressure,height,temperature,dewpoint", imperial],
    ["PRES,HGHT,TEMP,DWPT\nmb,ft,°F,°F", imperial],
    ["p_hPa,z_m,t_C,RH (%)", withHumidity((e, l) => (100 * e) / saturationHpa(l.celsius))],
    ["p_hPa,z_m,t_C,mixing ratio_g/kg", withHumidity((e, l) => (622 * e) / (l.hpa - e))],
    ["p_hPa,z_m,t_C,q (kg/kg)", withHumidity((e, l) => (0.622 * e) / (l.hpa - 0.378 * e))],
    ["p_hPa,z_m,t_C,vaporPressureHpa", withHumidity((e) => e)],
    ["p_hPa,z_m,t_C,dewpoint depression (C)", withHumidity(() => 5)],
  ])("headed %j gives the same air (%#)", (header, cells) => expectMadeUpAscent(one(csv(header, cells))));

  test("may be parted by blanks, or listed from the top down", () => {
    expectMadeUpAscent(one(csv("p (hPa),z (m),T (C),Td (C)").replaceAll(",", "   ")));
    expectMadeUpAscent(one(lines(CSV_HEADER, csvRows().reverse())));
  });

  test("repeated levels are merged, and blanks are not zeros", () => {
    const ascent = one(
      lines(CSV_HEADER, "1000,100,10,", "900,,4,-9999", "900,970,6,0", "800,1930,NaN,-5", "700,3000,-8,"),
    );
    expect(KEYS.map((key) => ascent[key])).toEqual([
      [100, 970, 3000],
      [1000, 900, 700],
      [283.15, 278.15, 265.15],
      [null, 6.112, null],
    ]);
  });

  const timed = (stamp, order = (rows) => rows) => order(csvRows()).map((row, i) => `${stamp(i)},${row}`);
  const timesIn = (...rows) => {
    const { ascents } = read(lines(`time,${CSV_HEADER}`, ...rows));
    for (const ascent of ascents) expectMadeUpAscent(ascent);
    return ascents.map((ascent) => ascent.time);
  };

  test("times tell ascents apart, whether they are of the ascent or of each level", () => {
    expect(
      timesIn(
        timed(() => "2024-06-01 12:00"),
        timed(() => "01.06.2024 12:10"),
      ),
    ).toEqual([time, "2024-06-01T12:10:00Z"]);
    expect(
      timesIn(
        timed((i) => `2024-06-01T11:1${i}Z`),
        timed((i) => `2024-06-01T11:2${i}Z`).map((row) => row.replace("-01T", "-02T")),
      ),
    ).toEqual([time, "2024-06-02T12:00:00Z"]);
    const drop = (tens) =>
      timed(
        (i) => `2024-06-01T14:${tens}${i}Z`,
        (rows) => rows.reverse(),
      );
    expect(timesIn(drop(1), drop(2))).toEqual(["2024-06-01T14:10:00Z", "2024-06-01T14:20:00Z"]);
  });

  test("seconds since launch are not dates", () => {
    expect(timesIn(timed((i) => 60 * i))).toEqual([undefined]);
  });
});

test.each([
  ["an empty file", "", /file: The file is empty/],
  ["prose", "Dear colleague,\nhere are the data.\n", /Not radiosonde data/],
  ["°C or °F with no heights to tell", csv("pressure,x,temperature,dewpoint"), /"temperature" needs its unit/],
  ["an unknown unit", csv("pressure (psi),height_m,temperature_C,dewpoint_C"), /unit of the column "pressure \(psi\)"/],
  [
    "humidity as a bare fraction",
    csv("p,z_m,t_C,rh", (l) => [l.hpa, l.altitudeM, l.celsius, 0.7]),
    /"rh" needs its unit/,
  ],
  [
    "Celsius called kelvin",
    csv("p_hPa,z_m,temperature_K,td_C"),
    /line 2: Its values of temperature are outside the physical range/,
  ],
  ["no humidity", csv("p_hPa,z_m,t_C,wind"), /no column of dew point/],
  ["decimal commas between commas", csv().replaceAll(".", ","), /Line 2 has 7 values under 4.*semicolons/],
  ["two ascents with nothing between", lines(CSV_HEADER, csvRows(), csvRows()), /turns back at line 12/],
  ["a day that may be a month", lines(`date,${CSV_HEADER}`, "06/07/2024,1000,100,10,5"), /day or with the month/],
  ["SPC cut short", spc().replace("%END%", ""), /stops before its %END%/],
  [
    "arrays of unequal length",
    JSON.stringify([{ ...read(csv()).ascents[0], pressureHpa: [1] }]),
    /ascent 1: pressureHpa has 1 values/,
  ],
  ["a workbook", zipOf({ "[Content_Types].xml": "<Types/>" }), /Save it as CSV/],
  ["a zip cut short", zipOf({ a: igra() }).subarray(0, 200), /zip archive is damaged/],
])("%s is refused with its cause", (_, content, message) => {
  expect(() => read(content)).toThrow(
    expect.objectContaining({ name: "InputError", message: expect.stringMatching(message) }),
  );
});

test("a zip is held to its checksum and to the limit on size", () => {
  const [wrongSum, huge] = [zipOf({ a: igra() }), zipOf({ a: igra() })];
  const directory = huge.indexOf("PK\x01\x02");
  for (const at of [14, directory + 16]) wrongSum[at] ^= 1;
  huge.writeUInt32LE(2 ** 31 - 1, directory + 24);
  expect(() => read(wrongSum)).toThrow(/damaged/);
  expect(() => read(huge)).toThrow(expect.objectContaining({ name: "LimitError" }));
});

describeWithShared("real radiosonde files", () => {
  const real = (...paths) => read(...paths.map((path) => readFileSync(sharedPath("data/soundings", path))));

  test.each([
    ["igra2-USM0007479f-data.txt", 14, [3, 1024, 296.25]],
    ["siphon-dataframe-70026-1998021412.csv", 1, [4, 1019, 244.65]],
    ["spc-14061619.OAX", 1, [350, 965, 300.95]],
    ["spc-sars-00061100.DDC", 1, [790, 919, 305.55]],
    ["wyoming-list-27713-2019_07.html", 14, [187, 986, 283.55]],
  ])("%s has %i ascents, the first starting at the ground", (name, count, surface) => {
    const { ascents, skipped } = real(`formats/${name}`);
    expect([ascents.length, skipped]).toEqual([count, []]);
    expect(KEYS.slice(0, 3).map((key) => ascents[0][key][0])).toEqual(surface);
  });

  test.each([
    ["wyoming-list-82332-2026010100.txt", "manaus-train"],
    ["wyoming-columns-as-csv-82332-2026010100.csv", "manaus-train"],
    ["wyoming-list-27713-2019_01.html", "moscow-train"],
  ])("%s agrees with its conversion in %s", (name, converted) => {
    const [[ascent], [expected]] = [`formats/${name}`, `${converted}.jsonl.gz`].map((path) => real(path).ascents);
    for (const key of KEYS.slice(0, 3)) expect(ascent[key]).toEqual(expected[key]);
    expect(ascent.vaporPressureHpa.map((hpa) => Number(hpa.toPrecision(4)))).toEqual(expected.vaporPressureHpa);
  });

  test("the two files of 03808 give the same ascent, and together give it once", () => {
    const paths = ["formats/igra2-UKM00003808-data.txt", "formats/wyoming-csv-03808-2026-07-21-12Z.csv"];
    const [fromIgra, fromCsv] = paths.map((path) => real(path).ascents.at(-1));
    expect(fromCsv.time).toBe(fromIgra.time);
    expect(fromCsv.latitudeDeg).toBeCloseTo(fromIgra.latitudeDeg, 3);
    expect(fromCsv.longitudeDeg).toBeCloseTo(fromIgra.longitudeDeg, 3);
    // IGRA's surface pressure is rounded to 1 hPa, which is 8 m.
    expect(Math.abs(fromCsv.altitudeM[0] - fromIgra.altitudeM[0])).toBeLessThan(5);
    expect(Math.abs(fromCsv.pressureHpa[0] - fromIgra.pressureHpa[0])).toBeLessThan(0.5);
    // The archives keep different levels. IGRA's are chosen to give the rest within 1 K and 15 % of humidity.
    const differences = (key) =>
      fromCsv.pressureHpa.flatMap((hpa, level) => {
        const i = fromIgra.pressureHpa.findIndex((other) => other <= hpa);
        if (i < 1 || hpa < 200) return [];
        const share =
          Math.log(hpa / fromIgra.pressureHpa[i]) / Math.log(fromIgra.pressureHpa[i - 1] / fromIgra.pressureHpa[i]);
        return Math.abs(fromIgra[key][i] + share * (fromIgra[key][i - 1] - fromIgra[key][i]) - fromCsv[key][level]);
      });
    expect(differences("temperatureK").length).toBeGreaterThan(20);
    expect(Math.max(...differences("temperatureK"))).toBeLessThan(1);
    expect(Math.max(...differences("vaporPressureHpa"))).toBeLessThan(0.6);
    expect(real(...paths)).toMatchObject({ ascents: { length: 2 }, skipped: [{ count: 1 }] });
  });
});

test.each([
  ["0000", "1200"],
  ["0", "12"],
])("a table tells the ascents of one day apart by times such as %s and %s", (...times) => {
  const rows = times.flatMap((time) => csvRows().map((row) => `${row},2024-06-01,${time}`));
  expect(read(lines(`${CSV_HEADER},date,time`, rows)).ascents.map(({ time }) => time)).toEqual([
    "2024-06-01T00:00:00Z",
    "2024-06-01T12:00:00Z",
  ]);
});

describeWithShared("a saved Wyoming page that is cut inside a table", () => {
  test.each([68_500, 70_000])("keeps its whole ascents, and counts the cut one (%d bytes)", (size) => {
    const { ascents, skipped } = read(
      readFileSync(sharedPath("data/soundings/formats/wyoming-list-27713-2019_07.html")).subarray(0, size),
    );
    expect(ascents).toHaveLength(10);
    expect(skipped).toMatchObject([{ reason: "The file ends inside its table.", count: 1 }]);
  });
});
