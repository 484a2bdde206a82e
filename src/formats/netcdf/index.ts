import { LimitError } from "../../errors.js";
import { openClassic } from "./classic.js";
import { openHdf5 } from "./hdf5.js";
import { type Attributes, type StoredFile, sizeOf, type VariableHeader } from "./stored.js";

/** In one read. A small file can declare a variable of any size. */
const MOST_VALUES = 2 ** 25;
/** What netCDF stores where a float was never written. */
const DEFAULT_FILL = 9.9e36;

export interface NetcdfVariable extends VariableHeader {
  /** All values, or those whose first indices are `leading`: unpacked as CF says, and NaN where missing. */
  read(...leading: number[]): Float64Array;
  /** The same, but only those at the given places among them. */
  pick(leading: number[], places: number[]): Float64Array;
}

export interface Netcdf {
  attributes: Attributes;
  /** The numeric variables of the root group. */
  variables: NetcdfVariable[];
}

const head = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, 8));
const isHdf5 = (bytes: Uint8Array): boolean => head(bytes) === "\x89HDF\r\n\x1a\n";

export const isNetcdf = (bytes: Uint8Array): boolean =>
  isHdf5(bytes) || (head(bytes).startsWith("CDF") && [1, 2, 5].includes(bytes[3]));

function unpacking(file: StoredFile, { name, dimensions, shape, attributes }: VariableHeader): NetcdfVariable {
  const [scale, offset] = [Number(attributes.scale_factor ?? 1), Number(attributes.add_offset ?? 0)];
  const fills = [attributes._FillValue ?? [], attributes.missing_value ?? []].flat().map(Number);
  const pick = (leading: number[], places?: number[]) => {
    if (sizeOf(shape.slice(leading.length)) > MOST_VALUES)
      throw new LimitError(`The netCDF variable ${name} has more than ${MOST_VALUES} values in one piece.`);
    const values = file.read(name, leading, places);
    for (let i = 0; i < values.length; i++)
      values[i] = values[i] > DEFAULT_FILL || fills.includes(values[i]) ? Number.NaN : scale * values[i] + offset;
    return values;
  };
  return { name, dimensions, shape, attributes, pick, read: (...leading) => pick(leading) };
}

/** Opens a netCDF file, classic or netCDF-4, for as long as `work` runs. */
export function readNetcdf<T>(bytes: Uint8Array, work: (file: Netcdf) => T): T {
  const file = isHdf5(bytes) ? openHdf5(bytes) : openClassic(bytes);
  try {
    return work({ attributes: file.attributes, variables: file.variables.map((header) => unpacking(file, header)) });
  } finally {
    file.close();
  }
}
