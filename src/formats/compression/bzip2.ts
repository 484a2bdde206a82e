import library from "unbzip2-stream/lib/bzip2.js";
import { InputError } from "../../errors.js";
import { TruncatedError } from "./truncated-error.js";

const PIECE_BYTES = 1 << 18;
const FIRST_MAGIC_BYTE = 0x42;

class BitSource {
  private chunk: Uint8Array = Uint8Array.of();
  private at = 0;
  private held = 0;
  private heldCount = 0;

  constructor(private readonly chunks: Iterator<Uint8Array>) {}

  /** The next whole byte, left unread. */
  upcoming(): number | undefined {
    while (this.at === this.chunk.length) {
      const next = this.chunks.next();
      if (next.done) return undefined;
      [this.chunk, this.at] = [next.value, 0];
    }
    return this.chunk[this.at];
  }

  readonly read = (count: number | null): number => {
    if (count === null) return this.read(this.heldCount);
    if (count > 24) return (this.read(16) << (count - 16)) | this.read(count - 16);
    for (; this.heldCount < count; this.heldCount += 8, this.at++) {
      const byte = this.upcoming();
      if (byte === undefined) throw new TruncatedError("The bzip2 data end early. Fetch the file again.");
      this.held = (this.held << 8) | byte;
    }
    this.heldCount -= count;
    return (this.held >>> this.heldCount) & ((1 << count) - 1);
  };
}

/** bzip2, block by block, each after its checksum has passed. Streams that follow one another are joined. */
export function* bunzip2(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  const iterator = chunks[Symbol.iterator]();
  const bits = new BitSource(iterator);
  // The library keeps its tables on its one object, and a packed file may lie inside another.
  const decoder: typeof library = Object.create(library);
  const full: Uint8Array[] = [];
  let [piece, length] = [new Uint8Array(PIECE_BYTES), 0];
  const finishPiece = () => {
    full.push(piece.subarray(0, length));
    [piece, length] = [new Uint8Array(PIECE_BYTES), 0];
  };
  const write = (byte: number) => {
    if (length === PIECE_BYTES) finishPiece();
    piece[length++] = byte;
  };
  try {
    while (bits.upcoming() === FIRST_MAGIC_BYTE) {
      const work = new Int32Array(100_000 * decoder.header(bits.read));
      for (let sum: number | null = 0; sum !== null; yield* full.splice(0)) {
        sum = decoder.decompress(bits.read, write, work, work.length, sum);
        if (length > 0) finishPiece();
      }
    }
  } catch (error) {
    if ((error as Error).name !== "Bzip2Error") throw error;
    throw new InputError("The bzip2 data are damaged. Fetch the file again.");
  } finally {
    iterator.return?.();
  }
}
