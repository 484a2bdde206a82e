import { InputError, LimitError } from "../errors.js";
import { LineReader } from "../formats/columns/line-reader.js";
import { recognise } from "../formats/columns/recognise.js";
import { type Bytes, chunksOf, peek } from "../formats/compression/chunks.js";
import { streamFiles } from "../formats/compression/unpack.js";
import type { FileKind } from "../schemas/rinex.js";

const PIECE_BYTES = 1 << 18;
const HEAD_BYTES = 1 << 15;
/** Of one file, with all that it holds. A day of all systems at 1 Hz unpacks to about a third of this. */
const MOST_UNPACKED_BYTES = 2 ** 32;

export interface GnssFile {
  /** Serves only in messages: files are recognised by content. */
  name: string;
  /** Whole, or in pieces, which are read once. Plain, packed, or an archive of files. */
  bytes: Bytes;
  /** Of contents that come in pieces; it serves only to tell progress. */
  sizeBytes?: number;
}

export interface PlainFile {
  name: string;
  /** By its header; "unknown" also for a table. */
  kind: FileKind;
  /** Its first bytes; `isWhole` if they are all that can be had. */
  head: Buffer;
  isWhole: boolean;
  /** From its start. To be read to its end, or closed. */
  chunks: Generator<Uint8Array>;
}

/** A fault that costs one file, where any other error ends the run. */
export const isFileFault = (error: unknown): error is InputError =>
  error instanceof InputError && !(error instanceof LimitError);

const sizeOf = ({ bytes, sizeBytes = 0 }: GnssFile): number => (bytes instanceof Uint8Array ? bytes.length : sizeBytes);

/** A run's files, unpacked and recognised. Their order does not depend on that in which they came. */
export function* plainFiles(files: readonly GnssFile[], onProgress?: (fraction: number) => void): Generator<PlainFile> {
  const totalBytes = files.reduce((sum, file) => sum + sizeOf(file), 1);
  let readBytes = 0;
  function* counted(bytes: Bytes): Generator<Uint8Array> {
    for (const chunk of chunksOf(bytes)) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        const piece = chunk.subarray(at, at + PIECE_BYTES);
        yield piece;
        readBytes += piece.length;
        onProgress?.(Math.min(1, readBytes / totalBytes));
      }
    }
  }
  for (const file of files.toSorted((a, b) => a.name.localeCompare(b.name, "en") || sizeOf(b) - sizeOf(a))) {
    for (const { name, bytes } of streamFiles({ name: file.name, bytes: counted(file.bytes) }, MOST_UNPACKED_BYTES)) {
      const { head, chunks } = peek(bytes, HEAD_BYTES);
      yield { name, kind: recognise(new LineReader(head)), head, isWhole: head.length < HEAD_BYTES, chunks };
    }
  }
}
