import { RAD_PER_DEG } from "../../earth/constants.js";
import { InputError } from "../../errors.js";
import { rounded } from "../../inversion/statistics.js";
import { isBlank } from "../table/cells.js";
import { type ColumnKind, cellsOf, DEGREES, findColumn, hasColumn } from "../table/columns.js";
import { type OnDamage, readTables, type Table } from "../table/table.js";
import { timesOf } from "../table/times.js";
import { completeMeteomodem, unwrapGempak } from "./dialects.js";
import { flightsOf, nominalMs } from "./flights.js";
import { isPosition, type Launch, type Report } from "./report.js";
import { ALTITUDE, LENGTHS, LEVEL_COLUMNS, levelsOf, loseColumn, namesLevels, readColumn } from "./table-levels.js";
import { readTitle } from "./title.js";

const ANGLES = { ...DEGREES, rad: 1 / RAD_PER_DEG };
const towards = (side: string) =>
  Object.fromEntries(["", "deg", "degree", "degrees"].flatMap((unit) => [side, side[0]].map((end) => [unit + end, 1])));

const STATION = { names: ["stationnumber", "stationid", "station", "wmoid", "wmo", "site"], units: {} };
const ASCENT = { names: ["ascentid", "soundingid", "profileid", "sounding", "profile", "ascent"], units: {} };
const LATITUDE = { names: ["latitude", "lat"], units: { ...ANGLES, ...towards("north") } };
const LONGITUDE = { names: ["longitude", "lon", "long"], units: { ...ANGLES, ...towards("east") } };
const GROUND = { names: ["stationelevation"], units: LENGTHS };

export const isSoundingColumn = (title: string): boolean =>
  [...LEVEL_COLUMNS, LATITUDE, LONGITUDE].some((kind) => hasColumn([title], kind));

/** A label written once, as in merged cells, holds for the rows below it. */
function filledDown<T>(values: (T | null | "")[]): (T | undefined)[] {
  let last: T | undefined;
  return values.map((value) => {
    if (value !== null && value !== "") last = value;
    return last;
  });
}

/** A column of names or whole numbers, and not of measurements, as "Ascent" is where it holds the rate. */
function labelsOf(table: Table, kind: ColumnKind<unknown>): (string | undefined)[] {
  const column = findColumn(table, kind);
  if (!column) return [];
  const cells = cellsOf(table, column).map((cell) => (isBlank(cell) ? "" : cell.normalize()));
  const hasUnit = /m\/s|ms-1/i.test(`${column.title} ${table.units[column.index]}`);
  const fractions = new Set(cells.filter((cell) => /^[-+]?\d*[.,]\d*[1-9]0*$/.test(cell)));
  return hasUnit || (kind === ASCENT && fractions.size > 1) ? [] : filledDown(cells);
}

/** A column that the levels do not need costs only itself. */
function extraColumn(table: Table, kind: ColumnKind<number>) {
  try {
    return readColumn(table, kind);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    loseColumn(table, error);
    return undefined;
  }
}

/** What the titles say, for each row. A title with a date, or above a header, starts a new ascent. */
function launchesOf(table: Table): Launch[] {
  let launch: Launch = {};
  return table.rows.map(({ above, followsHeader }, row) => {
    const read = above ? readTitle(above, table.onDamage) : {};
    if (row && !followsHeader && read.timeMs === undefined) return launch;
    const isElsewhere = (read.station ?? launch.station) !== launch.station || read.latitudeDeg !== undefined;
    launch = isElsewhere || !row ? read : { ...launch, timeMs: read.timeMs };
    return launch;
  });
}

function rowTimesMs(table: Table, launches: Launch[]): (number | undefined)[] {
  try {
    return filledDown(timesOf(table) ?? []);
  } catch (error) {
    // Under a dated title, a column of times counts from the launch, in whatever way.
    if (error instanceof InputError && launches[0].timeMs !== undefined) return [];
    throw error;
  }
}

/** The ascents in a table with named columns. */
export function reportsOf(table: Table): Report[] {
  const levels = levelsOf(table);
  const launches = launchesOf(table);
  const timesMs = rowTimesMs(table, launches);
  const [stations, labels] = [STATION, ASCENT].map((kind) => labelsOf(table, kind));
  let titleCount = 0;
  const keys = launches.map((launch, row) => {
    if (launch !== launches[row - 1] && timesMs[row] === undefined) titleCount++;
    return JSON.stringify([stations[row] ?? launch.station, labels[row], titleCount]).toLowerCase();
  });
  const [latitude, longitude, ground] = [LATITUDE, LONGITUDE, GROUND].map((kind) => extraColumn(table, kind));
  const scaled = (column: typeof ground, row: number) => {
    const value = column?.values[row] ?? undefined;
    return value && rounded(value * (column?.unit ?? 1), 6);
  };
  const positionAt = (row: number) => ({ latitudeDeg: scaled(latitude, row), longitudeDeg: scaled(longitude, row) });
  const isGeometric = /^(geometric|gps)/.test(findColumn(table, ALTITUDE)?.name ?? "");

  const pressuresHpa = levels.map(({ pressureHpa }) => pressureHpa);
  return flightsOf(keys, timesMs, pressuresHpa).map((flight) => {
    const launch = launches[flight.rows[0]];
    const upward = flight.rows.toSorted((a, b) => (pressuresHpa[b] ?? 0) - (pressuresHpa[a] ?? 0));
    const placed = upward.find((row) => {
      const { latitudeDeg = Number.NaN, longitudeDeg } = positionAt(row);
      return isPosition(latitudeDeg, longitudeDeg);
    });
    const groundM = ground?.unit && upward.map((row) => scaled(ground, row)).find((value) => value !== undefined);
    const startsAtLaunch = upward[0] === flight.rows[0] && !table.rows[upward[0]].followsLoss;
    const lacksHeights = flight.rows.every((row) => levels[row].altitudeM === null);
    if (startsAtLaunch && lacksHeights) levels[upward[0]].altitudeM = groundM ?? launch.launchAltitudeM ?? null;
    return {
      ...launch,
      ...(launch.latitudeDeg === undefined && placed !== undefined && positionAt(placed)),
      station: stations[upward[0]] ?? launch.station,
      timeMs: nominalMs(flight) ?? launch.timeMs,
      groundAltitudeM: groundM ?? launch.groundAltitudeM,
      altitudeKind: isGeometric ? "geometric" : "geopotential",
      levels: flight.rows.map((row) => levels[row]),
    };
  });
}

/** The ascents in a text's tables; undefined if it holds none. A table that cannot be read costs only itself. */
export function readSoundingTables(text: string, fileName: string, onDamage: OnDamage): Report[] | undefined {
  const faults: string[] = [];
  const tables = readTables(unwrapGempak(text), namesLevels, (item, kind, message) => {
    if (item === "line") faults.push(message);
    onDamage(item, kind, message);
  });
  if (!tables.length) return undefined;
  if (!tables.some(({ rows }) => rows.length)) throw new InputError(faults[0] ?? "The table has no rows.");
  let previous: Report | undefined;
  return tables.flatMap((table) => {
    try {
      completeMeteomodem(table, fileName);
      const reports = reportsOf(table);
      // Other columns with no date of their own are another view of the same ascent, such as its standard levels.
      if (previous?.timeMs !== undefined && reports.length === 1 && reports[0].timeMs === undefined) {
        return { ...reports[0], fault: "It repeats the ascent above it in other columns." };
      }
      previous = reports.at(-1);
      return reports;
    } catch (error) {
      if (!(error instanceof InputError) || tables.length === 1) throw error;
      return { line: table.line, levels: [], fault: error.message };
    }
  });
}
