import { ClockTable } from "../columns/clock-series.js";
import type { Damage } from "../columns/damage.js";
import { hasLabel, headerLines, parseDateS, satelliteAt, timeScale } from "../columns/fields.js";
import { BLANK, type LineReader } from "../columns/line-reader.js";
import { startsAnotherFile } from "../columns/recognise.js";

const [LETTER_A, LETTER_S] = [65, 83];
const [DATE_COLUMNS, COUNT_COLUMNS, VALUE_COLUMNS] = [26, 3, 19];

/** The satellite records (AS) of a RINEX clock file, 2.00 to 3.04. */
export function readClocks(lines: LineReader, damage: Damage): ClockTable {
  let toGpsS = timeScale(lines, "GPS");
  for (const line of headerLines(lines)) {
    if (hasLabel(line, "TIME SYSTEM ID") && !lines.isBlank(0, 10)) toGpsS = timeScale(lines, line.slice(0, 10).trim());
  }
  const table = new ClockTable();
  const date = Buffer.alloc(DATE_COLUMNS);
  let gpsS = Number.NaN;
  while (lines.next()) {
    if (lines.byte(0) !== LETTER_A && startsAnotherFile(lines)) break;
    if (lines.byte(0) !== LETTER_A || lines.byte(1) !== LETTER_S) continue;
    const satellite = satelliteAt(lines, 3);
    // Version 3.04 widens the name from four columns to nine, so the date is found, not assumed.
    const dateAt = lines.skipBlanks(6);
    let isNewDate = false;
    for (let i = 0; i < DATE_COLUMNS; i++) {
      isNewDate ||= date[i] !== lines.byte(dateAt + i);
      date[i] = lines.byte(dateAt + i);
    }
    if (isNewDate) gpsS = toGpsS(parseDateS(date.toString("latin1")));
    const valueAt = lines.skipBlanks(dateAt + DATE_COLUMNS + COUNT_COLUMNS);
    let valueEnd = valueAt;
    while (lines.byte(valueEnd) !== BLANK && valueEnd < valueAt + VALUE_COLUMNS) valueEnd++;
    const isWhole = !lines.unterminated || /[ED][+-]\d\d$/i.test(lines.text(valueAt, valueEnd));
    if (satellite && isWhole && Number.isFinite(gpsS)) table.add(satellite, gpsS, lines.number(valueAt, valueEnd));
    else damage.note(lines);
  }
  return table;
}
