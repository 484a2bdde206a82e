import { InputError, LimitError } from "../../errors.js";
import { significant } from "../../inversion/statistics.js";
import { type Netcdf, type NetcdfVariable, readNetcdf } from "../netcdf/index.js";
import { cfClock } from "../netcdf/time.js";
import { hasColumn } from "../table/columns.js";
import type { OnDamage } from "../table/table.js";
import type { Report } from "./report.js";
import { isSoundingColumn, reportsOf } from "./table.js";
import { PRESSURE, TEMPERATURE } from "./table-levels.js";

// ARM's sonde files, and others whose variables run along the levels, or along the ascents and then the levels.

const MOST_ROWS = 200_000;
const MOST_ROWS_IN_FILE = 5_000_000;
const TIMES = ["launch_time", "time", "flight_time", "time_offset", "base_time"];
const LATEST_MS = Date.UTC(2200, 0);

/** A variable goes by its own name, or else by its CF standard name. */
const titleOf = ({ name, attributes }: NetcdfVariable): string | undefined =>
  [name, String(attributes.standard_name)].find((title) => isSoundingColumn(title));

function columnsOf({ variables }: Netcdf, along: string[]): Map<string, NetcdfVariable> {
  const columns = new Map<string, NetcdfVariable>();
  for (const variable of variables) {
    const title = titleOf(variable);
    const fits = variable.dimensions.every((dimension) => along.includes(dimension));
    if (title && fits && !columns.has(title)) columns.set(title, variable);
  }
  return columns;
}

function readFile(file: Netcdf, onDamage: OnDamage): Report[] {
  const [pressure, temperature] = [PRESSURE, TEMPERATURE].map((kind) =>
    file.variables.find((variable) => variable.shape.length && hasColumn([titleOf(variable) ?? ""], kind)),
  );
  if (!pressure || !temperature || temperature.shape.length > 2) {
    throw new InputError(
      "This netCDF file has no pressure and temperature along an ascent. Give a model's as a background.",
    );
  }
  const { dimensions, shape } = temperature;
  const [ascentCount, rowCount] = shape.length === 2 ? shape : [1, shape[0]];
  if (rowCount > MOST_ROWS || ascentCount * rowCount > MOST_ROWS_IN_FILE) {
    throw new LimitError(`The file has over ${MOST_ROWS} levels to an ascent, or ${MOST_ROWS_IN_FILE} in all.`);
  }
  const columns = columnsOf(file, dimensions);
  const header = [...columns.keys()];
  const units = Array.from(columns.values(), ({ attributes }) => String(attributes.units ?? ""));
  const { site_id: site, facility_id: facility, platform_id: platform } = file.attributes;
  const station = site ? `${site}${String(facility ?? "").split(":")[0]}` : platform && String(platform);

  return Array.from({ length: ascentCount }).flatMap((_, ascent) => {
    const read = (variable: NetcdfVariable) =>
      shape.length === 2 && variable.dimensions[0] === dimensions[0] ? variable.read(ascent) : variable.read();
    const values = Array.from(columns.values(), read);
    // Seven digits are all that a float holds.
    const cell = (list: Float64Array, row: number) => String(significant(list[list.length > 1 ? row : 0], 7));
    const rows = Array.from({ length: rowCount }, (_, row) => ({
      line: 0,
      cells: values.map((list) => cell(list, row)),
    }));
    const timesMs = TIMES.flatMap((name) => {
      const variable = file.variables.find((other) => other.name === name);
      const clock = cfClock(variable?.attributes.units);
      return variable && clock ? clock(read(variable).filter(Number.isFinite).sort()[0]) : [];
    });
    const timeMs = timesMs.find((ms) => Math.abs(ms) < LATEST_MS);
    const reports = reportsOf({ delimiter: ",", header, units, rows, onDamage });
    return reports.map((report) => ({ ...report, station: station || undefined, timeMs }));
  });
}

export const readNetcdfReports = (bytes: Uint8Array, onDamage: OnDamage): Report[] =>
  readNetcdf(bytes, (file) => readFile(file, onDamage));
