// The stored products of a station's job. They are parsed once in a sandbox, and serve every station from then on.
import { Findings } from "../../gnss/findings.js";
import { readInputs } from "../../gnss/inputs.js";
import type { Product } from "../../gnss/products/product.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { Span } from "../../stations/observations.js";
import type { RunContext } from "../run/context.js";
import type { ProductRecord } from "../store/products.js";

/** Of their packed size; parsed, they take a few times as much. */
const MOST_CACHED_BYTES = 60e6;

const parsed = new Map<string, { products: Product[]; sizeBytes: number }>();

async function parse(context: RunContext, { id, name, file }: ProductRecord): Promise<Product[]> {
  // The id is of the content, and the name may tell the grade.
  const key = `${id} ${name}`;
  const entry = parsed.get(key) ?? {
    products: readInputs([await context.readFile(file)], undefined, new Findings()).products,
    sizeBytes: file.sizeBytes,
  };
  parsed.delete(key);
  let totalBytes = [...parsed.values()].reduce((sum, { sizeBytes }) => sum + sizeBytes, entry.sizeBytes);
  for (const [oldest, { sizeBytes }] of parsed) {
    if (totalBytes <= MOST_CACHED_BYTES) break;
    parsed.delete(oldest);
    totalBytes -= sizeBytes;
  }
  parsed.set(key, entry);
  return entry.products;
}

export async function productsFor(context: RunContext, spans: Span[]) {
  const records = new Map<string, ProductRecord>();
  const flags: Flag[] = [];
  for (const { fromUnixS, untilUnixS } of spans) {
    const serving = await context.products.serving({ fromUnixS, toUnixS: untilUnixS });
    for (const record of serving.products) records.set(record.id, record);
    flags.push(...serving.flags);
  }
  const products: Product[] = [];
  for (const record of records.values()) products.push(...(await parse(context, record)));
  return { products, flags, ids: [...records.keys()].sort() };
}
