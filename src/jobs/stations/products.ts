// The stored products of a station's job. They are read once in a sandbox, and serve every station from then on.

import type { Span } from "../../earth/iso-time.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import { Findings } from "../../gnss/findings.js";
import { readInputs } from "../../gnss/inputs.js";
import type { Product } from "../../gnss/products/product.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { RunContext } from "../run/context.js";
import { SizedCache } from "../run/sized-cache.js";
import type { ProductRecord } from "../store/products.js";

/** Of their packed size; parsed, they take a few times as much. */
const MOST_CACHED_BYTES = 60e6;

interface Opened {
  products: Product[];
  /** These are read anew for each station's place. */
  backgrounds: NamedBytes[];
  sizeBytes: number;
}

const opened = new SizedCache<Opened>(MOST_CACHED_BYTES);

async function open(context: RunContext, { id, name, kind, file }: ProductRecord): Promise<Opened> {
  // The id is of the content, and the name may tell the grade.
  const key = `${id} ${name}`;
  let entry = opened.get(key);
  if (!entry) {
    const files = [await context.readFile(file)];
    entry = { products: [], backgrounds: [], sizeBytes: file.sizeBytes };
    if (kind === "background") entry.backgrounds = files;
    else entry.products = readInputs(files, undefined, new Findings()).products;
  }
  return opened.keep(key, entry);
}

export async function productsFor(context: RunContext, spans: Span[], needsOrbits: boolean) {
  const records = new Map<string, ProductRecord>();
  const flags: Flag[] = [];
  for (const span of spans) {
    const serving = needsOrbits ? await context.products.serving(span) : { products: [], flags: [] };
    for (const record of [...serving.products, ...(await context.products.backgrounds(span))])
      records.set(record.id, record);
    flags.push(...serving.flags);
  }
  const all: Opened[] = [];
  for (const record of records.values()) all.push(await open(context, record));
  return {
    products: all.flatMap(({ products }) => products),
    backgrounds: all.flatMap(({ backgrounds }) => backgrounds),
    ids: [...records.keys()].sort(),
    flags,
  };
}
