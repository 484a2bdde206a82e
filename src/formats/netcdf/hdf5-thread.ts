import { workerData } from "node:worker_threads";
// This build keeps its files in memory, so a link in a user's file cannot reach the machine's own.
import h5wasm, { type Attribute, Dataset } from "h5wasm";
import type { Question, ThreadData } from "./hdf5.js";
import { type Attributes, sizeOf, type VariableHeader } from "./stored.js";

const MOST_BLOCK_VALUES = 2 ** 24;
const NUMBER_CLASSES = [0, 1];
const { bytes, port, answered } = workerData as ThreadData;

function reply(work: () => unknown): void {
  try {
    port.postMessage({ value: work() });
  } catch {
    port.postMessage({});
  }
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

function plain(attributes: Record<string, Attribute>): Attributes {
  const entries = Object.entries(attributes).flatMap(([name, attribute]) => {
    if (name.endsWith("_LIST")) return [];
    const values = [attribute.json_value].flat();
    return [[name, values.length === 1 ? values[0] : values]];
  });
  return Object.fromEntries(entries);
}

function headerOf(name: string, dataset: Dataset): VariableHeader[] {
  const attributes = plain(dataset.attrs);
  // A dimension without a variable of its name is stored as an empty one.
  if (!NUMBER_CLASSES.includes(dataset.metadata.type) || /^This is a netCDF dimension/.test(`${attributes.NAME}`))
    return [];
  const shape = dataset.shape ?? [];
  const dimensions = shape.map((_, d) => dataset.get_attached_scales(d)[0]?.slice(1) ?? name);
  return [{ name, dimensions, shape, attributes }];
}

const datasets = new Map<string, Dataset>();
type Values = ArrayLike<number | bigint>;
let block: { key: string; values: Values } | undefined;

/** The values that hold a slab, and where it starts in them. A chunk is inflated whole, so the slabs that share one are read together. */
function slab({ name, leading }: Question): { values: Values; first: number; count: number } {
  const dataset = datasets.get(name) as Dataset;
  const shape = dataset.shape ?? [];
  const count = sizeOf(shape.slice(leading.length));
  if (!leading.length) return { values: (shape.length ? dataset.value : [dataset.value]) as Values, first: 0, count };
  const last = leading.length - 1;
  const depth = Math.max(Math.min(dataset.metadata.chunks?.[last] ?? 1, Math.floor(MOST_BLOCK_VALUES / count)), 1);
  const from = leading[last] - (leading[last] % depth);
  const ranges = leading.map((i, d): [number, number] =>
    d < last ? [i, i + 1] : [from, Math.min(from + depth, shape[last])],
  );
  const key = `${name} ${ranges}`;
  if (block?.key !== key) block = { key, values: dataset.slice(ranges) as Values };
  return { values: block.values, first: (leading[last] - from) * count, count };
}

function read(question: Question): Float64Array {
  const { values, first, count } = slab(question);
  const { places } = question;
  return new Float64Array(places?.length ?? count).map((_, i) => Number(values[first + (places?.[i] ?? i)]));
}

const hdf5 = await h5wasm.ready;
reply(() => {
  // Otherwise a chunk that cannot be inflated reads as zeros.
  hdf5.activate_throwing_error_handler();
  hdf5.FS.writeFile("file.nc", bytes, { canOwn: true } as object);
  const file = new h5wasm.File("file.nc", "r");
  for (const name of file.keys()) {
    const entity = file.get(name);
    if (entity instanceof Dataset) datasets.set(name, entity);
  }
  return {
    attributes: plain(file.attrs),
    variables: [...datasets].flatMap(([name, dataset]) => headerOf(name, dataset)),
  };
});
port.on("message", (question: Question) => reply(() => read(question)));
