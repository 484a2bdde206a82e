import type { OnDamage } from "../table/table.js";
import { monthNumber, utcMs } from "../text/calendar.js";
import { type Line, linesOf } from "../text/lines.js";
import { type Level, loseLine, numberAt, toKelvin, vaporPressureHpa } from "./level.js";
import type { Report } from "./report.js";

// NOAA's "FSL Rawinsonde data format", and its GSD form, which starts with a word such as RAOB in place of 254.
// A line's first number is its type: 1 to 3 are the header, and 4 to 9 are levels.

const START = /^ *(254|[a-z]\w*) +(\d\d?) +(\d\d?) +([a-z]{3}) +(\d{4}) *$/i;
const PLACE = /^ *1 +(?:\d+ +)?(\d+) +(-?\d+\.\d\d)([NS]?) *(-?\d+\.\d\d)([EW]?) *(-?\d+)/;
const SURFACE_TYPE = "9";
const HEADER_LINES = 4;
/** The original form has this for 99999, and whole hectopascals for tenths. */
const ORIGINAL_FILL = 32767;

export const looksLikeFsl = (head: string): boolean =>
  new RegExp(START.source, "im").test(head) && /^ +[459]( +-?\d+){5}/m.test(head);

function notePlace(report: Report, text: string, isArchive: boolean): void {
  const [, wmo, latitude, northSouth, longitude, eastWest, elevation] = PLACE.exec(text) ?? [];
  if (!latitude) return;
  if (![99999, ORIGINAL_FILL, 0].includes(Number(wmo))) report.station = wmo.padStart(5, "0");
  report.latitudeDeg = (northSouth === "S" ? -1 : 1) * Number(latitude);
  // With no letter the archive counts westward; models' soundings count either way, so theirs is not taken.
  if (eastWest || isArchive) report.longitudeDeg = (eastWest === "E" ? 1 : -1) * Number(longitude);
  if (Number(elevation) < 9000) report.groundAltitudeM = Number(elevation);
}

function readLevel(line: number, cells: string[], onDamage: OnDamage): Level {
  const [pressure, altitudeM, tenthsC, dewTenthsC] = cells.slice(1, 5).map((cell) => {
    const value = numberAt(line, cell, onDamage);
    return value === ORIGINAL_FILL ? null : value;
  });
  const [temperatureK, dewPointK] = [tenthsC, dewTenthsC].map((tenths) => toKelvin(tenths && tenths / 10));
  return { line, pressureHpa: pressure, altitudeM, temperatureK, vaporPressureHpa: vaporPressureHpa(null, dewPointK) };
}

function readReport([start, ...lines]: Line[], onDamage: OnDamage): Report {
  const [, kind, hour, day, month, year] = START.exec(start.text) ?? [];
  const timeMs = utcMs(Number(year), monthNumber(month), Number(day), Number(hour));
  const report: Report = { line: start.line, timeMs, levels: [] };
  let [surface, promisedCount, foundCount] = [-1, 0, HEADER_LINES];
  for (const { line, text } of lines) {
    const cells = text.trim().split(/\s+/);
    if (cells[0] === "1") notePlace(report, text, kind === "254");
    else if (cells[0] === "2") promisedCount = Number(cells[4]);
    else if (cells[0] === "3") report.station ??= /^[a-z]\w+$/i.exec(cells[1])?.[0];
    else if (/^[4-9]$/.test(cells[0]) && cells.length >= 7) {
      if (cells[0] === SURFACE_TYPE) surface = report.levels.length;
      report.levels.push(readLevel(line, cells, onDamage));
      foundCount++;
    } else if (/^\d/.test(cells[0])) {
      loseLine({ line, text }, "FSL", onDamage);
      foundCount++;
    }
  }
  const inTenths = report.levels.filter(({ pressureHpa }) => Number(pressureHpa) > 1100).length > 1;
  for (const level of report.levels) if (inTenths && level.pressureHpa) level.pressureHpa /= 10;
  report.groundPressureHpa = report.levels[surface]?.pressureHpa ?? undefined;
  // The count is not kept to in models' soundings.
  if (kind === "254" && foundCount < promisedCount && promisedCount < ORIGINAL_FILL) {
    onDamage("line", "The ascent under it has fewer levels than it says.", `Line ${start.line + 2}`);
  }
  if (timeMs === undefined) report.fault = "Its date does not exist.";
  return report;
}

export function* readFsl(text: string, onDamage: OnDamage): Generator<Report> {
  let lines: Line[] | undefined;
  let isPastHeader = false;
  for (const line of linesOf(text)) {
    const starts = START.test(line.text);
    const lacksStart = (isPastHeader || !lines) && PLACE.test(line.text);
    if (starts || lacksStart) {
      if (lines) yield readReport(lines, onDamage);
      if (lacksStart) yield { line: line.line, levels: [], fault: "It has no line of date." };
      [lines, isPastHeader] = [starts ? [line] : undefined, false];
    } else {
      lines?.push(line);
      isPastHeader ||= /^ *[4-9] /.test(line.text);
    }
  }
  if (lines) yield readReport(lines, onDamage);
}
