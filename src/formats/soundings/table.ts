import { InputError } from "../../errors.js";
import { cellsOf, DEGREES, findColumn } from "../table/columns.js";
import { extent } from "../table/numbers.js";
import { readTable, type Table } from "../table/table.js";
import { timesOf } from "../table/times.js";
import type { Level, Report } from "./report.js";
import { ALTITUDE, LENGTHS, levelsOf, namesLevels, readColumn } from "./table-levels.js";

const STATION = { names: ["stationnumber", "stationid", "station", "wmoid", "wmo", "site"], units: {} };
const ASCENT = { names: ["ascent", "ascentid", "sounding", "soundingid", "profile", "profileid"], units: {} };
const LATITUDE = { names: ["latitude", "lat"], units: { ...DEGREES, degn: 1, degreesnorth: 1, n: 1 } };
const LONGITUDE = { names: ["longitude", "lon", "long"], units: { ...DEGREES, dege: 1, degreeseast: 1, e: 1 } };
const GROUND = { names: ["stationelevation"], units: LENGTHS };

const MINUTE_MS = 60_000;
const LONGEST_GAP_MS = 30 * MINUTE_MS;
const SYNOPTIC_STEP_MS = 360 * MINUTE_MS;
const EARLIEST_LAUNCH_MS = 90 * MINUTE_MS;
/** A balloon may sink for a while, but not by this much. */
const TURN_HPA = 100;

/** Rows of one ascent, as indexes into the table. */
interface Flight {
  key: string;
  rows: number[];
  firstMs?: number;
  lastMs?: number;
  /** Least and greatest pressure. */
  spanHpa: [number, number];
  /** 1 once the pressure is seen to rise with time, as under a dropsonde; -1 once it is seen to fall. */
  trend: number;
}

/** The rows that share a key and a time, in order of time. */
function groupRows(keys: string[], timesMs: (number | undefined)[], levels: Level[]): Flight[] {
  const groups = new Map<string, number[]>();
  for (const [row, key] of keys.entries()) {
    const both = `${timesMs[row]} ${key}`;
    if (!groups.get(both)?.push(row)) groups.set(both, [row]);
  }
  return Array.from(groups.values(), (rows) => {
    const spanHpa = extent(rows.map((row) => levels[row].pressureHpa));
    return { key: keys[rows[0]], rows, firstMs: timesMs[rows[0]], lastMs: timesMs[rows[0]], spanHpa, trend: 0 };
  }).sort((a, b) => (a.firstMs ?? 0) - (b.firstMs ?? 0));
}

function continues(flight: Flight, { firstMs = 0, spanHpa: [least, greatest] }: Flight): boolean {
  const goesOnUp = flight.trend <= 0 && greatest < flight.spanHpa[0] + TURN_HPA;
  const goesOnDown = flight.trend >= 0 && least > flight.spanHpa[1] - TURN_HPA;
  return firstMs - (flight.lastMs ?? 0) <= LONGEST_GAP_MS && (goesOnUp || goesOnDown);
}

/** Some tables time each ascent and some each level. Levels soon after others, and beyond them, are the same flight. */
function joinGroups(groups: Flight[], levels: Level[]): Flight[] {
  const flights: Flight[] = [];
  const latest = new Map<string, Flight>();
  for (const group of groups) {
    const flight = latest.get(group.key);
    if (!flight || !continues(flight, group)) {
      flights.push(group);
      latest.set(group.key, group);
      continue;
    }
    for (const row of group.rows) flight.rows.push(row);
    flight.lastMs = group.lastMs;
    flight.spanHpa = extent([...flight.spanHpa, ...group.spanHpa].filter(Number.isFinite));
    const changeHpa = group.spanHpa[0] - (levels[flight.rows[0]].pressureHpa ?? Number.NaN);
    if (Number.isFinite(changeHpa) && Math.abs(changeHpa) > TURN_HPA) flight.trend ||= Math.sign(changeHpa);
  }
  return flights;
}

/** Rows that run through the atmosphere more than once would be averaged into an ascent that never flew. */
function checkSingle({ rows, spanHpa: [least, greatest] }: Flight, levels: Level[], table: Table): void {
  let travelHpa = 0;
  let previousHpa: number | null = null;
  for (const row of rows) {
    const { pressureHpa } = levels[row];
    if (pressureHpa === null) continue;
    travelHpa += Math.abs(pressureHpa - (previousHpa ?? pressureHpa));
    previousHpa = pressureHpa;
    if (travelHpa <= 1.5 * (greatest - least) + TURN_HPA) continue;
    throw new InputError(
      `The pressure turns back at line ${table.rows[row].line}. Sort the levels, or tell ascents apart by a time column.`,
    );
  }
}

/** Archives file an ascent under the synoptic hour that its launch precedes. */
function nominalMs({ firstMs, lastMs }: Flight): number | undefined {
  if (firstMs === undefined || firstMs === lastMs) return firstMs;
  const synopticMs = Math.ceil(firstMs / SYNOPTIC_STEP_MS) * SYNOPTIC_STEP_MS;
  return synopticMs - firstMs <= EARLIEST_LAUNCH_MS ? synopticMs : firstMs;
}

/** A label written once, as in merged cells, holds for the rows below it. */
function filledDown<T>(values: (T | null | "")[]): (T | undefined)[] {
  let last: T | undefined;
  return values.map((value) => {
    if (value !== null && value !== "") last = value;
    return last;
  });
}

/** Ascents in a table with named columns, Wyoming's CSV among them; undefined if the text holds no such table. */
export function readSoundingTable(text: string): Report[] | undefined {
  const table = readTable(text, namesLevels);
  if (!table) return undefined;
  const levels = levelsOf(table);
  const [stations, labels] = [STATION, ASCENT].map((kind) => {
    const column = findColumn(table, kind);
    return column && filledDown(cellsOf(table, column));
  });
  const timesMs = filledDown(timesOf(table) ?? []);
  let tableCount = 0;
  const keys = table.rows.map(({ followsHeader }, row) => {
    if (followsHeader && timesMs[row] === undefined) tableCount++;
    return JSON.stringify([stations?.[row], labels?.[row], tableCount]);
  });
  const [latitude, longitude, ground] = [LATITUDE, LONGITUDE, GROUND].map((kind) => readColumn<number>(table, kind));
  const altitude = findColumn(table, ALTITUDE);

  return joinGroups(groupRows(keys, timesMs, levels), levels).map((flight) => {
    checkSingle(flight, levels, table);
    const upward = flight.rows.toSorted((a, b) => (levels[b].pressureHpa ?? 0) - (levels[a].pressureHpa ?? 0));
    const lowest = (values: (number | null)[] = []) => values[upward.find((row) => values[row] !== null) ?? -1];
    const groundM = ground?.unit && (lowest(ground.values) ?? Number.NaN) * ground.unit;
    return {
      station: stations?.[upward[0]],
      timeMs: nominalMs(flight),
      latitudeDeg: lowest(latitude?.values) ?? undefined,
      longitudeDeg: lowest(longitude?.values) ?? undefined,
      groundAltitudeM: groundM,
      altitudeKind: altitude?.name.startsWith("geometric") ? "geometric" : "geopotential",
      levels: upward.map((row) => levels[row]),
    };
  });
}
