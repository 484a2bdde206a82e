import { MS_PER_DAY } from "../earth/constants.js";
import { isoUtc } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import type { ExcessPathPass } from "../schemas/passes.js";
import { type Column, cellError, cellsOf, DEGREES, findColumn, hasColumn, METRES, unitError } from "./table/columns.js";
import { extent, numbersOf } from "./table/numbers.js";
import { readTable, type Table } from "./table/table.js";
import { timesOf } from "./table/times.js";

// The page runs this reader too: it and its imports use nothing of Node's.

export const GPS_ALTITUDE_M = 20_200_000;

export interface PassTable {
  /** One for each satellite or pass that the table names. */
  passes: ExcessPathPass[];
  /** Middle of the observations, if they have dates and times of day. */
  time?: string;
}

const DEG_PER_RAD = 180 / Math.PI;
const ANGLES = { ...DEGREES, rad: DEG_PER_RAD, radians: DEG_PER_RAD };
const ELEVATION = { names: ["geometricelevation", "elevation", "elevationangle", "elev", "el"], units: ANGLES };
const AZIMUTH = { names: ["azimuth", "azimuthangle", "azim", "az"], units: ANGLES };
const PATH = {
  names: ["excesspath", "excesspathlength", "excessphasepath", "excessphase", "excess", "slantdelay", "delay", "path"],
  units: { ...METRES, cm: 0.01, mm: 0.001, km: 1000 },
};
const SATELLITE = { names: ["satellite", "satelliteid", "sat", "prn", "sv"], units: {} };
const PASS = { names: ["pass", "passid", "arc"], units: {} };

type Values = (number | null)[];

/** Chao's mapping of a usual zenith delay: good to tens of per cent, which tells metres from any other unit. */
function roughPathM(elevationDeg: number): number {
  const elevationRad = Math.max(elevationDeg, 0) / DEG_PER_RAD;
  return 2.4 / (Math.sin(elevationRad) + 0.00143 / (Math.tan(elevationRad) + 0.0445));
}

function anglesDeg(table: Table, column: Column<number>, [least, most]: [number, number], example: string): Values {
  const values = numbersOf(table, column);
  if (!column.unit && extent(values)[1] <= most / DEG_PER_RAD) throw unitError(column, example);
  return values.map((value, row) => {
    const angleDeg = value === null ? null : value * (column.unit ?? 1);
    if (angleDeg === null || (angleDeg >= least && angleDeg <= most)) return angleDeg;
    throw cellError(table, column, row, `is not from ${least}° to ${most}°.`);
  });
}

function couldBeMetres({ observations }: ExcessPathPass): boolean {
  const [lowestDeg, highestDeg] = extent(observations.map(({ elevationDeg }) => elevationDeg));
  const [shortest, longest] = extent(observations.map(({ excessPathM }) => excessPathM));
  const ratio = (longest - shortest) / (roughPathM(lowestDeg) - roughPathM(highestDeg));
  return ratio > 0.3 && ratio < 2;
}

/** Passes from a table of elevation and excess path, with azimuth, time and satellite where it has them. */
export function readPassTable(text: string, satelliteAltitudeM = GPS_ALTITUDE_M, sigmaM?: number): PassTable {
  const table = readTable(text, (cells) => hasColumn(cells, ELEVATION) && hasColumn(cells, PATH));
  const [elevation, path, azimuth] = [ELEVATION, PATH, AZIMUTH].map((kind) => table && findColumn<number>(table, kind));
  if (!table || !elevation || !path) {
    throw new InputError("Neither a JSON request nor a table whose header names elevation_deg and excess_path_m.");
  }
  const paths = numbersOf(table, path);
  if (paths.every((value) => value === null)) throw new InputError("The table has no observations.");
  const elevationsDeg = anglesDeg(table, elevation, [-5, 90], "elevation_deg");
  const azimuthsDeg = azimuth && anglesDeg(table, azimuth, [-180, 360], "azimuth_deg");
  const datedMs = timesOf(table);
  // A date alone is not the time of a pass.
  const timesMs = datedMs?.some((ms) => ms !== null && ms % MS_PER_DAY !== 0) ? datedMs : undefined;
  const [satellites, labels] = [SATELLITE, PASS].map((kind) => {
    const column = findColumn(table, kind);
    return column && cellsOf(table, column);
  });

  const passes = new Map<string, ExcessPathPass>();
  let [satellite, label, tableCount] = ["", "", 0];
  for (const [row, { followsHeader }] of table.rows.entries()) {
    if (followsHeader) tableCount++;
    // A name written once, as in merged cells, holds for the rows below it.
    satellite = satellites?.[row] || satellite;
    label = labels?.[row] || label;
    const [elevationDeg, value, azimuthDeg, timeMs] = [elevationsDeg, paths, azimuthsDeg, timesMs].map(
      (values) => values?.[row] ?? undefined,
    );
    if (elevationDeg === undefined || value === undefined) continue;
    const key = JSON.stringify([satellite, label, tableCount]);
    const pass = passes.get(key) ?? {
      kind: "excessPath",
      ...(satellite && { satellite }),
      satelliteAltitudeM,
      ...(sigmaM !== undefined && { sigmaM }),
      observations: [],
    };
    passes.set(key, pass);
    const excessPathM = value * (path.unit ?? 1);
    if (!Number.isFinite(excessPathM)) throw cellError(table, path, row, "is too large.");
    pass.observations.push({
      elevationDeg,
      excessPathM,
      ...(azimuthDeg !== undefined && { azimuthDeg }),
      ...(timeMs !== undefined && { time: isoUtc(timeMs) }),
    });
  }
  if (!passes.size) throw new InputError("No row has both an elevation and an excess path.");
  if (!path.unit && ![...passes.values()].some(couldBeMetres)) throw unitError(path, "excess_path_m");
  const [firstMs, lastMs] = extent(timesMs ?? []);
  return {
    passes: [...passes.values()],
    ...(Number.isFinite(firstMs) && { time: isoUtc(Math.round((firstMs + lastMs) / 2)) }),
  };
}
