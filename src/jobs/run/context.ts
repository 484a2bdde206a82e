import type { Span } from "../../earth/iso-time.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import type { Prior } from "../../priors/prior.js";
import type { JobKind } from "../../schemas/job.js";
import type { ProfileQuery } from "../../schemas/listing.js";
import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import { lost } from "../problems.js";
import { profilesIn } from "../profiles.js";
import type { Settings } from "../settings.js";
import type { StoredFile } from "../store/files.js";
import { unpackJson } from "../store/json.js";
import type { StationMemory } from "../store/stations.js";
import { PIECE_BYTES } from "../store/values.js";
import type { Store } from "./calls.js";
import { wholePrior } from "./priors.js";
import { Products } from "./products.js";

/** In a sandbox: what a job can reach while it runs. All of it is its owner's. */
export class RunContext {
  /** The prior that the job was accepted with. */
  prior?: Prior;
  readonly products: Products;
  private reportedPercent = 0;

  constructor(
    private readonly store: Store,
    productSettings: Settings["products"],
  ) {
    this.products = new Products(store, this, productSettings);
  }

  readonly onProgress = (fraction: number): void => {
    const percent = Math.min(99, Math.floor(100 * fraction));
    if (!(percent > this.reportedPercent)) return;
    this.reportedPercent = percent;
    this.store.progress(percent);
  };

  async readFile({ name, sizeBytes, pieces }: StoredFile): Promise<NamedBytes> {
    const bytes = Buffer.allocUnsafeSlow(sizeBytes);
    for (const [i, hash] of pieces.entries()) {
      const piece = await this.store.piece(hash);
      if (!piece) throw lost(`the file ${JSON.stringify(name)}`);
      bytes.set(piece, i * PIECE_BYTES);
    }
    return { name, bytes };
  }

  /** The file lasts until the job ends, unless its yield keeps it. */
  async writeFile({ name, bytes }: NamedBytes): Promise<StoredFile> {
    const pieces: string[] = [];
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      pieces.push(await this.store.storePiece(Buffer.from(bytes.subarray(at, at + PIECE_BYTES))));
    }
    return { name, sizeBytes: bytes.length, pieces };
  }

  async priorNamed(name: string): Promise<Prior | undefined> {
    const id = await this.store.priorId(name);
    return id === undefined ? undefined : wholePrior(this.store, id);
  }

  /** The job's station. If that changes before the job ends, the job runs again. */
  station(): Promise<StationMemory> {
    return this.store.station();
  }

  /** The stored windows of the job's station whose middles lie in a span, by time. */
  async windows<Window>({ fromUnixS, untilUnixS }: Span): Promise<{ window: Window; revision: number }[]> {
    const entries = await this.store.windows({ fromMs: 1000 * fromUnixS, toMs: 1000 * untilUnixS, limit: -1 });
    const found = [];
    for (const { id, revision = 1 } of entries) {
      const packed = await this.store.result(id);
      if (packed) found.push({ window: unpackJson<Window>(packed), revision });
    }
    return found;
  }

  /** Whole profiles of jobs and stations, in the order of finishing. */
  async profiles(query: Pick<ProfileQuery, "station" | "from" | "to">): Promise<RetrievalResult[]> {
    const found: RetrievalResult[] = [];
    for (let page = { more: true } as Awaited<ReturnType<Store["profileEntries"]>>; page.more; ) {
      page = await this.store.profileEntries({ ...query, cursor: page.cursor });
      for (const { id } of page.items) {
        const packed = await this.store.result(id);
        if (packed) found.push(...profilesIn(unpackJson(packed), query).map(({ profile }) => profile));
      }
    }
    return found;
  }

  /** Of another job; nothing unless it has succeeded. */
  async result(jobId: string): Promise<{ kind: JobKind; result: unknown } | undefined> {
    const job = await this.store.job(jobId);
    const packed = job && (await this.store.result(job.id));
    return packed && { kind: job.kind, result: unpackJson(packed) };
  }
}
