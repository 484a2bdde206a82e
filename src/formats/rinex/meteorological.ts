import type { Damage } from "../columns/damage.js";
import { hasLabel, headerLines, parseDateS } from "../columns/fields.js";
import type { LineReader } from "../columns/line-reader.js";
import { NumberList } from "../columns/number-list.js";
import { startsAnotherFile } from "../columns/recognise.js";

const [FIRST_LINE_FIELDS, LATER_LINE_FIELDS, FIELD_COLUMNS] = [8, 10, 7];

/** A sensor's readings. Values outside what the air can have, such as -999.9, are left out. */
export interface Readings {
  gpsS: NumberList;
  values: NumberList;
  /** As the header states it, in the unit of the values. */
  accuracy?: number;
}

export interface MeteorologicalFile {
  markerName: string;
  /** Of the barometer, where the header gives them. */
  positionM?: number[];
  ellipsoidHeightM?: number;
  pressureHpa: Readings;
  temperatureC: Readings;
  relativeHumidityPct: Readings;
}

const SENSORS = new Map<string, { key: "pressureHpa" | "temperatureC" | "relativeHumidityPct"; range: number[] }>([
  ["PR", { key: "pressureHpa", range: [400, 1100] }],
  ["TD", { key: "temperatureC", range: [-90, 60] }],
  // A humidity of exactly zero is a sensor that is not there.
  ["HR", { key: "relativeHumidityPct", range: [0.1, 105] }],
]);

function readHeader(lines: LineReader, file: MeteorologicalFile): string[] {
  const types: string[] = [];
  for (const line of headerLines(lines)) {
    const sensor = SENSORS.get(line.slice(57, 59));
    if (hasLabel(line, "MARKER NAME")) file.markerName = line.slice(0, line.lastIndexOf("MARKER NAME")).trim();
    else if (hasLabel(line, "# / TYPES OF OBSERV")) types.push(...(line.slice(6, 60).match(/\S+/g) ?? []));
    else if (hasLabel(line, "SENSOR MOD/TYPE/ACC") && sensor)
      file[sensor.key].accuracy = lines.number(46, 56) || undefined;
    else if (hasLabel(line, "SENSOR POS XYZ/H") && sensor?.key === "pressureHpa") {
      // Zeros stand for unknown.
      const positionM = [0, 14, 28].map((column) => lines.number(column, column + 14));
      file.positionM = Math.hypot(...positionM) > 6e6 ? positionM : undefined;
      file.ellipsoidHeightM = lines.number(42, 56) || undefined;
    }
  }
  if (types.length === 0) throw lines.fault("The header lists no observation types.");
  return types;
}

/** The values of one record, or undefined if the file ends inside it. */
function readValues(lines: LineReader, count: number, firstColumn: number): number[] | undefined {
  const values: number[] = [];
  for (let i = 0, column = firstColumn; i < count; i++, column += FIELD_COLUMNS) {
    if (i >= FIRST_LINE_FIELDS && (i - FIRST_LINE_FIELDS) % LATER_LINE_FIELDS === 0) {
      if (!lines.next()) return undefined;
      column = 4;
    }
    const value = lines.fullField(column, column + FIELD_COLUMNS);
    if (Number.isNaN(value) && !/^\s*(\**|-?nan)$/i.test(lines.text(column, column + FIELD_COLUMNS))) return undefined;
    values.push(value);
  }
  return values;
}

/** Pressure, temperature and humidity from a RINEX meteorological file, version 2 to 4. Its times are GPS time. */
export function readMeteorological(lines: LineReader, damage: Damage): MeteorologicalFile {
  const readings = (): Readings => ({ gpsS: new NumberList(), values: new NumberList() });
  const file = { markerName: "", pressureHpa: readings(), temperatureC: readings(), relativeHumidityPct: readings() };
  const types = readHeader(lines, file);
  while (lines.next() && !startsAnotherFile(lines)) {
    if (lines.isBlank()) continue;
    // The year grew to four digits within version 3, and writers did not all follow at once.
    const dateEnd = /^ \d{4}/.test(lines.text(0, 5)) ? 20 : 18;
    const gpsS = parseDateS(lines.text(0, dateEnd));
    const values = Number.isFinite(gpsS) ? readValues(lines, types.length, dateEnd) : undefined;
    if (!values) damage.note(lines);
    for (const [i, value] of values?.entries() ?? []) {
      const sensor = SENSORS.get(types[i]);
      if (!sensor || !(value >= sensor.range[0] && value <= sensor.range[1])) continue;
      file[sensor.key].gpsS.push(gpsS);
      file[sensor.key].values.push(value);
    }
  }
  return file;
}
