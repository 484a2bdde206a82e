import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { readSurfaces } from "../../src/index.js";

const STATION = { latitudeDeg: 55.49, longitudeDeg: 8.46, altitudeM: 19 };
const read = (text, options = { barometerAltitudeM: 19 }) =>
  readSurfaces([{ name: "mast.csv", bytes: Buffer.from(text) }], STATION, options);
const valuesOf = ({ surfaces }) =>
  surfaces.map(({ time, pressureHpa, temperatureK, relativeHumidityPct }) => [
    time.slice(11, 16),
    ...[pressureHpa, temperatureK, relativeHumidityPct].map((value) => value && Number(value.toFixed(1))),
  ]);
const details = ({ flags }) => flags.map(({ detail }) => detail).join("\n");

const CSV =
  "time,pressure_hPa,temperature_C,rh_pct\n2020-06-25T08:00:00Z,1018.2,21.15,63\n2020-06-25T08:10:00Z,1018,21.65,62\n";
const VALUES = [
  ["08:00", 1018.2, 294.3, 63],
  ["08:10", 1018, 294.8, 62],
];

it.each([
  ["plain", CSV],
  ["with per cent in its cells", CSV.replace(/(,6\d)\n/g, "$1%\n")],
  ["packed", gzipSync(CSV)],
  ["in UTF-16", Buffer.from(`\uFEFF${CSV}`, "utf16le")],
  [
    "from a German spreadsheet",
    "Mast 1\r\nDate;Time;Pressure [kPa];Temperature [°C];RH [%]\r\n25.06.2020;08:00;101,82;21,15;63\r\n25.06.2020;08:10;101,80;21,65;62\r\n",
  ],
  [
    "with a row of units, in local time",
    "timestamp\tBP\tAirT\tRH\n\tPa\tdegF\t%\n2020-06-25 10:00:00+0200\t101820\t70.07\t63\n2020-06-25 10:10:00+0200\t101800\t70.97\t62\n",
  ],
])("a table %s gives its values", (_, text) => {
  expect([valuesOf(read(text)), details(read(text))]).toEqual([VALUES, ""]);
});

it("a dew point of 10 °C at 20 °C is 52.5 %, as in the psychrometric tables", () => {
  const [surface] = read("time,T (C),dew point (C)\n2020-06-25 08:00,20,10\n").surfaces;
  expect(surface.relativeHumidityPct).toBeCloseTo(52.5, 0);
});

it("values are moved up from the barometer: 0.118 hPa a metre at 21 °C", () => {
  expect(read(CSV, { barometerAltitudeM: 9 }).surfaces[0].pressureHpa).toBeCloseTo(1018.2 - 1.18, 1);
  const unplaced = read(CSV, {});
  expect([unplaced.flags[0].code, unplaced.surfaces[0].pressureSigmaHpa > 1]).toEqual(["barometerHeightUnknown", true]);
});

it.each([
  ["a word", CSV.replace("21.65", "ERR"), [VALUES[0], VALUES[1].with(2, undefined)], /"mast.csv".*Line 3.*"ERR"/],
  ["a fill value", CSV.replace("1018,", "-999,"), [VALUES[0], VALUES[1].with(1, undefined)], /line 3.*-999 hPa/],
  ["a line too long", CSV.replace(",62", ",62,5"), [VALUES[0]], /Line 3 has 5 values/],
  ["a column with no unit", CSV.replace("_C", ""), VALUES.map((row) => row.with(2, undefined)), /needs its unit/],
  [
    "a sea-level pressure",
    CSV.replace("pressure", "mslp"),
    VALUES.map((row) => row.with(1, undefined)),
    /barometer itself/,
  ],
])("%s costs only itself, and is told", (_, text, values, message) => {
  expect([valuesOf(read(text)), details(read(text))]).toEqual([values, expect.stringMatching(message)]);
});

it.each([
  ["time,station,T (C)\n2020-06-25 08:00,A,20\n2020-06-25 08:00,B,11\n", /several stations/],
  ["time,height (m),T (C)\n2020-06-25 08:00,20,20\n2020-06-25 08:01,320,18\n", /an ascent/],
  ["time,T (C)\n08:00,20\n", /no column of dates/],
  ["time,T (C)\n", /no rows/],
  ["a,b\n1,2\n", /not .* a table of surface values/],
])("another table is refused: %#", (text, message) => expect(() => read(text)).toThrow(message));
