import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { InputError } from "../../errors.js";
import { joined, readAhead } from "./chunks.js";
import type { Member } from "./member.js";
import { TruncatedError } from "./truncated-error.js";

export const TAR_BLOCK_BYTES = 512;
const MOST_NAME_BYTES = 1 << 20;
const FILE_TYPES = ["File", "OldFile", "ContiguousFile"];

function headerOf(block: Uint8Array, extension?: Pax): Header | undefined {
  try {
    const header = new Header(Buffer.from(block), 0, extension);
    return header.cksumValid ? header : undefined;
  } catch {
    return undefined;
  }
}

export const isTar = (head: Uint8Array): boolean => headerOf(head) !== undefined;

/** Hands out a stream in stretches of given lengths. */
class Tape {
  position = 0;
  private rest: Uint8Array = Uint8Array.of();
  private fault: unknown;

  constructor(private readonly chunks: Iterator<Uint8Array>) {}

  hasMore(): boolean {
    if (this.fault) throw this.fault;
    try {
      while (this.rest.length === 0) {
        const next = this.chunks.next();
        if (next.done) return false;
        this.rest = next.value;
      }
    } catch (error) {
      this.fault = error;
      throw error;
    }
    return true;
  }

  /** Passes over the zeros that close an archive; another may be joined to it. */
  skipZeros(): void {
    while (this.hasMore()) {
      const { rest } = this;
      let count = 0;
      while (count < rest.length && rest[count] === 0) count++;
      [this.rest, this.position] = [rest.subarray(count), this.position + count];
      if (count < rest.length) return;
    }
  }

  *upTo(end: number): Generator<Uint8Array> {
    while (this.position < end) {
      if (!this.hasMore()) throw new TruncatedError("The tar archive ends early. Fetch it again.");
      const piece = this.rest.subarray(0, end - this.position);
      this.rest = this.rest.subarray(piece.length);
      this.position += piece.length;
      yield piece;
    }
  }
}

/** Streams a file. If its reader has begun, and not finished or closed it when the next is asked for, the rest is held. */
function* lend(path: string, sizeBytes: number, streamed: Generator<Uint8Array>): Generator<Member> {
  let [source, isOpen] = [streamed, false];
  function* open(): Generator<Uint8Array> {
    isOpen = true;
    try {
      for (let next = source.next(); !next.done; next = source.next()) yield next.value;
    } finally {
      isOpen = false;
    }
  }
  yield { path, sizeBytes, open };
  if (isOpen) source = readAhead(streamed, Number.POSITIVE_INFINITY).chunks;
}

/** The files of a tar archive, in its own order. */
export function* untar(chunks: Generator<Uint8Array>): Generator<Member> {
  const tape = new Tape(chunks);
  let extension: Pax | undefined;
  try {
    // Reading on through the closing zeros lets an outer gzip verify its checksum.
    for (; tape.hasMore(); tape.skipZeros()) {
      const header = headerOf(joined(tape.upTo(tape.position + TAR_BLOCK_BYTES)), extension);
      if (!header) throw new InputError("The tar archive is damaged. Fetch it again.");
      const { type, path = "", size = 0 } = header;
      const next = tape.position + Math.ceil(size / TAR_BLOCK_BYTES) * TAR_BLOCK_BYTES;
      const bytes = tape.upTo(tape.position + size);
      const text = () => (size > MOST_NAME_BYTES ? "" : Buffer.from(joined(bytes)).toString());
      if (type === "ExtendedHeader") extension = Pax.parse(text(), extension);
      else if (type === "NextFileHasLongPath") extension = new Pax({ ...extension, path: text().split("\0")[0] });
      else extension = undefined;
      if (FILE_TYPES.includes(type)) yield* lend(path, size, bytes);
      for (const _skipped of tape.upTo(next));
    }
  } finally {
    chunks.return(undefined);
  }
}
