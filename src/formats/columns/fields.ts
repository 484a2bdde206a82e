import { calendarS, gpsTimeFrom } from "../../earth/time-scales.js";
import { BLANK, type LineReader, ZERO } from "./line-reader.js";

const [LETTER_A, LETTER_G, LETTER_Z] = [65, 71, 90];
const satelliteNames: string[] = [];

/** The satellite in three columns, as G07. Old files leave out the G, and pad the number with a blank. */
export function satelliteAt(lines: LineReader, column: number): string | undefined {
  const letter = lines.byte(column) === BLANK ? LETTER_G : lines.byte(column);
  const tens = lines.byte(column + 1) === BLANK ? 0 : lines.byte(column + 1) - ZERO;
  const units = lines.byte(column + 2) - ZERO;
  if (letter < LETTER_A || letter > LETTER_Z || tens < 0 || tens > 9 || units < 0 || units > 9) return undefined;
  const key = (letter - LETTER_A) * 100 + tens * 10 + units;
  satelliteNames[key] ??= `${String.fromCharCode(letter)}${tens}${units}`;
  return satelliteNames[key];
}

const DATE = /^\s*(\d{1,2}|\d{4}) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d*\.?\d+)\s*$/;

/** `calendarS` of "year month day hour minute second"; NaN for other text. Two-digit years run from 1980 to 2079. */
export function parseDateS(text: string): number {
  const match = DATE.exec(text);
  if (!match) return Number.NaN;
  const year = Number(match[1]);
  const century = year >= 100 ? 0 : year >= 80 ? 1900 : 2000;
  return calendarS(century + year, +match[2], +match[3], +match[4], +match[5], +match[6]);
}

/** The converter to GPS time for the time system that the present line names. */
export function timeScale(lines: LineReader, name: string): (calendarS: number) => number {
  const toGpsS = gpsTimeFrom(name);
  if (toGpsS) return toGpsS;
  throw lines.fault(`Unknown time system ${JSON.stringify(name)}; expected GPS, GAL, BDT, QZS, IRN, GLO, UTC or TAI.`);
}

/** Whether a header line has this label. It belongs in column 61, but accents and clock format 3.04 move it. */
export const hasLabel = (line: string, label: string): boolean => line.includes(label, 52);

/** The lines of a header, up to its end; or, if it has lost that, up to the first line that `startsBody` accepts. */
export function* headerLines(lines: LineReader, startsBody?: (line: string) => boolean): Generator<string> {
  while (lines.next()) {
    const line = lines.text();
    if (hasLabel(line, "END OF HEADER") || line.trim() === "END OF HEADER") return;
    if (startsBody?.(line)) return lines.repeat();
    yield line;
  }
  throw lines.fault("The file ends before END OF HEADER. Fetch it again.");
}

/** The numbers in a header's text, wherever their writer put them. Wide negative ones may touch. */
export const numbersIn = (text: string): number[] =>
  (text.match(/[-+]?(\d+\.?\d*|\.\d+)([ED][-+]?\d+)?/gi) ?? []).map((word) => Number(word.replace(/D/i, "E")));
