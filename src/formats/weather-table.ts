import { InputError, LimitError } from "../errors.js";
import { QUANTITIES, type Quantity } from "../observations/sensors/sensors.js";
import { peek } from "./compression/chunks.js";
import { TruncatedError } from "./compression/truncated-error.js";
import { type ColumnKind, cellsOf, findColumn, hasColumn, unitError } from "./table/columns.js";
import { extent, numbersOf } from "./table/numbers.js";
import { readTable, type Table } from "./table/table.js";
import { timesOf } from "./table/times.js";
import { TO_HPA, TO_KELVIN } from "./table/units.js";
import { decodeText } from "./text/decode.js";
import { looksLikeJson } from "./text/json.js";
import { addReading, type WeatherFile } from "./weather-file.js";

/** Sixteen days at two seconds. */
const MOST_BYTES = 2 ** 25;
/** A table that climbs further than this is an ascent. */
const MOST_CLIMB_M = 100;

type Convert = (value: number) => number;
const scaled = (factors: Record<string, number>): Record<string, Convert> =>
  Object.fromEntries(Object.entries(factors).map(([unit, factor]) => [unit, (value: number) => value * factor]));

/** `plain` is the meaning of a column that states no unit, where there is only one. */
const COLUMNS: Partial<Record<Quantity, ColumnKind<Convert> & { example: string; plain?: Convert }>> = {
  pressureHpa: {
    names: [
      ...["stationpressure", "surfacepressure", "qfe", "pressure", "airpressure", "atmosphericpressure"],
      ...["barometricpressure", "barometer", "baro", "pres", "press", "bp", "pr", "p"],
    ],
    units: scaled(TO_HPA),
    example: "pressure_hPa",
  },
  temperatureK: {
    names: [
      "airtemperature",
      "temperature",
      "temperature2m",
      "airtemp",
      "airt",
      "tair",
      "temp",
      "tmp",
      "ta",
      "t2m",
      "t",
    ],
    units: TO_KELVIN,
    example: "temperature_C",
  },
  relativeHumidityPct: {
    names: ["relativehumidity", "relativehumidity2m", "relhumidity", "relh", "rh", "humidity", "hum"],
    units: scaled({ pct: 1, percent: 1, pctrh: 1, 1: 100, fraction: 100 }),
    example: "humidity_pct",
    plain: (value) => value,
  },
  dewPointK: {
    names: ["dewpoint", "dewpointtemperature", "dewpt", "dewp", "dwpt", "dwp", "tdew", "td"],
    units: TO_KELVIN,
    example: "dewpoint_C",
  },
  vaporPressureHpa: {
    names: ["vaporpressure", "vapourpressure"],
    units: scaled(TO_HPA),
    example: "vapor_pressure_hPa",
  },
};
const named = (...names: string[]) => ({ names, units: {} });
const STATION = named("station", "stationid", "stationname", "site");
const HEIGHT = { names: ["height", "altitude", "geopotentialheight", "hght", "alt", "z"], units: { m: 1, gpm: 1 } };
const SEA_LEVEL = /sea.?level|msl|slp|qnh|qff|altimeter/i;

const namesValues = (header: string[]): boolean =>
  header.some((name) => /time|date|utc|year|epoch/i.test(name)) &&
  Object.values(COLUMNS).some((kind) => hasColumn(header, kind));

/** By the first bytes of a file. */
export function looksLikeWeatherTable(head: Uint8Array): boolean {
  try {
    const text = decodeText(head);
    return !looksLikeJson(text) && readTable(text, namesValues, () => {}) !== undefined;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function textOf(chunks: Iterable<Uint8Array>, tell: (detail: string) => void): string {
  const { head, chunks: again } = peek(chunks, MOST_BYTES + 1);
  if (head.length > MOST_BYTES)
    throw new LimitError(`The table is over the limit of ${MOST_BYTES} bytes. Thin it out.`);
  const text = decodeText(head);
  try {
    for (const _read of again);
    return text;
  } catch (error) {
    if (!(error instanceof TruncatedError)) throw error;
    tell("It is cut short; its whole lines were kept.");
    return text.slice(0, text.lastIndexOf("\n") + 1);
  }
}

function refuseOtherTables(table: Table): void {
  const [station, height] = [findColumn(table, STATION), hasColumn(table.header, HEIGHT) && findColumn(table, HEIGHT)];
  if (station && new Set(cellsOf(table, station).filter(Boolean)).size > 1) {
    throw new InputError("The table holds several stations. Keep the rows of this one.");
  }
  const [lowM, highM] = extent(height ? numbersOf({ ...table, onDamage() {} }, height) : []);
  if (highM - lowM > MOST_CLIMB_M)
    throw new InputError("The table is an ascent, not surface values. It can be a prior.");
}

/** A table of times and surface values, with units in its header. A bad line, value or column costs itself, and is told. */
export function readWeatherTable(
  name: string,
  chunks: Iterable<Uint8Array>,
  tell: (detail: string) => void,
): WeatherFile {
  const faults: string[] = [];
  const table = readTable(textOf(chunks, tell), namesValues, (_item, _kind, message) => faults.push(message));
  if (table?.rows.length === 0) throw new InputError(`The table has no rows. ${faults[0] ?? ""}`.trimEnd());
  // A spreadsheet's format for percentages puts the unit in each cell.
  for (const row of table?.rows ?? []) row.cells = row.cells.map((cell) => cell.replace(/(?<=\d) ?%$/, ""));
  const timesMs = table && timesOf(table);
  if (!table || !timesMs)
    throw new InputError("The table has no column of dates and times, as in 2020-06-25T13:00:00Z.");
  refuseOtherTables(table);
  const file: WeatherFile = { name, markerName: "", readings: {}, accuracies: {} };
  for (const quantity of QUANTITIES) {
    const kind = COLUMNS[quantity];
    try {
      const column = kind && findColumn(table, kind);
      if (!column) continue;
      const convert = column.unit ?? kind.plain;
      if (!convert) throw unitError(column, kind.example);
      for (const [row, value] of numbersOf(table, column).entries()) {
        const timeMs = timesMs[row];
        if (value !== null && timeMs !== null)
          addReading(file, quantity, timeMs / 1000, convert(value), table.rows[row].line);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`A column was left out. ${error.message}`);
    }
  }
  const reduced = file.readings.pressureHpa ? undefined : table.header.find((title) => SEA_LEVEL.test(title));
  if (reduced)
    tell(`The column ${JSON.stringify(reduced)} was left out: the pressure at the barometer itself is needed.`);
  if (faults.length > 0) tell(`${faults.length} line(s) or value(s) were left out. ${faults[0]}`);
  return file;
}
