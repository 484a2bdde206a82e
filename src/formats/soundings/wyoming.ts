import { InputError } from "../../errors.js";
import { monthNumber, shortTimeMs, utcMs } from "../text/calendar.js";
import { type Line, linesOf, quoted } from "../text/lines.js";
import { type Level, numberAt, type Report, toKelvin, vaporPressureHpa } from "./report.js";

const HEADER = /^ *PRES +HGHT +TEMP +DWPT\b/i;
const HEADER_WITH_UNITS = /^ *PRES +HGHT +TEMP +DWPT\b.*\n+ *hPa +m +C +C\b/im;
const TITLE = /Observations (?:for Station (\S+) )?at (\d\d) ?(?:Z|UTC) (\d\d?) ([a-z]{3}) (\d{4})/i;
const FACTS = [
  ["latitudeDeg", /latitude: *(-?\d+\.?\d*)/i],
  ["longitudeDeg", /longitude: *(-?\d+\.?\d*)/i],
  ["groundAltitudeM", /station elevation: *(-?\d+\.?\d*)/i],
] as const;

export const looksLikeWyoming = (head: string): boolean => HEADER_WITH_UNITS.test(head);

/** The column in which each word of a line ends. Values are set flush right under their names. */
const words = (text: string) =>
  Array.from(text.matchAll(/\S+/g), (match) => ({ word: match[0], end: match.index + match[0].length }));

function readLevel({ line, text }: Line, header: ReturnType<typeof words>): Level {
  const found = words(text);
  const isFull = found.length === header.length;
  if (!isFull && !found.every(({ end }) => header.some((column) => column.end === end))) {
    throw new InputError(`Line ${line} does not stand under the columns of its table: ${quoted(text.trim())}.`);
  }
  const value = (name: string): number | null => {
    const i = header.findIndex(({ word }) => word.toUpperCase() === name);
    return numberAt(line, (isFull ? found[i] : found.find(({ end }) => end === header[i]?.end))?.word ?? "");
  };
  const temperatureK = toKelvin(value("TEMP"));
  return {
    pressureHpa: value("PRES"),
    altitudeM: value("HGHT"),
    temperatureK,
    vaporPressureHpa: vaporPressureHpa(temperatureK, toKelvin(value("DWPT")), value("RELH")),
  };
}

function noteFacts(report: Report, text: string): void {
  for (const [key, pattern] of FACTS) {
    const value = Number(pattern.exec(text)?.[1]);
    // The archive writes -9999 and -99.99 for what it does not know.
    if (value > -1000 && value !== -99.99) report[key] = value;
  }
  report.station ??= /station number: *(\S+)/i.exec(text)?.[1];
  const time = /observation time: *(\d{6}\/\d{4})/i.exec(text);
  report.timeMs ??= time ? shortTimeMs(time[1]) : undefined;
}

/** The University of Wyoming's list, as text or as the saved page, with one ascent or many. */
export function* readWyoming(page: string): Generator<Report> {
  let report: Report = { levels: [] };
  let header: ReturnType<typeof words> | undefined;
  // A saved page that ends inside a <pre> was cut, and its last line may be only part of one.
  const isCut = /<pre\b[^<]*$/i.test(page.slice(page.lastIndexOf("<")));
  for (const { line, text: markup } of linesOf(isCut ? page.slice(0, page.lastIndexOf("\n")) : page)) {
    for (const text of markup.split(/<[^<>]*>/)) {
      const title = TITLE.exec(text);
      const isHeader = HEADER.test(text);
      if ((title || isHeader) && (report.levels.length || (title && header))) {
        yield report;
        [report, header] = [{ levels: [] }, undefined];
      }
      if (title) {
        const [, station = /\S+/.exec(text.slice(0, title.index))?.[0], hour, day, month, year] = title;
        report = { station, timeMs: utcMs(Number(year), monthNumber(month), Number(day), Number(hour)), levels: [] };
      } else if (isHeader) {
        header = words(text);
      } else if (header && /^ *\d/.test(text) && !/[a-z]{3}/i.test(text.replace(/nan/gi, ""))) {
        report.levels.push(readLevel({ line, text }, header));
      } else {
        if (report.levels.length && /[a-z]{4}/i.test(text)) header = undefined;
        noteFacts(report, text);
      }
    }
  }
  if (isCut && header) report.fault = "The file ends inside its table.";
  if (report.levels.length || header) yield report;
}
