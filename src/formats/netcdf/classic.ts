import { NetCDFReader } from "netcdfjs";
import { InputError } from "../../errors.js";
import { type Attributes, type StoredFile, sizeOf } from "./stored.js";

const NUMBER_TYPES: Record<string, [bytes: number, get: (view: DataView, at: number) => number]> = {
  byte: [1, (view, at) => view.getInt8(at)],
  short: [2, (view, at) => view.getInt16(at)],
  int: [4, (view, at) => view.getInt32(at)],
  float: [4, (view, at) => view.getFloat32(at)],
  double: [8, (view, at) => view.getFloat64(at)],
};

const byName = (list: { name: string; value: string | number }[]): Attributes =>
  Object.fromEntries(list.map(({ name, value }) => [name, value]));

function readHeader(bytes: Uint8Array): NetCDFReader {
  if (bytes[3] === 5) throw new InputError("This is netCDF's 64-bit data format. Convert it with `nccopy -k nc4`.");
  try {
    return new NetCDFReader(bytes);
  } catch {
    throw new InputError("The netCDF header is damaged or cut short.");
  }
}

/** netcdfjs reads the header. It reads values only a whole variable at a time, too much for a global model. */
export function openClassic(bytes: Uint8Array): StoredFile {
  const { dimensions, variables = [], globalAttributes, recordDimension } = readHeader(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const loneRecord = variables.filter(({ record }) => record).length === 1;
  const numeric = variables
    .filter(({ type, dimensions: ids }) => type in NUMBER_TYPES && ids.every((id) => dimensions?.[id]))
    .map((variable) => ({
      ...variable,
      dimensions: variable.dimensions.map((id) => dimensions[id].name),
      shape: variable.dimensions.map((id) => dimensions[id].size || recordDimension.length),
      attributes: byName(variable.attributes),
    }));
  return {
    attributes: byName(globalAttributes),
    variables: numeric,
    read(wanted, leading, places) {
      const { shape, type, offset, record } = numeric.filter(({ name }) => name === wanted)[0];
      const [width, get] = NUMBER_TYPES[type];
      // Records hold the variables in turn, each padded to four bytes unless it is the only one.
      const run = sizeOf(record ? shape.slice(1) : shape);
      const recordBytes = loneRecord ? run * width : (recordDimension.recordStep ?? 0);
      const byteOf = (index: number) => offset + Math.floor(index / run) * recordBytes + (index % run) * width;
      const count = sizeOf(shape.slice(leading.length));
      const first = count * leading.reduce((index, i, d) => index * shape[d] + i, 0);
      if (count && byteOf(first + count - 1) + width > bytes.length)
        throw new InputError(`The netCDF file is cut short, within ${wanted}.`);
      return new Float64Array(places?.length ?? count).map((_, i) => get(view, byteOf(first + (places?.[i] ?? i))));
    },
    close() {},
  };
}
