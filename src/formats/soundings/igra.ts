import { InputError } from "../../errors.js";
import type { OnDamage } from "../table/table.js";
import { utcMs } from "../text/calendar.js";
import { type Line, linesOf } from "../text/lines.js";
import { type Level, loseLine, numberAt, toKelvin, vaporPressureHpa } from "./level.js";
import type { Report } from "./report.js";

// Columns count from 1 and include both ends, as in NOAA's "IGRA v2.2 Format Description: Sounding Data".

const HEADER = /^#[A-Z]{2}\w{9} \d{4} \d\d \d\d \d\d /m;
const HEADER_COLUMNS = 71;
const DERIVED_HEADER_COLUMNS = 157;
const LEVEL_COLUMNS = 39;
const UNKNOWN_HOUR = 99;
const SURFACE_TYPE = "1";

export const looksLikeIgra = (head: string): boolean => HEADER.test(head);

interface Entry {
  report: Report;
  /** As the header says. */
  levelCount?: number;
  /** Each may have been a level, or something else. */
  badLineCount: number;
}

function readHeader({ line, text }: Line): Entry {
  const columnCount = text.trimEnd().length;
  if (columnCount === DERIVED_HEADER_COLUMNS) {
    throw new InputError("These are IGRA's derived parameters, which are not read. Fetch its sounding data.");
  }
  if (!HEADER.test(text) || columnCount !== HEADER_COLUMNS) {
    return { report: { line, levels: [], fault: "Its header is damaged or cut short." }, badLineCount: 0 };
  }
  const whole = (first: number, last: number) => Number(text.slice(first - 1, last));
  const hour = [whole(25, 26), whole(28, 29), 0].find((value) => value !== UNKNOWN_HOUR);
  const timeMs = utcMs(whole(14, 17), whole(19, 20), whole(22, 23), hour);
  return {
    levelCount: whole(33, 36),
    badLineCount: 0,
    report: {
      line,
      station: text.slice(1, 12),
      timeMs,
      latitudeDeg: whole(56, 62) / 10_000,
      longitudeDeg: whole(64, 71) / 10_000,
      levels: [],
      fault: timeMs === undefined ? "Its date does not exist." : undefined,
    },
  };
}

function readLevel({ line, text }: Line, onDamage: OnDamage): Level {
  const field = (first: number, last: number, divisor = 1) => {
    const cell = text.slice(first - 1, last);
    // In pascals this is no fill.
    const value = cell === " 99999" ? Number(cell) : numberAt(line, cell, onDamage);
    return value === null ? null : value / divisor;
  };
  const temperatureK = toKelvin(field(23, 27, 10));
  const depressionK = field(35, 39, 10);
  const dewPointK = temperatureK === null || depressionK === null ? null : temperatureK - depressionK;
  return {
    line,
    pressureHpa: field(10, 15, 100),
    altitudeM: field(17, 21),
    temperatureK,
    vaporPressureHpa: vaporPressureHpa(temperatureK, dewPointK, field(29, 33, 10)),
  };
}

/** `grounds` holds each station's altitude as last reported: it serves for an ascent that marks no surface level. */
function finish({ report, levelCount = 0, badLineCount }: Entry, grounds: Map<unknown, number>): Report {
  const missingCount = levelCount - report.levels.length;
  if (missingCount < 0 || missingCount > badLineCount) report.fault ??= "It has not as many levels as its header says.";
  const hasTemperatures = report.levels.some(({ temperatureK }) => temperatureK !== null);
  if (report.groundPressureHpa !== undefined) {
    const groundM = report.levels.find(({ pressureHpa }) => pressureHpa === report.groundPressureHpa)?.altitudeM;
    if (typeof groundM === "number") grounds.set(report.station, groundM);
  } else if (grounds.has(report.station)) report.groundAltitudeM = grounds.get(report.station);
  else if (hasTemperatures) report.fault ??= "It has no surface level.";
  return report;
}

export function* readIgra(text: string, onDamage: OnDamage): Generator<Report> {
  let current: Entry | undefined;
  const grounds = new Map<unknown, number>();
  for (const line of linesOf(text)) {
    const isLevel = /^[0-3][012] /.test(line.text);
    if (/^#[A-Z]{2}\w/.test(line.text)) {
      if (current) yield finish(current, grounds);
      current = readHeader(line);
    } else if (!current) {
      if (isLevel) current = { report: { line: line.line, levels: [], fault: "It has no header." }, badLineCount: 0 };
    } else if (isLevel && line.text.length >= LEVEL_COLUMNS) {
      const level = readLevel(line, onDamage);
      current.report.levels.push(level);
      if (line.text[1] === SURFACE_TYPE) current.report.groundPressureHpa ??= level.pressureHpa ?? undefined;
    } else if (line.text.trim()) {
      current.badLineCount++;
      loseLine(line, "IGRA 2", onDamage);
    }
  }
  if (current) yield finish(current, grounds);
}
