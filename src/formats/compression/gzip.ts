import { gunzipSync } from "node:zlib";
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from "pako";
import { InputError } from "../../errors.js";
import { peek } from "./chunks.js";
import { TruncatedError } from "./truncated-error.js";

const PIECE_BYTES = 1 << 16;
/** zlib's way to ask for the largest window with a gzip wrapper, whose checksum it then verifies. */
const GZIP_WINDOW_BITS = 15 + 16;
const FIRST_MAGIC_BYTE = 0x1f;
const SMALL = { packedBytes: 2 ** 23, unpackedBytes: 2 ** 26 };

/** RFC 1952, piece by piece. Members that follow one another are joined; padding after the last is ignored. */
export function* gunzip(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  const stream = new ZStream();
  zlibInflateInit2(stream, GZIP_WINDOW_BITS);
  let ended = false;
  for (const chunk of chunks) {
    stream.input = chunk;
    stream.next_in = 0;
    stream.avail_in = chunk.length;
    for (let full = false; stream.avail_in > 0 || full; full = stream.avail_out === 0 && !ended) {
      if (ended) {
        if (chunk[stream.next_in] !== FIRST_MAGIC_BYTE) return;
        zlibInflateReset(stream);
      }
      const piece = new Uint8Array(PIECE_BYTES);
      stream.output = piece;
      stream.next_out = 0;
      stream.avail_out = PIECE_BYTES;
      const status = zlibInflate(stream, Z_NO_FLUSH);
      ended = status === Z_STREAM_END;
      if (!ended && status !== Z_OK && status !== Z_BUF_ERROR) {
        throw new InputError(`The gzip data are damaged (${stream.msg}). Fetch the file again.`);
      }
      if (stream.next_out > 0) yield piece.subarray(0, stream.next_out);
    }
  }
  if (!ended) throw new TruncatedError("The gzip data end early. Fetch the file again.");
}

function gunzipWhole(packed: Buffer): Uint8Array | undefined {
  // The trailer gives the size, and with room for all of it Node copies nothing.
  const statedBytes = packed.readUInt32LE(packed.length - 4);
  const chunkSize = statedBytes > PIECE_BYTES && statedBytes < SMALL.unpackedBytes ? statedBytes + 1 : 1 << 20;
  try {
    return gunzipSync(packed, { maxOutputLength: SMALL.unpackedBytes, chunkSize });
  } catch {
    // Large, cut or damaged: streaming tells which, and saves what can be saved.
    return undefined;
  }
}

/**
 * Node's own zlib is three times as fast but cannot stream without waiting, so it gets only small and sound files, and
 * only once more than their first piece is asked for.
 */
export function* gunzipQuickly(source: Iterable<Uint8Array>): Generator<Uint8Array> {
  const { head, chunks } = peek(source, SMALL.packedBytes);
  let isFirst = true;
  for (const piece of gunzip(chunks)) {
    yield piece;
    const whole = isFirst && piece.length === PIECE_BYTES && head.length < SMALL.packedBytes && gunzipWhole(head);
    if (whole) return yield whole.subarray(piece.length);
    isFirst = false;
  }
}
