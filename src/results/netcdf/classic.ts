/** The classic netCDF file (CDF-1), after "File Format Specifications" in the netCDF guide. */

/** Text or its bytes, or numbers whose array type is the netCDF type. */
type Values = string | Uint8Array | Int8Array | Int32Array | Float64Array;
export type Attributes = Record<string, Values | undefined>;

export interface Variable {
  name: string;
  dimensions: string[];
  attributes: Attributes;
  values: Exclude<Values, string>;
}

export interface Dataset {
  /** Lengths above zero. */
  dimensions: Record<string, number>;
  /** The dimension along which files can be joined. It comes first in each variable that has it, and two or more do. */
  unlimited?: string;
  attributes: Attributes;
  variables: Variable[];
}

export const FILL_DOUBLE = 9.969209968386869e36;
const FILL_BYTE = 0x81;

const TAGS = { dimensions: 10, variables: 11, attributes: 12 };

function integers(...values: number[]): Buffer {
  return Buffer.from(Int32Array.from(values).buffer).swap32();
}

/** Big-endian, and padded to four bytes. */
function encode(values: Values): { type: number; count: number; bytes: Buffer } {
  const padded = (type: number, raw: Buffer, count = raw.length) => ({
    type,
    count,
    bytes: Buffer.concat([raw], Math.ceil(raw.length / 4) * 4),
  });
  if (typeof values === "string" || values instanceof Uint8Array) return padded(2, Buffer.from(values));
  const raw = Buffer.from(values.slice().buffer);
  if (values instanceof Int8Array) return padded(1, raw);
  return values instanceof Int32Array ? padded(4, raw.swap32(), values.length) : padded(6, raw.swap64(), values.length);
}

function name(text: string): Buffer[] {
  const { count, bytes } = encode(text);
  return [integers(count), bytes];
}

const list = (tag: number, items: Buffer[][]): Buffer[] => [
  integers(items.length ? tag : 0, items.length),
  ...items.flat(),
];

function attributeList(attributes: Attributes): Buffer[] {
  const items = Object.entries(attributes).flatMap(([key, values]) => {
    if (values === undefined) return [];
    const { type, count, bytes } = encode(values);
    return [[...name(key), integers(type, count), bytes]];
  });
  return list(TAGS.attributes, items);
}

/** A variable's data in so many parts of one size. The header is padded with zeros, but data with their fill value. */
function partsOf({ values }: Variable, count: number): Buffer[] {
  const length = values.length / count;
  return Array.from({ length: count }, (_, i) => {
    const { bytes } = encode(values.subarray(i * length, (i + 1) * length));
    return values instanceof Int8Array ? bytes.fill(FILL_BYTE, length) : bytes;
  });
}

export function writeNetcdf({ dimensions, unlimited, attributes, variables }: Dataset): Uint8Array {
  const dimensionNames = Object.keys(dimensions);
  const recordCount = unlimited ? dimensions[unlimited] : 0;
  const inRecords = (variable: Variable) => unlimited !== undefined && variable.dimensions[0] === unlimited;
  const parts = variables.map((variable) => partsOf(variable, inRecords(variable) ? recordCount : 1));
  const [fixed, recorded] = [false, true].map((kind) => parts.filter((_, i) => inRecords(variables[i]) === kind));
  // The fixed variables come first; then each record has its part of all the others.
  const offsets = new Map<Buffer[], number>();
  let end = 0;
  for (const own of [...fixed, ...recorded]) {
    offsets.set(own, end);
    end += own[0].length;
  }
  const header = (dataStart: number): Buffer => {
    const entries = variables.map((variable, i) => [
      ...name(variable.name),
      integers(variable.dimensions.length, ...variable.dimensions.map((key) => dimensionNames.indexOf(key))),
      ...attributeList(variable.attributes),
      integers(
        encode(variable.values.subarray(0, 0)).type,
        parts[i][0].length,
        dataStart + (offsets.get(parts[i]) ?? 0),
      ),
    ]);
    return Buffer.concat([
      Buffer.from("CDF\x01"),
      integers(recordCount),
      ...list(
        TAGS.dimensions,
        dimensionNames.map((key) => [...name(key), integers(key === unlimited ? 0 : dimensions[key])]),
      ),
      ...attributeList(attributes),
      ...list(TAGS.variables, entries),
    ]);
  };
  const records = Array.from({ length: recordCount }, (_, i) => recorded.map((own) => own[i]));
  // The header holds the data's offsets, but its length does not depend on them.
  return Buffer.concat([header(header(0).length), ...fixed.flat(), ...records.flat()]);
}
