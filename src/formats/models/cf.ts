// A model in netCDF, by the CF conventions: on any grid that names the latitude and longitude of its nodes.

import { createHash } from "node:crypto";
import { ZERO_CELSIUS_K } from "../../atmosphere/moist-air.js";
import { STANDARD_GRAVITY_M_PER_S2 } from "../../earth/gravity.js";
import { InputError, LimitError } from "../../errors.js";
import { significant } from "../../inversion/statistics.js";
import { type Netcdf, type NetcdfVariable, readNetcdf } from "../netcdf/index.js";
import { sizeOf } from "../netcdf/stored.js";
import { cfClock } from "../netcdf/time.js";
import { type FieldSink, MOST_NODES, type ModelGrid, type Quantity, type Saturation } from "./model.js";

const MOST_FIELDS = 200_000;

/** A quantity's standard names or usual names, and for each of its units the scale and offset that give ours. */
const QUANTITIES: [Quantity, RegExp, [RegExp, number, number?][]][] = [
  [
    "temperature",
    /^(air_temperature|t|ta|air|tmp(prs)?|temperature(_isobaric)?)$/,
    [
      [/^(k|degk|kelvin)$/, 1],
      [/^(°|deg(rees?)?_?)?c(elsius)?$/, 1, ZERO_CELSIUS_K],
    ],
  ],
  [
    "specificHumidity",
    /^(specific_humidity(_isobaric)?|q|qv|hus|shum|spfh(prs)?)$/,
    [
      [/^(1|kg(\/kg|kg-1))$/, 1],
      [/^g(\/kg|kg-1)$/, 0.001],
    ],
  ],
  [
    "relativeHumidity",
    /^(relative_humidity(_isobaric)?|r|rh(prs)?|hur|rhum|relhum)$/,
    [
      [/^(%|percent)$/, 1],
      [/^1$/, 100],
    ],
  ],
  [
    "height",
    /^(geopotential(_height(_isobaric)?)?|z|gh|zg|h|hgt(prs)?|fi)$/,
    [
      [/^(m|gpm|met(er|re)s?)$/, 1],
      [/^m2(s-2|\/s2)$/, 1 / STANDARD_GRAVITY_M_PER_S2],
    ],
  ],
];
const HPA_PER_UNIT: Record<string, number | undefined> = {
  hpa: 1,
  mb: 1,
  mbar: 1,
  millibar: 1,
  millibars: 1,
  pa: 0.01,
};

const unitsOf = ({ attributes }: NetcdfVariable): string =>
  String(attributes.units ?? "")
    .toLowerCase()
    .replace(/[\s*^.]/g, "");

/** A variable as a function of the indices of another's dimensions, if it has no others. */
function along(variable: NetcdfVariable, dimensions: string[]): (indices: number[]) => number {
  const values = variable.read();
  const places = variable.dimensions.map((name) => dimensions.indexOf(name));
  return (indices) => values[places.reduce((at, place, d) => at * variable.shape[d] + indices[place], 0)];
}

/** Every set of indices, the last running fastest. The list is reused. */
function* indicesOf(shape: number[]): Generator<number[]> {
  const indices = shape.map(() => 0);
  for (let left = sizeOf(shape); left > 0; left--) {
    yield indices;
    for (let d = shape.length - 1; d >= 0 && ++indices[d] === shape[d]; d--) indices[d] = 0;
  }
}

class Coordinates {
  private readonly candidates: NetcdfVariable[];

  constructor(
    file: Netcdf,
    private readonly field: NetcdfVariable,
  ) {
    this.candidates = file.variables.filter(
      ({ dimensions }) =>
        dimensions.length < field.dimensions.length && dimensions.every((name) => field.dimensions.includes(name)),
    );
  }

  /** On one level, the pressure may be a lone number that the field names as its coordinate. */
  get pressure(): NetcdfVariable | undefined {
    const named = String(this.field.attributes.coordinates).split(" ");
    return this.candidates.find(
      (one) =>
        HPA_PER_UNIT[unitsOf(one)] &&
        (one.dimensions.length ? one.dimensions.join() === one.name : named.includes(one.name)),
    );
  }

  get horizontal(): NetcdfVariable[] {
    return [["latitude", /^degrees?_?n(orth)?$/] as const, ["longitude", /^degrees?_?e(ast)?$/] as const].map(
      ([name, units]) => {
        const found = this.candidates.find((one) => units.test(unitsOf(one)) || one.attributes.standard_name === name);
        if (found) return found;
        throw new InputError(
          `Its variable ${this.field.name} has no ${name}. Save the file with the latitude and longitude of its points.`,
        );
      },
    );
  }

  /** The time of validity, and the start of the forecast if the file has both. */
  get times(): { valid: NetcdfVariable; run?: NetcdfVariable } {
    const clocks = this.candidates.filter(({ attributes }) => cfClock(attributes.units));
    const run = clocks.find(({ attributes }) => attributes.standard_name === "forecast_reference_time");
    const others = clocks.filter((one) => one !== run);
    const isForecast = this.candidates.some(({ attributes }) => attributes.standard_name === "forecast_period");
    const valid =
      others.find(({ name }) => name === "valid_time") ??
      others.find(({ dimensions }) => dimensions.length) ??
      others[0] ??
      (isForecast ? undefined : run);
    if (!valid)
      throw new InputError(`Its variable ${this.field.name} has no time, in units such as "hours since 2020-01-01".`);
    const { calendar = "standard" } = valid.attributes;
    if (!/standard|gregorian/i.test(String(calendar)))
      throw new InputError(`Its calendar, ${calendar}, has no real dates.`);
    return { valid, run };
  }
}

function gridOf([latitude, longitude]: NetcdfVariable[], dimensions: string[], shape: number[]): ModelGrid {
  const count = sizeOf(shape);
  if (count > MOST_NODES)
    throw new LimitError(`Its grid has ${count} points; the limit is ${MOST_NODES}. Cut out a region.`);
  const [latitudeDeg, longitudeDeg] = [latitude, longitude].map((variable) => {
    const [valueAt, values] = [along(variable, dimensions), new Float32Array(count)];
    let node = 0;
    for (const indices of indicesOf(shape)) values[node++] = valueAt(indices);
    return values;
  });
  return { id: createHash("sha256").update(latitudeDeg).update(longitudeDeg).digest("hex"), latitudeDeg, longitudeDeg };
}

function saturationOf({ attributes }: Netcdf): Saturation {
  const about = Object.values(attributes).join(" ");
  return /ecmf|ECMWF|European Centre for Medium|adaptor\.mars/.test(about)
    ? "ifs"
    : /\bGFS|Global Forecast/.test(about)
      ? "gfs"
      : "water";
}

function fieldsOf(file: Netcdf) {
  return file.variables.flatMap((variable) => {
    const name = String(variable.attributes.standard_name ?? "");
    const kind = QUANTITIES.find(([, names]) => names.test(name) || names.test(variable.name.toLowerCase()));
    const coordinates = new Coordinates(file, variable);
    const { pressure } = coordinates;
    return kind && pressure ? [{ variable, kind, coordinates, pressure }] : [];
  });
}

/** @returns whether the file has fields on pressure levels. */
export function readCf(bytes: Uint8Array, sink: FieldSink): boolean {
  return readNetcdf(bytes, (file) => {
    const fields = fieldsOf(file);
    const saturation = saturationOf(file);
    const grids = new Map<string, ModelGrid>();
    for (const { variable, kind, coordinates, pressure } of fields) {
      const { name, dimensions, shape } = variable;
      const [quantity, , units] = kind;
      const [, scale, offset = 0] = units.find(([pattern]) => pattern.test(unitsOf(variable))) ?? [];
      if (!scale)
        throw new InputError(`Its variable ${name} has the unknown unit "${variable.attributes.units ?? ""}".`);

      const { horizontal, times } = coordinates;
      const across = new Set(horizontal.flatMap((one) => one.dimensions));
      const split = dimensions.length - across.size;
      const [leading, trailing] = [dimensions.slice(0, split), dimensions.slice(split)];
      if (
        ![pressure, times.valid].every((one) => one.dimensions.every((d) => leading.includes(d))) ||
        leading.some((d) => across.has(d))
      )
        throw new InputError(
          `Its variable ${name} runs over ${dimensions.join(", ")}. Put time and level first, as with ncpdq.`,
        );
      if (sizeOf(shape.slice(0, split)) > MOST_FIELDS)
        throw new LimitError(`Its variable ${name} has over ${MOST_FIELDS} fields. Split the file by time.`);
      const grid = grids.get(trailing.join()) ?? gridOf(horizontal, trailing, shape.slice(split));
      grids.set(trailing.join(), grid);

      const clockOf = (time: NetcdfVariable) => {
        const [toMs, valueAt] = [cfClock(time.attributes.units) ?? Number, along(time, leading)];
        return (indices: number[]) => Math.round(toMs(valueAt(indices)) / 1000);
      };
      const [pressureAt, validAt, runAt] = [
        along(pressure, leading),
        clockOf(times.valid),
        times.run && clockOf(times.run),
      ];
      for (const indices of indicesOf(shape.slice(0, split))) {
        const pressureHpa = significant(pressureAt(indices) * (HPA_PER_UNIT[unitsOf(pressure)] ?? 1), 6);
        const header = {
          grid,
          quantity,
          pressureHpa,
          unixS: validAt(indices),
          runUnixS: runAt?.(indices) || undefined,
          saturation,
        };
        const nodes = Math.abs(header.unixS) < 2 ** 33 && sink.wants(header);
        if (nodes)
          sink.take(
            header,
            variable.pick(indices, nodes).map((value) => scale * value + offset),
          );
      }
    }
    return fields.length > 0;
  });
}
