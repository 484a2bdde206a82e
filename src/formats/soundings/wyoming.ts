import { underColumns, wordEnds } from "../table/cells.js";
import type { OnDamage } from "../table/table.js";
import { monthNumber, shortTimeMs, utcMs } from "../text/calendar.js";
import { type Line, linesOf } from "../text/lines.js";
import { type Level, loseLine, numberAt, toKelvin, unlessFill, vaporPressureHpa } from "./level.js";
import type { Report } from "./report.js";

const HEADER = /^ *PRES +HGHT +TEMP +DWPT\b/i;
const HEADER_WITH_UNITS = /^ *PRES +HGHT +TEMP +DWPT\b.*\n+ *hPa +m +C +C\b/im;
const TITLE = /Observations (?:for Station (\S+) )?at (\d\d) ?(?:Z|UTC) (\d\d?) ([a-z]{3}) (\d{4})/i;
const FACTS = [
  ["latitudeDeg", /latitude: *(-?\d+\.?\d*)/i],
  ["longitudeDeg", /longitude: *(-?\d+\.?\d*)/i],
  ["groundAltitudeM", /station elevation: *(-?\d+\.?\d*)/i],
] as const;

export const looksLikeWyoming = (head: string): boolean => HEADER_WITH_UNITS.test(head);

/** Values are set flush right under their names. */
function readLevel({ line, text }: Line, header: string, onDamage: OnDamage): Level | undefined {
  const [names, words] = [header, text].map((row) => row.trim().split(/\s+/));
  const cells = words.length === names.length ? words : underColumns(text, wordEnds(header), 0);
  if (!cells) return undefined;
  const value = (name: string) => numberAt(line, cells[names.indexOf(name)] ?? "", onDamage);
  const temperatureK = toKelvin(value("TEMP"));
  return {
    line,
    pressureHpa: value("PRES"),
    altitudeM: value("HGHT"),
    temperatureK,
    vaporPressureHpa: vaporPressureHpa(temperatureK, toKelvin(value("DWPT")), value("RELH")),
  };
}

function noteFacts(report: Report, text: string): void {
  for (const [key, pattern] of FACTS) {
    const value = Number(pattern.exec(text)?.[1]);
    if (unlessFill(value) !== null && Number.isFinite(value)) report[key] = value;
  }
  report.station ??= /station number: *(\S+)/i.exec(text)?.[1];
  const time = /observation time: *(\d{6}\/\d{4})/i.exec(text);
  report.timeMs ??= time ? shortTimeMs(time[1]) : undefined;
}

/** The University of Wyoming's list, as text or as the saved page, with one ascent or many. */
export function* readWyoming(page: string, onDamage: OnDamage): Generator<Report> {
  let report: Report = { levels: [] };
  let header: string | undefined;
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
        header = text.toUpperCase();
      } else if (header && /^ *\d/.test(text) && !/[a-z]{3}/i.test(text.replace(/nan/gi, ""))) {
        const level = readLevel({ line, text }, header, onDamage);
        if (level) report.levels.push(level);
        else loseLine({ line, text }, "its table: it does not stand under the columns", onDamage);
      } else {
        if (report.levels.length && /[a-z]{4}/i.test(text)) header = undefined;
        noteFacts(report, text);
      }
    }
  }
  if (isCut && header) report.fault = "The file ends inside its table.";
  if (report.levels.length || header) yield report;
}
