import { InputError } from "../../errors.js";
import { utcMs } from "../text/calendar.js";
import { type Line, linesOf, quoted } from "../text/lines.js";
import { type Level, numberAt, type Report, toKelvin, vaporPressureHpa } from "./report.js";

// Columns count from 1 and include both ends, as in NOAA's "IGRA v2.2 Format Description: Sounding Data".

const HEADER = /^#[A-Z]{2}\w{9} \d{4} \d\d \d\d \d\d /m;
const HEADER_COLUMNS = 71;
const LEVEL_COLUMNS = 39;
const UNKNOWN_HOUR = 99;
const SURFACE_TYPE = "1";

export const looksLikeIgra = (head: string): boolean => HEADER.test(head);

function field({ line, text }: Line, first: number, last: number, divisor = 1): number | null {
  const value = numberAt(line, text.slice(first - 1, last));
  return value === null ? null : value / divisor;
}

function readHeader(line: Line): { report: Report; levelCount: number } {
  if (!HEADER.test(line.text) || line.text.trimEnd().length !== HEADER_COLUMNS) {
    throw new InputError(`Line ${line.line} is not a header of IGRA 2 sounding data. Derived files cannot be used.`);
  }
  const whole = (first: number, last: number) => field(line, first, last) ?? 0;
  const hour = [whole(25, 26), whole(28, 29), 0].find((value) => value !== UNKNOWN_HOUR);
  const timeMs = utcMs(whole(14, 17), whole(19, 20), whole(22, 23), hour);
  const degrees = (first: number, last: number) => Number(line.text.slice(first - 1, last)) / 10_000;
  return {
    levelCount: whole(33, 36),
    report: {
      station: line.text.slice(1, 12),
      timeMs,
      latitudeDeg: degrees(56, 62),
      longitudeDeg: degrees(64, 71),
      levels: [],
      fault: timeMs === undefined ? "Its date does not exist." : undefined,
    },
  };
}

function readLevel(line: Line): Level {
  const temperatureK = toKelvin(field(line, 23, 27, 10));
  const depressionK = field(line, 35, 39, 10);
  const dewPointK = temperatureK === null || depressionK === null ? null : temperatureK - depressionK;
  return {
    pressureHpa: field(line, 10, 15, 100),
    altitudeM: field(line, 17, 21),
    temperatureK,
    vaporPressureHpa: vaporPressureHpa(temperatureK, dewPointK, field(line, 29, 33, 10)),
  };
}

/** `grounds` holds each station's altitude as last reported: it serves for an ascent that marks no surface level. */
function finish({ report, levelCount }: ReturnType<typeof readHeader>, grounds: Map<unknown, number>): Report {
  if (report.levels.length !== levelCount) report.fault ??= "It has not as many levels as its header says.";
  const hasTemperatures = report.levels.some(({ temperatureK }) => temperatureK !== null);
  if (report.groundPressureHpa !== undefined) {
    const groundM = report.levels.find(({ pressureHpa }) => pressureHpa === report.groundPressureHpa)?.altitudeM;
    if (typeof groundM === "number") grounds.set(report.station, groundM);
  } else if (grounds.has(report.station)) report.groundAltitudeM = grounds.get(report.station);
  else if (hasTemperatures) report.fault ??= "It has no surface level.";
  return report;
}

export function* readIgra(text: string): Generator<Report> {
  let current: ReturnType<typeof readHeader> | undefined;
  const grounds = new Map<unknown, number>();
  for (const line of linesOf(text)) {
    const isCut = line.text.length < HEADER_COLUMNS && !text.endsWith("\n") && text.endsWith(`\n${line.text}`);
    if (line.text.startsWith("#") && (current || HEADER.test(line.text))) {
      if (current) yield finish(current, grounds);
      if (isCut) return yield { levels: [], fault: "The file ends inside its header." };
      current = readHeader(line);
    } else if (current && /^[0-3][012] /.test(line.text) && line.text.length >= LEVEL_COLUMNS) {
      const level = readLevel(line);
      current.report.levels.push(level);
      if (line.text[1] === SURFACE_TYPE) current.report.groundPressureHpa ??= level.pressureHpa ?? undefined;
    } else if (current && line.text.trim() && !isCut) {
      throw new InputError(`Line ${line.line} is not a level of IGRA 2: ${quoted(line.text)}.`);
    }
  }
  if (current) yield finish(current, grounds);
}
