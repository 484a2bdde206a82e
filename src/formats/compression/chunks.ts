/** A file's contents: whole, or in pieces that are not changed afterwards. */
export type Bytes = Uint8Array | Iterable<Uint8Array>;

/** A file whose contents are read once. The name serves only in messages. */
export interface StreamedFile {
  name: string;
  bytes: Bytes;
}

export const chunksOf = (bytes: Bytes): Iterable<Uint8Array> => (bytes instanceof Uint8Array ? [bytes] : bytes);

/** Reads at least `count` bytes ahead, if there are as many. `chunks` is the whole stream again, with any fault met. */
export function readAhead(bytes: Bytes, count: number): { seen: Uint8Array[]; chunks: Generator<Uint8Array> } {
  const iterator = chunksOf(bytes)[Symbol.iterator]();
  const seen: Uint8Array[] = [];
  let length = 0;
  let fault: unknown;
  try {
    while (length < count) {
      const next = iterator.next();
      if (next.done) break;
      seen.push(next.value);
      length += next.value.length;
    }
  } catch (error) {
    fault = error;
  }
  function* again(): Generator<Uint8Array> {
    try {
      yield Uint8Array.of();
      for (let piece = seen.shift(); piece; piece = seen.shift()) yield piece;
      if (fault) throw fault;
      for (let next = iterator.next(); !next.done; next = iterator.next()) yield next.value;
    } finally {
      iterator.return?.();
    }
  }
  const chunks = again();
  // A generator that has not started would not close its source when it is closed.
  chunks.next();
  return { seen, chunks };
}

/** The first bytes of a stream (fewer if it ends before), and the whole stream again. */
export function peek(bytes: Bytes, count: number): { head: Buffer; chunks: Generator<Uint8Array> } {
  const { seen, chunks } = readAhead(bytes, count);
  const length = seen.reduce((sum, piece) => sum + piece.length, 0);
  const headBytes = Math.min(length, count);
  const isInOnePiece = seen.length > 0 && seen[0].length >= headBytes;
  const head = isInOnePiece
    ? Buffer.from(seen[0].buffer, seen[0].byteOffset, headBytes)
    : Buffer.concat(seen, headBytes);
  return { head, chunks };
}

export function joined(chunks: Iterable<Uint8Array>): Uint8Array {
  const pieces = [...chunks];
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

/** Contents that cannot be had: reading them tells why. */
export const failing = (error: unknown): Iterable<Uint8Array> => ({
  [Symbol.iterator]: () => ({
    next() {
      throw error;
    },
  }),
});
