import { ClockTable } from "../columns/clock-series.js";
import type { Damage } from "../columns/damage.js";
import { EVERYTHING, type Extent, emptyExtent, extend, isWithin } from "../columns/extent.js";
import { hasLabel, headerLines, parseDateS, satelliteAt, timeScale } from "../columns/fields.js";
import { BLANK, type LineReader } from "../columns/line-reader.js";
import { MOST_COMMENT_CHARACTERS, type Provenance, provenanceOf } from "../columns/provenance.js";
import { startsAnotherFile } from "../columns/recognise.js";

const [LETTER_A, LETTER_S] = [65, 83];
const [DATE_COLUMNS, COUNT_COLUMNS, VALUE_COLUMNS] = [26, 3, 19];
/** Kept on both sides of the observations, so that a clock at five minutes can show its noise. */
const MARGIN_S = 3600;

export interface ClockFile extends Provenance {
  extent: Extent;
  clocks: ClockTable;
}

function readHeader(lines: LineReader, name: string) {
  let [toGpsS, agency, comments] = [timeScale(lines, "GPS"), "", ""];
  for (const line of headerLines(lines)) {
    if (hasLabel(line, "TIME SYSTEM ID") && !lines.isBlank(0, 10)) toGpsS = timeScale(lines, line.slice(0, 10).trim());
    else if (hasLabel(line, "ANALYSIS CENTER")) agency = line.slice(0, 5);
    else if (hasLabel(line, "COMMENT") && comments.length < MOST_COMMENT_CHARACTERS) comments += `${line}\n`;
  }
  return { toGpsS, provenance: provenanceOf(agency, comments, name) };
}

function hasDate({ bytes, start, end }: LineReader, column: number, date: Uint8Array): boolean {
  if (start + column + DATE_COLUMNS > end) return false;
  for (let i = 0; i < DATE_COLUMNS; i++) if (bytes[start + column + i] !== date[i]) return false;
  return true;
}

/** NaN for anything but a whole number: a value that is cut before its exponent would pass for another. */
function offsetS(lines: LineReader, column: number): number {
  const from = lines.skipBlanks(column);
  let to = Math.min(from + VALUE_COLUMNS, lines.length);
  // A positive value is one column short, and the next column is blank.
  for (let at = from; at < to; at++) if (lines.bytes[lines.start + at] === BLANK) to = at;
  const isWhole = !lines.unterminated || /[ED][+-]\d\d$/i.test(lines.text(from, to));
  return isWhole ? lines.number(from, to) : Number.NaN;
}

/** The satellite records (AS) of a RINEX clock file, 2.00 to 3.04. */
export function readClocks(lines: LineReader, damage: Damage, wanted = EVERYTHING, name = ""): ClockFile {
  const { toGpsS, provenance } = readHeader(lines, name);
  const [clocks, extent] = [new ClockTable(), emptyExtent()];
  const date = new Uint8Array(DATE_COLUMNS);
  let gpsS = Number.NaN;
  while (lines.next()) {
    if (lines.byte(0) !== LETTER_A && startsAnotherFile(lines)) break;
    if (lines.byte(0) !== LETTER_A || lines.byte(1) !== LETTER_S) continue;
    const satellite = satelliteAt(lines, 3);
    // Version 3.04 widens the name from four columns to nine, so the date is found, not assumed.
    const dateAt = lines.skipBlanks(6);
    if (!hasDate(lines, dateAt, date)) {
      for (let i = 0; i < DATE_COLUMNS; i++) date[i] = lines.byte(dateAt + i);
      gpsS = toGpsS(parseDateS(lines.text(dateAt, dateAt + DATE_COLUMNS)));
    }
    if (!satellite || Number.isNaN(gpsS)) {
      damage.note(lines);
      continue;
    }
    extend(extent, satellite, gpsS);
    if (!isWithin(wanted, gpsS, MARGIN_S)) continue;
    const valueS = offsetS(lines, dateAt + DATE_COLUMNS + COUNT_COLUMNS);
    if (Number.isNaN(valueS)) damage.note(lines);
    else clocks.add(satellite, gpsS, valueS);
  }
  return { ...provenance, extent, clocks };
}
