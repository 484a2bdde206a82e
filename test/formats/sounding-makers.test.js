import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { hasEcCodes } from "../../src/formats/eccodes.js";
import { looksLikeSoundings, readSoundings } from "../../src/formats/soundings/index.js";
import { csv, expectMadeUpAscent, fileOf, LEVELS, lines, SAVED_AS } from "../support/sounding-files.js";
import * as makers from "../support/sounding-makers.js";

const read = (content, name = "NO2024060112_1.cor") => readSoundings([fileOf(content, name)]);
const place = { latitudeDeg: 52, longitudeDeg: -5 };
const launch = { time: "2024-06-01T11:15:30Z", ...place };
const noon = { time: "2024-06-01T12:00:00Z" };
const near = (value) => expect.closeTo(value, 3);

describe.each([
  ["Vaisala's text", makers.vaisala(), { station: "Nowhere", ...launch }],
  [
    "Vaisala's text with tabs",
    makers
      .vaisala()
      .replace(/^ {4}.*/gm, (row) =>
        row.replace(/(.{6})(.{13})(.{9})(.{10})(.{7})(.{6})(.{6})(.{6})/, "$1\t$2\t$3\t$4\t$5\t$6\t$7\t$8\t"),
      ),
    launch,
  ],
  [
    "Vaisala's text with the date apart",
    makers.vaisala(LEVELS, 1, ["Balloon release date\t01/06/24", "Balloon release time\t11:15:30"]),
    launch,
  ],
  ["Vaisala's older text", makers.digicora(), { ...place, time: "2024-06-01T11:15:00Z" }],
  ["ASPEN", makers.aspen(), launch],
  ["NCAR CLASS", makers.ncarClass(), { station: "Nowhere", ...launch }],
  ["NCAR EOL", makers.ncarEol(), { station: "Nowhere", ...launch }],
  ["Meteomodem", makers.meteomodem(), { ...launch, latitudeDeg: near(52), longitudeDeg: near(-5) }],
  ["Iowa's CSV", makers.iowaCsv(), { station: "KNOW", ...noon }],
  ["Iowa's JSON", makers.iowaJson(), { station: "KNOW", ...noon }],
  ["BUFKIT", makers.bufkit(LEVELS), { station: "NOW", ...noon, ...place }],
  ["SHARPpy's model soundings", makers.sharppyModel(), { station: "NOW", ...noon, ...place }],
  ["FSL", makers.fsl(), { station: "03999", ...noon, ...place }],
  ["GSD", `RAOB sounding valid at:\n${makers.fsl(LEVELS, 1, { start: "RAOB" })}`, { ...noon, ...place }],
])("%s", (_, text, facts) => {
  test("gives the ascent with its date and place, and loses nothing", () => {
    const { ascents, skipped } = read(text);
    expect([ascents, skipped]).toMatchObject([[facts], []]);
    expectMadeUpAscent(ascents[0]);
    expect(looksLikeSoundings(Buffer.from(text))).toBe(true);
  });

  test("is the same however it is saved", () => {
    for (const save of [...Object.values(SAVED_AS), (plain) => Buffer.from(plain, "latin1")]) {
      expect(read(save(text))).toEqual(read(text));
    }
  });
});

const { vaisala, aspen, ncarClass, iowaCsv, sharppyModel, fsl } = makers;

test.each(Object.entries({ vaisala, aspen, ncarClass, iowaCsv, sharppyModel, fsl }))(
  "joined %s files keep their own dates",
  (_, write) => {
    const { ascents, skipped } = read([1, 2, 3].map((day) => write(LEVELS, day)).join(""));
    expect([ascents.map(({ time }) => time.slice(8, 10)), skipped]).toEqual([["01", "02", "03"], []]);
    ascents.forEach(expectMadeUpAscent);
  },
);

test("an ascent with no heights starts at its title's altitude, and a second view of it is no second ascent", () => {
  const table = csv("p_hPa,t_C,td_C", (l) => [l.hpa, l.celsius, l.dewC]);
  const { ascents, skipped } = read(lines("Date: 2024-06-01", 'altitude,200.0,"units=m"') + table + csv());
  expect(ascents).toMatchObject([{ altitudeM: LEVELS.map((_, i) => (i ? null : 200)) }]);
  expect(skipped).toMatchObject([{ count: 1, reason: expect.stringMatching(/repeats/) }]);
});

test("BUFKIT has an ascent for each hour", () => {
  const { ascents } = read(makers.bufkit(LEVELS, LEVELS));
  expect(ascents.map(({ time }) => time)).toEqual([noon.time, "2024-06-02T12:00:00Z"]);
});

test("FSL's original form has whole hectopascals, and counts longitude westward", () => {
  const [ascent] = read(makers.fsl(LEVELS, 1, { fill: 32767, perHpa: 1, place: "  52.00   5.00 " })).ascents;
  expect(ascent).toMatchObject({ ...place, pressureHpa: LEVELS.map(({ hpa }) => Math.round(hpa)) });
});

test("a Meteomodem launch before midnight belongs to the day before its name; with no date there it has none", () => {
  const late = makers.meteomodem().replace("040530", "081104");
  expect(read(late, "SA2024081600_1.cor").ascents[0].time).toBe("2024-08-15T22:31:44Z");
  expect(read(late, "flight.cor").ascents[0].time).toBeUndefined();
});

test.each([
  ["Launch time: 2024-06-01 11:15:30 UTC\nLatitude: 52.0\nLongitude: -5.0", launch],
  ["# Started at 1 June 2024 11:15:30 UTC\n# Location: 52.00 N 5.00 W 200 m", launch],
  ["Created: 2025-01-05 09:00\nDate;01.06.2024\nTime;11:15:30\nLat;52,00\nLon;-5,00", launch],
  [`Date = 20240601\nTime [GMT] = 11:15:30\nLatitude = 52°00'00"N\nLongitude = 5°00'00"W`, launch],
  ["Launch: 2024-06-01T13:15:30+02:00, lat=52, lon=-5", launch],
  ["Nowhere, 12Z 01 Jun 2024", noon],
])("the title %j gives the launch", (title, facts) => {
  expect(read(lines(title) + csv())).toMatchObject({ ascents: [facts], skipped: [] });
});

test.each(["Date: 06/07/2024", "Launch: 2024-06-01 06:15 CDT"])("the title %j gives no date, and says so", (title) => {
  const { ascents, skipped } = read(lines(title) + csv());
  expect(ascents[0].time).toBeUndefined();
  expect(skipped).toMatchObject([{ item: "line", reason: expect.stringMatching(/date is in doubt/) }]);
});

describe.skipIf(!hasEcCodes())("BUFR (needs ecCodes)", () => {
  test("gives the ascent from its surface level, behind a bulletin's heading", () => {
    const { ascents, skipped } = read(Buffer.concat([Buffer.from("IUSD01 EGRR 011200\r\r\n"), makers.bufr()]));
    expect([ascents, skipped]).toMatchObject([[{ station: "03999", ...launch }], []]);
    expectMadeUpAscent(ascents[0]);
  });

  test("joins the parts of a launch, and loses only the message that is cut or spoilt", () => {
    const spoilt = makers.bufr(LEVELS, 3).fill(255, 30, 45);
    const parts = [makers.bufr(LEVELS.slice(0, 5)), spoilt, makers.bufr(), makers.bufr(LEVELS, 2)];
    const { ascents, skipped } = read(Buffer.concat([...parts, makers.bufr(LEVELS, 4).subarray(0, 150)]));
    expect(ascents.map(({ time }) => time.slice(8, 10))).toEqual(["01", "02"]);
    ascents.forEach(expectMadeUpAscent);
    expect(skipped.map(({ count }) => count)).toEqual([1, 1]);
  });
});

test.each([
  ["TTAA 51121 03999 99989 13650 27010\n", /TEMP report in the alphanumeric code/],
  ["GRIB\0\0\0\x02\0\0", /GRIB/],
  ["\0\x01\0\0Standard Jet DB\0", /DigiCORA/],
  ['<SynchronizedSoundingData>\n<Row SoundingIdPk="1" RadioRxTimePk="2"/>', /MW41/],
  ["AVAPS-T01 STA 123456789 240601 111530.00\n", /AVAPS/],
  [`${"#ZZM00099999 2024 06 01 12 1115".padEnd(156)}1\n`, /IGRA's derived/],
  ["Unable to retrieve the data for NOW at 2024-06-01 01:00:00.\n", /no ascent to give/],
])("%j is refused by its name", (content, name) => expect(() => read(content)).toThrow(name));

test("a surface station's table is not taken for soundings", () => {
  const rows = [1013, 1012, 0, 1011, 1010].map((hpa, i) => `2024-06-01 12:0${i},${hpa},20,15,70`);
  expect(looksLikeSoundings(Buffer.from(lines("time,pressure_hPa,height_m,temperature_C,rh_%", rows)))).toBe(false);
});

describe.skipIf(spawnSync("ncgen", ["-H"]).error)("netCDF (needs ncgen)", () => {
  function generated(kind, cdl) {
    const folder = mkdtempSync(join(tmpdir(), "raysonde-test-"));
    try {
      spawnSync("ncgen", ["-k", kind, "-o", join(folder, "a.nc")], { input: `netcdf a { ${cdl} }` });
      return readFileSync(join(folder, "a.nc"));
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
  const all = (of) => LEVELS.map(of).join();

  test.each(["classic", "netCDF-4"])("as ARM writes it, in the %s format", (kind) => {
    const { ascents, skipped } = read(
      generated(
        kind,
        `dimensions: time = UNLIMITED; variables:
        int base_time; base_time:units = "seconds since 1970-1-1 0:00:00 0:00";
        double time(time); time:units = "seconds since 2024-06-01 00:00:00 0:00";
        float pres(time); pres:units = "hPa"; float tdry(time); tdry:units = "C"; int qc_tdry(time);
        float dp(time); dp:units = "C"; float rh(time); rh:units = "%"; rh:missing_value = -9999.f;
        float alt(time); alt:units = "meters above Mean Sea Level";
        float lat(time); lat:units = "degree_N"; float lon(time); lon:units = "degree_E";
        :site_id = "now"; :facility_id = "C1: Nowhere";
        data: base_time = 1717200000; time = ${all((_, i) => 40530 + 60 * i)}; pres = ${all((l) => l.hpa)};
        tdry = ${all((l) => l.celsius)}; dp = ${all((l) => l.dewC)}; rh = ${all(() => -9999)};
        alt = ${all((l) => l.altitudeM)}; lat = ${all((_, i) => 52 + i / 100)}; lon = ${all(() => -5)};`,
      ),
    );
    expect([ascents, skipped]).toMatchObject([[{ station: "nowC1", ...launch }], []]);
    expectMadeUpAscent(ascents[0]);
  });

  test("with several ascents on common heights, known by their standard names", () => {
    const twice = (of) => `${all(of)},${all(of)}`;
    const field = (name, standard, units) =>
      `double ${name}(sounding, alt); ${name}:standard_name = "${standard}"; ${name}:units = "${units}";`;
    const { ascents } = read(
      generated(
        "classic",
        `dimensions: sounding = 2; alt = 10; variables:
        double launch_time(sounding); launch_time:units = "hours since 2024-06-01T02:00:00+02:00";
        int alt(alt); alt:units = "m"; ${field("a", "air_pressure", "Pa")} ${field("b", "air_temperature", "K")}
        ${field("c", "dew_point_temperature", "K")}
        data: launch_time = 12, 36; alt = ${all((l) => l.altitudeM)}; a = ${twice((l) => 100 * l.hpa)};
        b = ${twice((l) => l.celsius + 273.15)}; c = ${twice((l) => l.dewC + 273.15)};`,
      ),
    );
    expect(ascents.map(({ time }) => time)).toEqual([noon.time, "2024-06-02T12:00:00Z"]);
    ascents.forEach(expectMadeUpAscent);
  });
});
