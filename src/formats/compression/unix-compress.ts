import { InputError } from "../../errors.js";

const HEADER_BYTES = 3;
const FIRST_WIDTH = 9;
const MOST_WIDTH = 16;
const CLEAR_CODE = 256;
/** No string of the table is longer than the table, so a piece always has room for one more. */
const TABLE_SIZE = 1 << MOST_WIDTH;
const PIECE_BYTES = 1 << 16;

const damaged = () => new InputError("The .Z data are damaged. Fetch the file again.");

/** The string table of LZW, which writes the string of each code to `output`. */
class StringTable {
  output = new Uint8Array(PIECE_BYTES + TABLE_SIZE);
  written = 0;
  nextCode = 0;
  private previous = -1;
  private previousFirstByte = 0;
  private readonly prefix = new Uint16Array(TABLE_SIZE);
  private readonly lastByte = new Uint8Array(TABLE_SIZE);
  private readonly length = new Uint32Array(TABLE_SIZE).fill(1);

  constructor(
    private readonly firstFreeCode: number,
    private readonly capacity: number,
  ) {
    this.clear();
  }

  clear(): void {
    this.nextCode = this.firstFreeCode;
    this.previous = -1;
  }

  expand(code: number): void {
    const { output, prefix, lastByte, length, previous } = this;
    if (code > this.nextCode || (previous < 0 && code > 255)) throw damaged();
    // The encoder may use a code in the very step that defines it: the previous string and its own first byte.
    const isNew = code === this.nextCode;
    let link = isNew ? previous : code;
    let at = this.written + length[link];
    this.written = at;
    if (isNew) output[this.written++] = this.previousFirstByte;
    for (; link > 255; link = prefix[link]) output[--at] = lastByte[link];
    output[at - 1] = link;
    if (previous >= 0 && this.nextCode < this.capacity) {
      prefix[this.nextCode] = previous;
      lastByte[this.nextCode] = link;
      length[this.nextCode++] = length[previous] + 1;
    }
    this.previous = code;
    this.previousFirstByte = link;
  }

  take(): Uint8Array {
    const piece = this.output.slice(0, this.written);
    this.written = 0;
    return piece;
  }
}

/** Unix `compress` (.Z), piece by piece. The format has no checksum and no end mark, so a cut goes unnoticed here. */
export function* uncompress(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  let table: StringTable | undefined;
  let [mostWidth, canClear, width] = [0, false, FIRST_WIDTH];
  let [bits, bitCount, codeCount, bytesToSkip] = [0, 0, 0, HEADER_BYTES - 1];
  for (const chunk of chunks) {
    for (let i = 0; i < chunk.length; i++) {
      if (bytesToSkip > 0) {
        bytesToSkip--;
        continue;
      }
      if (!table) {
        [mostWidth, canClear] = [chunk[i] & 0x1f, chunk[i] >= 0x80];
        if (mostWidth < FIRST_WIDTH || mostWidth > MOST_WIDTH) throw damaged();
        table = new StringTable(canClear ? CLEAR_CODE + 1 : CLEAR_CODE, 1 << mostWidth);
        continue;
      }
      bits |= chunk[i] << bitCount;
      bitCount += 8;
      if (bitCount < width) continue;
      const code = bits & ((1 << width) - 1);
      bits >>>= width;
      bitCount -= width;
      codeCount++;
      const clears = canClear && code === CLEAR_CODE;
      if (clears) table.clear();
      else table.expand(code);
      if (clears || (table.nextCode >= 1 << width && width < mostWidth)) {
        // Codes are written in groups of eight, and a change of width leaves the rest of the group unused.
        bytesToSkip = ((-codeCount & 7) * width - bitCount) / 8;
        [bits, bitCount, codeCount, width] = [0, 0, 0, clears ? FIRST_WIDTH : width + 1];
      }
      if (table.written >= PIECE_BYTES) yield table.take();
    }
  }
  if (!table) throw damaged();
  if (table.written > 0) yield table.take();
}
