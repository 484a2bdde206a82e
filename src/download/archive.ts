import { posix } from "node:path";
import { InputError } from "../errors.js";
import type { NamedBytes } from "../formats/text/decode.js";
import { describeProduct } from "../gnss/products/describe.js";
import type { ProductKind } from "../schemas/products.js";
import { Cache } from "./cache.js";
import { checkMirrorUrl, fetchFile } from "./mirror.js";

export interface ArchiveOptions {
  mirrorUrl: string;
  cacheDir: string;
  signal?: AbortSignal;
  /** Called for each file that came over the network. */
  onFetched?: (file: NamedBytes) => void;
}

/** So long is the mirror not asked again, so that a thousand stations cost it no more than one. */
const ABSENT_MS = 600_000;
const DOWN_MS = 60_000;
/** After so many files in a row that bring no answer, the mirror is down. */
const MOST_FAILURES = 2;

/** Why bytes are not the product that was asked for: a login page, say, or half a file. */
function faultOf(file: NamedBytes, kind: ProductKind): string | undefined {
  try {
    return describeProduct(file)?.kind === kind ? undefined : `It is not a file of ${kind}.`;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** A mirror behind its cache. What goes wrong is gathered in `problems`, so that a run can go on with what there is. */
export class Archive {
  readonly problems = new Set<string>();
  readonly url: string;
  private readonly cache: Cache;
  private failureCount = 0;

  constructor(private readonly options: ArchiveOptions) {
    this.url = checkMirrorUrl(options.mirrorUrl);
    this.cache = new Cache(options.cacheDir);
  }

  /** The first of these files that can be had. A copy that `isStale` serves only where no newer one comes. */
  async first(
    paths: string[],
    kind: ProductKind,
    isStale?: (fetchedMs: number) => boolean,
  ): Promise<NamedBytes | undefined> {
    for (const [name, places] of groupByName(paths)) {
      const kept = await this.cache.read(name);
      if (kept && !isStale?.(kept.fetchedMs)) return { name, bytes: kept.bytes };
      for (const path of places) {
        const file = await this.fetch(`${this.url}/${path}`, name, kind);
        if (file) return file;
      }
      if (kept) return { name, bytes: kept.bytes };
    }
    return undefined;
  }

  private async fetch(url: string, name: string, kind: ProductKind): Promise<NamedBytes | undefined> {
    const { cache, options } = this;
    if (this.failureCount >= MOST_FAILURES) return undefined;
    const known = (await cache.markOf(url, ABSENT_MS)) ?? (await cache.markOf(this.url, DOWN_MS));
    if (known) this.problems.add(known);
    if (known !== undefined) return undefined;
    let bytes: Buffer | undefined;
    try {
      bytes = await fetchFile(url, options.signal);
      this.failureCount = 0;
    } catch (error) {
      options.signal?.throwIfAborted();
      const problem = `The mirror ${this.url} failed: ${(error as Error).message}.`;
      this.problems.add(problem);
      if (++this.failureCount >= MOST_FAILURES) await cache.mark(this.url, problem);
      return undefined;
    }
    const fault = bytes && faultOf({ name, bytes }, kind);
    const problem = fault ? `The mirror's ${name} was left out. ${fault}` : "";
    if (problem) this.problems.add(problem);
    if (!bytes || problem) {
      await cache.mark(url, problem);
      return undefined;
    }
    options.onFetched?.({ name, bytes });
    try {
      await cache.write(name, bytes);
      await cache.prune();
    } catch (error) {
      this.problems.add(`Downloads cannot be kept in the cache: ${(error as NodeJS.ErrnoException).code}.`);
    }
    return { name, bytes };
  }
}

function groupByName(paths: string[]): Map<string, string[]> {
  const names = paths.map((path) => posix.basename(path));
  return new Map(names.map((name) => [name, paths.filter((_, i) => names[i] === name)]));
}
