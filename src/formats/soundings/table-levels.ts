import { thicknessM } from "../../atmosphere/hydrostatics.js";
import { vaporPressureFromHumidityHpa } from "../../atmosphere/moist-air.js";
import { InputError } from "../../errors.js";
import { isNumeric } from "../table/cells.js";
import {
  type Column,
  type ColumnKind,
  cellError,
  cellsOf,
  findColumn,
  hasColumn,
  METRES,
  unitError,
} from "../table/columns.js";
import { numbersOf, tidy } from "../table/numbers.js";
import { damaged, type Table } from "../table/table.js";
import { celsius, fahrenheit, kelvin, TO_HPA, TO_KELVIN, type ToKelvin } from "../table/units.js";
import { type Level, unlessFill, vaporPressureHpa } from "./level.js";

type Values = (number | null)[];

const FOOT_M = 0.3048;

const G_PER_KG = { gkg: 1, gperkg: 1, gkg1: 1, kgkg: 1000, kgperkg: 1000, kgkg1: 1000 };
const ABOVE_SEA = { gpm: 1, mmsl: 1, masl: 1, mamsl: 1, mabovesealevel: 1, metersabovemeansealevel: 1 };
export const LENGTHS = { ...METRES, ...ABOVE_SEA, km: 1000, ft: FOOT_M, feet: FOOT_M };

export const PRESSURE = { names: ["pressure", "airpressure", "pres", "press", "prs", "pp", "p"], units: TO_HPA };
export const TEMPERATURE = {
  names: ["temperature", "airtemperature", "drybulbtemperature", "temp", "tdry", "tmp", "ta", "tt", "t"],
  units: TO_KELVIN,
};
export const ALTITUDE = {
  names: [
    ...["geopotentialheight", "geopotentialaltitude", "geopotheight", "geopoalt", "geopot", "gph", "hght"],
    ...["geometricaltitude", "geometricheight", "altitude", "heightmsl", "hgtmsl", "height", "alt", "hgt", "z"],
    ...["gpsheightmsl", "gpsaltitude", "gpsalt"],
  ],
  units: LENGTHS,
};
const DEW_POINT = {
  names: ["dewpoint", "dewpointtemperature", "dewpt", "dewp", "dwpt", "dwp", "dew", "tdew", "td", "dp"],
  units: TO_KELVIN,
};
const DEPRESSION = { names: ["dewpointdepression", "dpdp", "dpd"], units: TO_KELVIN };
const VAPOR_PRESSURE = { names: ["vaporpressure", "vapourpressure"], units: TO_HPA };
const RELATIVE = {
  names: ["relativehumidity", "relh", "rh", "humidity", "hum", "hu", "upct"],
  units: { pct: 1, percent: 1, pctrh: 1, 1: 100 },
};
const MIXING = { names: ["mixingratio", "mixr"], units: G_PER_KG };
const SPECIFIC = { names: ["specifichumidity", "q"], units: G_PER_KG };
const HUMIDITIES = [DEW_POINT, DEPRESSION, VAPOR_PRESSURE, RELATIVE, MIXING, SPECIFIC];

export const LEVEL_COLUMNS = [PRESSURE, TEMPERATURE, ALTITUDE, ...HUMIDITIES];

export const namesLevels = (header: string[]): boolean => hasColumn(header, PRESSURE) && hasColumn(header, TEMPERATURE);

interface Read<Unit> extends Column<Unit> {
  values: Values;
}

/** Fills of temperature and humidity, which a height or a pressure could equal. */
const NINES = new Set([999, 999.9, 999.99, 9999, 9999.9, -99, -99.9, -99.99]);
/** NCAR's columns of quality codes, in which 3 is bad. */
const QUALITY = new Map<unknown, string>([
  [PRESSURE, "qp"],
  [TEMPERATURE, "qt"],
  [DEW_POINT, "qrh"],
  [RELATIVE, "qrh"],
]);

const isOwnFill = (kind: unknown, value: number): boolean =>
  kind === PRESSURE ? value === 9999 : NINES.has(value) && [TEMPERATURE, ...HUMIDITIES].some((other) => other === kind);

function markedBad(table: Table, kind: ColumnKind<unknown>): boolean[] {
  const index = table.header.findIndex(
    (name, i) => name.toLowerCase() === QUALITY.get(kind) && table.units[i] === "code",
  );
  return index < 0 ? [] : cellsOf(table, { index }).map((code) => Number(code) === 3);
}

export const loseColumn = (table: Table, { message }: InputError): void =>
  damaged(table, "line", "A column cannot be read.", message);

/** Many numbers in an unknown form, such as (3.3) for -3.3, are no slips: the levels that are left would mislead. */
function checkForm(table: Table, column: Column): void {
  const odd = cellsOf(table, column).flatMap((cell, row) => (/\d/.test(cell) && !isNumeric(tidy(cell)) ? row : []));
  if (odd.length > Math.max(3, table.rows.length / 10)) throw cellError(table, column, odd[0], "is not a number.");
}

export function readColumn<Unit>(table: Table, kind: ColumnKind<Unit>): Read<Unit> | undefined {
  const column = findColumn(table, kind);
  if (column) checkForm(table, column);
  const bad = markedBad(table, kind);
  const values =
    column &&
    converted(numbersOf(table, column), (value, row) =>
      bad[row] || isOwnFill(kind, value) ? null : unlessFill(value),
    );
  return column && values?.some((value) => value !== null) ? { ...column, values } : undefined;
}

const converted = (values: Values, convert: (value: number, row: number) => number | null): Values =>
  values.map((value, row) => (value === null ? null : convert(value, row)));

/** The value that this share of the others lie below. Units are judged by such, which a bad value does not move. */
function quantile(values: Values, share: number): number {
  const sorted = Float64Array.from(values.filter((value) => value !== null)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))];
}

function pressuresHpa(column: Read<number>): Values {
  const greatest = quantile(column.values, 0.9);
  const scale = column.unit ?? [1, 0.01].find((factor) => greatest * factor > 150 && greatest * factor < 1150);
  if (!scale) throw unitError(column, "pressure_hPa");
  return converted(column.values, (value) => value * scale);
}

/** Median relative error of the hypsometric equation, over layers thick enough that rounding does not count. */
function imbalance(pressures: Values, altitudesM: Values, temperaturesK: Values): number {
  const errors: number[] = [];
  let base: number[] | undefined;
  for (const [row, pressure] of pressures.entries()) {
    const [altitudeM, temperatureK] = [altitudesM[row], temperaturesK[row]];
    if (pressure === null || altitudeM === null || temperatureK === null) continue;
    const depth = base ? Math.log(base[0] / pressure) : Number.POSITIVE_INFINITY;
    if (Math.abs(depth) < 0.05) continue;
    if (base && Math.abs(depth) < 0.7) {
      const expectedM = thicknessM(base[0], pressure, (base[2] + temperatureK) / 2);
      errors.push(Math.abs((altitudeM - base[1]) / expectedM - 1));
    }
    base = [pressure, altitudeM, temperatureK];
  }
  return errors.sort((a, b) => a - b)[errors.length >> 1] ?? Number.POSITIVE_INFINITY;
}

/** Units that the header leaves out are taken only where the air's own weight allows no others. */
function settleUnits(pressures: Values, temperature: Read<ToKelvin>, altitude?: Read<number>) {
  const isKelvin = quantile(temperature.values, 0.5) > 140;
  const scales = temperature.unit ? [temperature.unit] : isKelvin ? [kelvin] : [celsius, fahrenheit];
  const lengths = altitude && !altitude.unit ? [1, FOOT_M, 1000] : [altitude?.unit ?? 1];
  const options = scales.flatMap((scale) =>
    lengths.map((length) => ({
      scale,
      temperaturesK: converted(temperature.values, scale),
      altitudesM: converted(altitude?.values ?? pressures.map(() => null), (value) => value * length),
    })),
  );
  if (options.length === 1) return options[0];
  const [best, next] = options
    .map((option) => ({ option, error: imbalance(pressures, option.altitudesM, option.temperaturesK) }))
    .sort((a, b) => a.error - b.error);
  if (best.error < 0.02 && next.error > 2 * best.error + 0.002) return best.option;
  throw altitude && scales.length === 1 ? unitError(altitude, "height_m") : unitError(temperature, "temperature_C");
}

/** Vapour pressures from each kind of humidity column, the most exact first. One that can be read is enough. */
function humidities(table: Table, pressures: Values, temperaturesK: Values, scale: ToKelvin): Values[] {
  const fromDewPoint = (column?: Read<ToKelvin>) => {
    if (!column) return undefined;
    const isKelvin = quantile(column.values, 0.5) > 120;
    if (!column.unit && isKelvin !== (scale === kelvin)) throw unitError(column, "dew_point_C");
    return converted(column.values, (value) => vaporPressureHpa(null, (column.unit ?? scale)(value)));
  };
  const fromDepression = (column?: Read<ToKelvin>) => {
    const toK = column?.unit ?? scale;
    const convert = (value: number, temperatureK: number | null) =>
      temperatureK && vaporPressureHpa(null, temperatureK - (toK(value) - toK(0)));
    return column && converted(column.values, (value, row) => convert(value, temperaturesK[row]));
  };
  const scaled = (
    kind: ColumnKind<number>,
    example: string,
    convert: (value: number, row: number) => number | null,
  ) => {
    const column = readColumn(table, kind);
    if (!column) return undefined;
    // Per cent and g/kg are the only readings of values that no fraction reaches.
    const unit = column.unit ?? (kind !== VAPOR_PRESSURE && quantile(column.values, 0.9) > 1.5 ? 1 : undefined);
    if (!unit) throw unitError(column, example);
    return converted(column.values, (value, row) => convert(value * unit, row));
  };
  const fromSpecific = (gPerKg: number, row: number) =>
    pressures[row] === null ? null : vaporPressureFromHumidityHpa(gPerKg, pressures[row]);
  const readers = [
    () => fromDewPoint(readColumn(table, DEW_POINT)),
    () => fromDepression(readColumn(table, DEPRESSION)),
    () => scaled(VAPOR_PRESSURE, "vapor_pressure_hPa", (value) => value),
    () => scaled(RELATIVE, "relative_humidity_%", (value, row) => vaporPressureHpa(temperaturesK[row], null, value)),
    () => scaled(MIXING, "mixing_ratio_g/kg", (value, row) => fromSpecific(value / (1 + value / 1000), row)),
    () => scaled(SPECIFIC, "specific_humidity_g/kg", fromSpecific),
  ];
  const sources: Values[] = [];
  const betterFaults: InputError[] = [];
  for (const read of readers) {
    try {
      const values = read();
      if (values) sources.push(values);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!sources.length) betterFaults.push(error);
    }
  }
  if (!sources.length && betterFaults.length) throw betterFaults[0];
  for (const fault of betterFaults) loseColumn(table, fault);
  return sources;
}

/** One level for each row of a table with named columns. */
export function levelsOf(table: Table): Level[] {
  if (!HUMIDITIES.some((kind) => hasColumn(table.header, kind))) {
    throw new InputError("The table has no column of dew point, relative humidity, mixing ratio or vapour pressure.");
  }
  const pressure = readColumn(table, PRESSURE);
  const temperature = readColumn(table, TEMPERATURE);
  if (!pressure || !temperature) throw new InputError("The table has no values of pressure or of temperature.");
  const pressures = pressuresHpa(pressure);
  const { scale, temperaturesK, altitudesM } = settleUnits(pressures, temperature, readColumn(table, ALTITUDE));
  const sources = humidities(table, pressures, temperaturesK, scale);
  return pressures.map((pressureHpa, row) => ({
    line: table.rows[row].line || undefined,
    pressureHpa,
    altitudeM: altitudesM[row],
    temperatureK: temperaturesK[row],
    vaporPressureHpa: sources.find((values) => values[row] !== null)?.[row] ?? null,
  }));
}
