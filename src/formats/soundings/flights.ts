import { extent } from "../table/numbers.js";
import { TURN_HPA } from "./screen.js";

type Values = (number | null)[];

const MINUTE_MS = 60_000;
const LONGEST_GAP_MS = 30 * MINUTE_MS;
const SYNOPTIC_STEP_MS = 360 * MINUTE_MS;
const EARLIEST_LAUNCH_MS = 90 * MINUTE_MS;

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
function groupRows(keys: string[], timesMs: (number | undefined)[], pressures: Values): Flight[] {
  const groups = new Map<string, number[]>();
  for (const [row, key] of keys.entries()) {
    const both = `${timesMs[row]} ${key}`;
    if (!groups.get(both)?.push(row)) groups.set(both, [row]);
  }
  return Array.from(groups.values(), (rows) => {
    const spanHpa = extent(rows.map((row) => pressures[row]));
    return { key: keys[rows[0]], rows, firstMs: timesMs[rows[0]], lastMs: timesMs[rows[0]], spanHpa, trend: 0 };
  }).sort((a, b) => (a.firstMs ?? 0) - (b.firstMs ?? 0));
}

function continues(flight: Flight, { firstMs = 0, spanHpa: [least, greatest] }: Flight): boolean {
  const goesOnUp = flight.trend <= 0 && greatest < flight.spanHpa[0] + TURN_HPA;
  const goesOnDown = flight.trend >= 0 && least > flight.spanHpa[1] - TURN_HPA;
  return firstMs - (flight.lastMs ?? 0) <= LONGEST_GAP_MS && (goesOnUp || goesOnDown);
}

/** Some tables time each ascent and some each level. Levels soon after others, and beyond them, are the same flight. */
function joinGroups(groups: Flight[], pressures: Values): Flight[] {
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
    const changeHpa = group.spanHpa[0] - (pressures[flight.rows[0]] ?? Number.NaN);
    if (Number.isFinite(changeHpa) && Math.abs(changeHpa) > TURN_HPA) flight.trend ||= Math.sign(changeHpa);
  }
  return flights;
}

/** Archives file an ascent under the synoptic hour that its launch precedes. */
export function nominalMs({ firstMs, lastMs }: Flight): number | undefined {
  if (firstMs === undefined || firstMs === lastMs) return firstMs;
  const synopticMs = Math.ceil(firstMs / SYNOPTIC_STEP_MS) * SYNOPTIC_STEP_MS;
  return synopticMs - firstMs <= EARLIEST_LAUNCH_MS ? synopticMs : firstMs;
}

/** The middle one of each pressure and its neighbours of the same key, so that one bad value parts no flight. */
const steadied = (keys: string[], pressures: Values): Values =>
  pressures.map((hpa, row) => {
    const three = [row - 1, row, row + 1].flatMap((i) => (keys[i] === keys[row] ? (pressures[i] ?? []) : []));
    return three.length === 3 ? three.sort((a, b) => a - b)[1] : hpa;
  });

/** Parts a table's rows into ascents. Rows of different keys never share one. */
export function flightsOf(keys: string[], timesMs: (number | undefined)[], pressuresHpa: Values): Flight[] {
  const pressures = steadied(keys, pressuresHpa);
  return joinGroups(groupRows(keys, timesMs, pressures), pressures);
}
