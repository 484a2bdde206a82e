/** The classic netCDF file (CDF-1) with fixed dimensions, after "File Format Specifications" in the netCDF guide. */

/** Text, or numbers whose array type is the netCDF type. */
export type Values = string | Int8Array | Int32Array | Float64Array;
export type Attributes = Record<string, Values | undefined>;

export interface Variable {
  name: string;
  dimensions: string[];
  attributes: Attributes;
  values: Values;
}

export interface Dataset {
  /** Lengths above zero: the format reads zero as the unlimited dimension. */
  dimensions: Record<string, number>;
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
  if (typeof values === "string") return padded(2, Buffer.from(values));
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

export function writeNetcdf({ dimensions, attributes, variables }: Dataset): Uint8Array {
  const dimensionNames = Object.keys(dimensions);
  const data = variables.map(({ values }) => {
    const encoded = encode(values);
    // The header is padded with zeros, but data with their fill value.
    if (values instanceof Int8Array) encoded.bytes.fill(FILL_BYTE, values.length);
    return encoded;
  });
  const header = (dataStart: number): Buffer => {
    let end = dataStart;
    const entries = variables.map((variable, i) => {
      const { type, bytes } = data[i];
      end += bytes.length;
      return [
        ...name(variable.name),
        integers(variable.dimensions.length, ...variable.dimensions.map((key) => dimensionNames.indexOf(key))),
        ...attributeList(variable.attributes),
        integers(type, bytes.length, end - bytes.length),
      ];
    });
    return Buffer.concat([
      Buffer.from("CDF\x01"),
      integers(0),
      ...list(
        TAGS.dimensions,
        dimensionNames.map((key) => [...name(key), integers(dimensions[key])]),
      ),
      ...attributeList(attributes),
      ...list(TAGS.variables, entries),
    ]);
  };
  // The header holds the data's offsets, but its length does not depend on them.
  return Buffer.concat([header(header(0).length), ...data.map(({ bytes }) => bytes)]);
}
