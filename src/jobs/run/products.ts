import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { MS_PER_DAY } from "../../earth/constants.js";
import type { Span } from "../../earth/iso-time.js";
import { InputError } from "../../errors.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import { BACKGROUND_REACH_S } from "../../schemas/background.js";
import type { Station } from "../../schemas/fields.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { FileKind } from "../../schemas/rinex.js";
import type { StoredProduct } from "../../schemas/stored-products.js";
import type { Settings } from "../settings.js";
import { idStart, type ProductRecord } from "../store/products.js";
import { isoTime, timeMs } from "../store/record.js";
import type { Store } from "./calls.js";
import type { RunContext } from "./context.js";

/** Orbits are interpolated and messages outlast their time, so those this near the observations serve too. */
const REACH_S = 3 * 3600;
const MOST_PER_TIME = 4;
/** Satellites are launched and swapped, so downloaded antennas are fetched anew after this long. */
const DOWNLOADED_ANTENNAS_MS = 7 * MS_PER_DAY;
/** A day's orbits end one step before midnight. */
const LONGEST_GAP_MS = 16 * 60_000;

export type Description = Omit<StoredProduct, "id" | "name" | "source" | "sizeBytes" | "storedAt" | "expiresAt">;

const digestOf = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex").slice(0, 24);

/** Of the issues of one file, as of a navigation file that grows through the day, the last. Newest first. */
function lastIssues(products: ProductRecord[]): ProductRecord[] {
  const issues = new Map<string, ProductRecord>();
  for (const product of products.toSorted((a, b) => timeMs(b.storedAt) - timeMs(a.storedAt))) {
    const { id, name, kind, centre, grade, start, systems } = product;
    const key = systems.length ? JSON.stringify([name, kind, centre, grade, start, systems]) : id;
    if (!issues.has(key)) issues.set(key, product);
  }
  return [...issues.values()];
}

/** Whether orbits that are not of the prompt sort cover the whole span. */
function hasSettledOrbits(products: ProductRecord[], { fromUnixS, untilUnixS }: Span): boolean {
  const spans = products
    .filter(({ kind, grade }) => kind === "orbits" && ["final", "precise", "rapid"].includes(grade ?? ""))
    .map(({ start = "", end = "" }) => [timeMs(start), timeMs(end)])
    .sort(([a], [b]) => a - b);
  let reachedMs = 1000 * fromUnixS;
  let isStarted = false;
  for (const [startMs, endMs] of spans) {
    if (startMs > reachedMs + (isStarted ? LONGEST_GAP_MS : 0) || endMs < reachedMs) continue;
    [reachedMs, isStarted] = [endMs, true];
  }
  return isStarted && reachedMs + LONGEST_GAP_MS >= 1000 * untilUnixS;
}

/** In a sandbox: the owner's products. */
export class Products {
  /** They are stored with the job's outcome, if it succeeds. */
  readonly added: ProductRecord[] = [];

  constructor(
    private readonly store: Store,
    private readonly files: Pick<RunContext, "writeFile">,
    private readonly settings: Settings["products"],
  ) {}

  async add(file: NamedBytes, description: Description, source: StoredProduct["source"]): Promise<ProductRecord> {
    const { name, bytes } = file;
    const endMs = description.end === undefined ? undefined : timeMs(description.end);
    const timelessMs = source === "download" ? DOWNLOADED_ANTENNAS_MS : undefined;
    const keepMs = endMs === undefined ? timelessMs : this.settings.retentionMs;
    const isPacked = bytes[0] === 0x1f;
    const stored = await this.files.writeFile({ name, bytes: isPacked ? bytes : gzipSync(bytes, { level: 3 }) });
    const product: ProductRecord = {
      id: `${idStart(endMs)}-${digestOf(bytes)}`,
      name,
      ...description,
      source,
      sizeBytes: stored.sizeBytes,
      storedAt: isoTime(Date.now()),
      expiresAt: keepMs === undefined ? undefined : isoTime(Date.now() + keepMs),
      file: stored,
    };
    this.added.push(product);
    return product;
  }

  /** Whether there is any to look for: finding a post's span takes a pass over its files. */
  async mayExist(): Promise<boolean> {
    return this.settings.download || (await this.store.hasProducts());
  }

  /**
   * The products that serve a span, but for the kinds that a post brings itself; `readFile` gives each one's `file`.
   * Where the service is set to download, what is lacking or can be bettered is fetched, and becomes the owner's.
   */
  async serving(span: Span, own: readonly FileKind[] = []): Promise<{ products: ProductRecord[]; flags: Flag[] }> {
    const stored = await this.store.products(1000 * (span.fromUnixS - REACH_S), 1000 * (span.untilUnixS + REACH_S));
    const fetched = this.settings.download ? await this.download(span, own, stored) : { products: [], flags: [] };
    const products = lastIssues([...fetched.products, ...stored]).filter(
      ({ kind }) => kind !== "background" && !own.includes(kind),
    );
    return { products, flags: fetched.flags };
  }

  /** Where the owner's stations stand. */
  places(): Promise<Station[]> {
    return this.store.places();
  }

  /** The backgrounds that bear on a span. Of the many forecasts for one time, only the last few that came. */
  async backgrounds({ fromUnixS, untilUnixS }: Span): Promise<ProductRecord[]> {
    const stored = await this.store.products(
      1000 * (fromUnixS - BACKGROUND_REACH_S),
      1000 * (untilUnixS + BACKGROUND_REACH_S),
    );
    const all = lastIssues(stored).filter(({ kind }) => kind === "background");
    return all.filter(
      (one) => all.filter(({ start, end }) => start === one.start && end === one.end).indexOf(one) < MOST_PER_TIME,
    );
  }

  private async download(span: Span, own: readonly FileKind[], stored: ProductRecord[]) {
    const [{ downloadProducts }, { describeProduct }] = await Promise.all([
      import("../../download/index.js"),
      import("../../gnss/products/describe.js"),
    ]);
    const have = [...own];
    if (hasSettledOrbits(stored, span)) have.push("orbits");
    if (stored.some(({ kind, systems }) => kind === "antennas" && systems.length)) have.push("antennas");
    const { files, flags } = await downloadProducts(span, { ...this.settings, have });
    const products: ProductRecord[] = [];
    for (const file of files) {
      const digest = digestOf(file.bytes);
      if (stored.some(({ id }) => id.endsWith(digest))) continue;
      try {
        const description = describeProduct(file);
        if (description) products.push(await this.add(file, description, "download"));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        flags.push({ code: "downloadFailed", effect: "note", detail: `${file.name}: ${error.message}` });
      }
    }
    return { products, flags };
  }
}
