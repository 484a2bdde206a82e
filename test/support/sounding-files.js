// A made-up ascent in hydrostatic balance, and writers of the radiosonde formats as far as the tests need them.
import { expect } from "vitest";

const round = (value, decimals) => Number(value.toFixed(decimals));

/** The 1976 standard atmosphere over a site 200 m up, with the dew point 5 K below the temperature. */
export const LEVELS = [200, 500, 1000, 1500, 2200, 3000, 4000, 5500, 7000, 9000].map((altitudeM) => {
  const temperatureK = 288.15 - 0.0065 * altitudeM;
  const celsius = round(temperatureK - 273.15, 1);
  const hpa = round(1013.25 * (temperatureK / 288.15) ** 5.25588, 1);
  return { altitudeM, hpa, celsius, dewC: round(celsius - 5, 1) };
});

/** Buck's (1981) formula, which the readers do not use. */
export const saturationHpa = (celsius) => 6.1121 * Math.exp((17.502 * celsius) / (240.97 + celsius));

export function expectMadeUpAscent(ascent) {
  expect(ascent.pressureHpa).toEqual(LEVELS.map(({ hpa }) => hpa));
  for (const [i, { altitudeM, celsius, dewC }] of LEVELS.entries()) {
    expect(ascent.altitudeM[i]).toBeCloseTo(altitudeM, 2);
    expect(ascent.temperatureK[i]).toBeCloseTo(celsius + 273.15, 3);
    expect(Math.abs(ascent.vaporPressureHpa[i] / saturationHpa(dewC) - 1)).toBeLessThan(0.02);
  }
}

export const right = (value, width) => String(value).padStart(width);
export const lines = (...rows) => `${rows.flat().join("\n")}\n`;
export const fileOf = (content, name = "file") => ({ name, bytes: Buffer.from(content) });

export const igraLevel = (type, pa, altitudeM, tenthsC, tenthsPct, tenthsK) =>
  `${type} -9999 ${right(pa, 6)}B${right(altitudeM, 5)}B${right(tenthsC, 5)}B${right(tenthsPct, 5)} ${right(tenthsK, 5)} -9999 -9999 `;

export const IGRA_LEVELS = LEVELS.map(({ hpa, altitudeM, celsius }, i) =>
  igraLevel(i ? 20 : 21, Math.round(100 * hpa), altitudeM, Math.round(10 * celsius), -9999, 50),
);

export const igra = (levels = IGRA_LEVELS, when = "2024 06 01 12 1115") =>
  lines(`#ZZM00099999 ${when} ${right(levels.length, 4)} ncdc-gts           520000   -50000`, levels);

const wyomingRow = (...cells) => cells.map((cell) => right(cell, 7)).join("");

export const wyomingTable = () => [
  "-".repeat(42),
  wyomingRow("PRES", "HGHT", "TEMP", "DWPT", "RELH", "DRCT"),
  wyomingRow("hPa", "m", "C", "C", "%", "deg"),
  "-".repeat(42),
  wyomingRow("1000.0", 111),
  ...LEVELS.map(({ hpa, altitudeM, celsius, dewC }) => wyomingRow(hpa, altitudeM, celsius, dewC, "", 270)),
];

export const wyoming = (day = "01") =>
  lines(
    `99999 Nowhere Observations at 12Z ${day} Jun 2024`,
    wyomingTable(),
    "",
    "   Station latitude: 52.00",
    "  Station longitude: -5.00",
    "  Station elevation: 200.0",
    "  1000 hPa to 500 hPa thickness: 5463.00",
  );

export const spc = () =>
  lines(
    "%TITLE%",
    " NOW   240601/1200",
    "%RAW%",
    " 1000.00,  111.00, -9999.00, -9999.00, -9999.00, -9999.00",
    LEVELS.map(({ hpa, altitudeM, celsius, dewC }) => [hpa, altitudeM, celsius, dewC, -9999, -9999].join(", ")),
    "%END%",
  );

export const CSV_HEADER = "pressure_hPa,height_m,temperature_C,dew point_C";
export const csvRows = (cells = ({ hpa, altitudeM, celsius, dewC }) => [hpa, altitudeM, celsius, dewC]) =>
  LEVELS.map((level, i) => cells(level, i).join(","));
export const csv = (header = CSV_HEADER, cells = undefined) => lines(header, csvRows(cells));

const utf16 = (text) => Buffer.from(text, "utf16le");

/** Ways in which any text file gets saved. */
export const SAVED_AS = {
  "with a byte-order mark": (text) => Buffer.from(`\uFEFF${text}`),
  "as UTF-16": (text) => utf16(`\uFEFF${text}`),
  "as big-endian UTF-16 with no mark": (text) => utf16(text).swap16(),
  "with CRLF": (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "with CR": (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "with no last line feed": (text) => Buffer.from(text.trimEnd()),
};

/** Ways in which spreadsheets and people save a table of numbers. */
export const TABLE_SAVED_AS = {
  "with semicolons and decimal commas": (text) => text.replaceAll(",", ";").replaceAll(".", ","),
  "with tabs": (text) => text.replaceAll(",", "\t"),
  "with quoted decimal commas": (text) => text.replace(/[^,\n]+/g, (cell) => `"${cell.replace(".", ",")}"`),
  "in capitals": (text) => text.toUpperCase(),
  "under title rows": (text) => `sep=,\n"Pressure, temperature, elevation and excess path"\n\n${text}`,
  "with empty rows and a remark": (text) => `${text.replace("\n", "\n,,,\n\n")}Exported today\n`,
  "with typographic minus signs": (text) => text.replaceAll(",-", ",−"),
};
