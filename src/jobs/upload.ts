import { randomUUID } from "node:crypto";
import type { LimitFunction } from "p-limit";
import type { RedisLink } from "./link.js";
import { leaseUpload, type StoredFile, storePiece } from "./store/files.js";
import { PIECE_BYTES } from "./store/values.js";

/** If its API dies, an upload's pieces are swept after this long. */
const LEASE_MS = 60_000;

/** The files of one post, on their way into Redis. They become those of the job with this id, or are let go. */
export class Upload {
  readonly id = randomUUID();
  readonly files: StoredFile[] = [];
  private renewal?: NodeJS.Timeout;
  /** Copies, since a few bytes of a chunk would keep all of it alive. */
  private piece = Buffer.alloc(0);
  private filledBytes = 0;

  /** `inFlight` limits the pieces that all uploads have on the way. */
  constructor(
    private readonly link: RedisLink,
    private readonly inFlight: LimitFunction,
  ) {}

  get heldBytes(): number {
    return this.piece.length;
  }

  async startFile(name: string): Promise<void> {
    await this.endFile();
    this.files.push({ name, sizeBytes: 0, pieces: [] });
  }

  /** Pieces are cut at fixed places in the file, so that the same file gives the same pieces however it arrives. */
  async write(bytes: Buffer): Promise<void> {
    if (!this.piece.length) this.piece = Buffer.allocUnsafe(PIECE_BYTES);
    for (let at = 0; at < bytes.length; ) {
      const count = bytes.copy(this.piece, this.filledBytes, at);
      this.filledBytes += count;
      at += count;
      if (this.filledBytes === PIECE_BYTES) await this.flush();
    }
  }

  async endFile(): Promise<void> {
    if (this.filledBytes) await this.flush();
  }

  private async flush(): Promise<void> {
    const { link, id, filledBytes } = this;
    const isFirst = !this.renewal;
    await (isFirst ? link.assertWritable(filledBytes) : link.assertDiskRoom(filledBytes));
    this.renewal ??= setInterval(() => leaseUpload(link.main, id, LEASE_MS).catch(() => {}), LEASE_MS / 4).unref();
    const bytes = this.piece.subarray(0, filledBytes);
    const storing = this.inFlight(() => storePiece(link.bulk, id, bytes, isFirst ? LEASE_MS : undefined));
    const file = this.files[this.files.length - 1];
    file.pieces.push(await link.ask(storing, "write"));
    file.sizeBytes += filledBytes;
    this.filledBytes = 0;
  }

  /** Lets the pieces go, unless a job has taken them over. */
  async close(): Promise<void> {
    if (!this.renewal) return;
    clearInterval(this.renewal);
    await this.link.ask(leaseUpload(this.link.main, this.id, 0)).catch(() => {});
  }
}
