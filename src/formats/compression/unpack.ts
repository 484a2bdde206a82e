import { gunzipSync } from "node:zlib";
import { InputError, LimitError } from "../../errors.js";
import { gunzip } from "./gzip.js";
import { uncompress } from "./unix-compress.js";

/** The default cap on what one file may unpack to when it is held whole. */
const MOST_UNPACKED_BYTES = 2 ** 29;
/** Browsers and mirrors sometimes pack a packed file again. */
const MOST_LAYERS = 3;
const SMALL = { packedBytes: 2 ** 23, unpackedBytes: 2 ** 26 };

/** A file's contents: whole, or in pieces that are not changed afterwards. */
export type Bytes = Uint8Array | Iterable<Uint8Array>;

/** The first bytes of a stream (fewer if it ends before), and the whole stream again. */
export function peek(bytes: Bytes, count: number): { head: Buffer; chunks: Generator<Uint8Array> } {
  const iterator = (bytes instanceof Uint8Array ? [bytes] : bytes)[Symbol.iterator]();
  const seen: Uint8Array[] = [];
  let length = 0;
  while (length < count) {
    const next = iterator.next();
    if (next.done) break;
    seen.push(next.value);
    length += next.value.length;
  }
  function* again(): Generator<Uint8Array> {
    try {
      yield* seen;
      for (let next = iterator.next(); !next.done; next = iterator.next()) yield next.value;
    } finally {
      iterator.return?.();
    }
  }
  return { head: Buffer.concat(seen, Math.min(length, count)), chunks: again() };
}

/** Node's own zlib is three times as fast but cannot stream without waiting, so it gets only small and sound files. */
function* gunzipQuickly(source: Iterable<Uint8Array>): Generator<Uint8Array> {
  const { head, chunks } = peek(source, SMALL.packedBytes);
  let whole: Uint8Array | undefined;
  try {
    if (head.length < SMALL.packedBytes)
      whole = gunzipSync(head, { maxOutputLength: SMALL.unpackedBytes, chunkSize: 1 << 20 });
  } catch {
    // Large, cut or damaged: streaming tells which, and saves what can be saved.
  }
  yield* whole ? [whole] : gunzip(chunks);
}

function* capped(chunks: Iterable<Uint8Array>, mostBytes: number): Generator<Uint8Array> {
  let length = 0;
  for (const chunk of chunks) {
    length += chunk.length;
    if (length > mostBytes) {
      throw new LimitError(`The file unpacks to more than the limit of ${mostBytes} bytes. Split it, or thin it out.`);
    }
    yield chunk;
  }
}

/** A file's plain contents in pieces, whether it is plain, gzip or Unix .Z. Throws `LimitError` past `mostBytes`. */
export function* unpackChunks(bytes: Bytes, mostBytes: number): Generator<Uint8Array> {
  let source = bytes;
  for (let layer = 0; layer <= MOST_LAYERS; layer++) {
    const { head, chunks } = peek(source, 2);
    const decode = head[0] === 0x1f && ((head[1] === 0x8b && gunzipQuickly) || (head[1] === 0x9d && uncompress));
    if (!decode) return yield* chunks;
    source = capped(decode(chunks), mostBytes);
  }
  throw new InputError(`The file is packed more than ${MOST_LAYERS} times over. Unpack it first.`);
}

/** A file's plain contents, whole. Plain input is returned as it is. */
export function unpack(bytes: Uint8Array, mostBytes = MOST_UNPACKED_BYTES): Uint8Array {
  const pieces = [...unpackChunks(bytes, mostBytes)];
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}
