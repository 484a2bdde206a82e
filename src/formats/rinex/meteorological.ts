import { gpsToUnixS } from "../../earth/time-scales.js";
import { type Quantity, SENSORS } from "../../observations/sensors/sensors.js";
import type { Damage } from "../columns/damage.js";
import { hasLabel, headerLines, numbersIn, parseDateS } from "../columns/fields.js";
import type { LineReader } from "../columns/line-reader.js";
import { startsAnotherFile } from "../columns/recognise.js";
import { addReading, type WeatherFile } from "../weather-file.js";

const [FIRST_LINE_FIELDS, LATER_LINE_FIELDS, FIELD_COLUMNS] = [8, 10, 7];
const TYPES = new Map<string, Quantity>([
  ["PR", "pressureHpa"],
  ["TD", "temperatureK"],
  ["HR", "relativeHumidityPct"],
]);
// The year grew to four digits within version 3, and writers did not all follow at once.
const DATE = /^\s*\d{1,4}( +\d\d?){5}/;
const NO_VALUE = /^\s*(\**|-?nan)$/i;

function readHeader(lines: LineReader, file: WeatherFile, damage: Damage): string[] {
  const types: string[] = [];
  let count = 0;
  const startsBody = (line: string) => {
    const isRecord = DATE.test(line) && !/[A-Z]/.test(line);
    if (isRecord) damage.note(lines);
    return isRecord;
  };
  for (const line of headerLines(lines, startsBody)) {
    const [, before = "", type = ""] = /^(.*)\b([A-Z]{2}) +SENSOR /.exec(line) ?? [];
    const quantity = TYPES.get(type);
    if (hasLabel(line, "MARKER NAME")) file.markerName = line.slice(0, line.lastIndexOf("MARKER NAME")).trim();
    else if (hasLabel(line, "# / TYPES OF OBSERV")) {
      count ||= Number.parseInt(line, 10);
      types.push(...(line.slice(0, line.indexOf("#")).match(/[A-Z]\w*/g) ?? []));
    } else if (hasLabel(line, "SENSOR MOD/TYPE/ACC") && quantity) {
      const [accuracy] = numbersIn(before.slice(44));
      if (accuracy > 0) file.accuracies[quantity] = accuracy;
    } else if (hasLabel(line, "SENSOR POS XYZ/H") && quantity === "pressureHpa") {
      // Zeros or blanks stand for unknown.
      const numbers = numbersIn(before);
      const positionM = numbers.slice(0, 3);
      if (numbers.length > 2 && Math.hypot(...positionM) > 6e6) file.positionM = positionM;
      if (!lines.isBlank(44, 56)) file.ellipsoidHeightM = numbers.at(-1) || undefined;
    }
  }
  if (types.length === 0) throw lines.fault("The header lists no observation types.");
  // With a line of types lost, the values would fall to the wrong sensors.
  if (!count) throw lines.fault("The header's list of observation types has lost its first line.");
  return types;
}

/** The values on the present line: by their columns, or else between blanks. Undefined if neither gives them. */
function lineValues(lines: LineReader, firstColumn: number, count: number): number[] | undefined {
  const words = lines.text(firstColumn).match(/\S+/g) ?? [];
  // Only its columns show whether a last line without its end has all its digits.
  if (lines.unterminated && lines.length < firstColumn + count * FIELD_COLUMNS) return undefined;
  if (words.length === count && words.every((word) => Number.isFinite(Number(word)))) return words.map(Number);
  const columns = Array.from({ length: count }, (_, i) => firstColumn + i * FIELD_COLUMNS);
  const values = columns.map((at) => lines.fullField(at, at + FIELD_COLUMNS));
  const isRead = (at: number, i: number) =>
    !Number.isNaN(values[i]) || NO_VALUE.test(lines.text(at, at + FIELD_COLUMNS));
  return columns.every(isRead) && lines.isBlank(firstColumn + count * FIELD_COLUMNS) ? values : undefined;
}

function recordValues(lines: LineReader, firstColumn: number, count: number): number[] | undefined {
  let values = lineValues(lines, firstColumn, Math.min(count, FIRST_LINE_FIELDS));
  while (values && values.length < count) {
    if (!lines.next()) return undefined;
    const more = lineValues(lines, 4, Math.min(count - values.length, LATER_LINE_FIELDS));
    values = more && [...values, ...more];
  }
  return values;
}

/** Pressure, temperature and humidity from a RINEX meteorological file, version 2 to 4. Its times are GPS time. */
export function readMeteorological(lines: LineReader, damage: Damage, name = ""): WeatherFile {
  const file: WeatherFile = { name, markerName: "", readings: {}, accuracies: {} };
  const types = readHeader(lines, file, damage);
  while (lines.next() && !startsAnotherFile(lines)) {
    if (lines.isBlank()) continue;
    const { lineNumber } = lines;
    const [date = ""] = DATE.exec(lines.text()) ?? [];
    const gpsS = parseDateS(date);
    const values = Number.isFinite(gpsS) ? recordValues(lines, date.length, types.length) : undefined;
    if (!values) damage.note(lines);
    for (const [i, value] of values?.entries() ?? []) {
      const quantity = TYPES.get(types[i]);
      if (!quantity || Number.isNaN(value)) continue;
      addReading(file, quantity, gpsToUnixS(gpsS), value + SENSORS[quantity].zero, lineNumber);
    }
  }
  return file;
}
