import { isUtf8 } from "node:buffer";
import { InputError } from "../../errors.js";
import { type Bytes, peek } from "../compression/chunks.js";
import { TruncatedError } from "../compression/truncated-error.js";

/** No format here has lines near this length. Longer ones are broken, so that binary input takes no memory. */
const LONGEST_LINE_BYTES = 1 << 16;

const [NUL, LINE_FEED, RETURN, END_OF_FILE, PLUS, MINUS, POINT] = [0, 10, 13, 26, 43, 45, 46];
export const [BLANK, ZERO] = [32, 48];
const EXPONENT_LETTERS = [...Buffer.from("EeDd")];
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, i) => Number(`1e${i}`));

function* asSingleBytes(bytes: Bytes): Generator<Uint8Array> {
  const { head, chunks } = peek(bytes, 4);
  if (head.length < 4 || head[2] * head[3] > 0 || head[2] + head[3] === 0) return yield* chunks;
  const decoder = new TextDecoder(head[3] === NUL ? "utf-16le" : "utf-16be");
  for (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

/**
 * Walks through a file of fixed columns without making a string of each line.
 * Columns count from 0, and those past the end of a line are blank.
 */
export class LineReader {
  /** The present line is `bytes[start]` up to `bytes[end]`. */
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  lineNumber = 0;
  /** The present line is the last and has no line end, so it may be only part of a line. */
  unterminated = false;
  /** The packed data ended early. */
  truncated = false;
  /** The bytes could not be had, or failed their checksum: nothing that was read can be trusted. */
  failed = false;
  private following = 0;
  private terminator = 0;
  private repeats = false;
  private pending: Uint8Array | undefined;
  private readonly chunks: Generator<Uint8Array>;

  constructor(bytes: Bytes) {
    this.chunks = asSingleBytes(bytes);
  }

  next(): boolean {
    if (this.repeats) {
      this.repeats = false;
      return true;
    }
    let end = this.terminator ? this.bytes.indexOf(this.terminator, this.following) : -1;
    while (end < 0 && (!this.terminator || this.bytes.length - this.following < LONGEST_LINE_BYTES) && this.refill()) {
      end = this.terminator ? this.bytes.indexOf(this.terminator) : -1;
    }
    const { bytes } = this;
    let start = this.following;
    this.unterminated = end < 0;
    if (end < 0) end = bytes.length;
    this.following = Math.min(end + 1, bytes.length);
    while (end > start && (bytes[end - 1] === RETURN || bytes[end - 1] === END_OF_FILE || bytes[end - 1] === NUL))
      end--;
    // A byte-order mark; files joined end to end keep theirs.
    while (bytes[start] === 0xef && bytes[start + 1] === 0xbb && start + 3 <= end) start += 3;
    this.start = start;
    this.end = end;
    if (this.unterminated && end === start && !this.refill()) return false;
    this.lineNumber++;
    return true;
  }

  /** Makes `next` stay on the present line once. */
  repeat(): void {
    this.repeats = true;
  }

  close(): void {
    this.chunks.return(undefined);
    [this.bytes, this.pending] = [Buffer.alloc(0), undefined];
  }

  get length(): number {
    return this.end - this.start;
  }

  byte(column: number): number {
    return this.start + column < this.end ? this.bytes[this.start + column] : BLANK;
  }

  text(from = 0, to = this.length): string {
    const start = Math.min(this.start + from, this.end);
    const end = Math.min(this.start + to, this.end);
    const text = this.bytes.toString("latin1", start, end);
    return /[\x80-\xff]/.test(text) && isUtf8(this.bytes.subarray(start, end))
      ? this.bytes.toString("utf8", start, end)
      : text;
  }

  /** The first column from `from` on that is not blank, or `to`. */
  skipBlanks(from: number, to = this.length): number {
    const stop = Math.min(to, this.length);
    for (let column = from; column < stop; column++) if (this.bytes[this.start + column] !== BLANK) return column;
    return to;
  }

  isBlank(from = 0, to = this.length): boolean {
    return this.skipBlanks(from, to) === to;
  }

  /** A Fortran number, with E or D for an exponent; NaN if the columns hold nothing or anything else. */
  number(from: number, to: number): number {
    const { bytes } = this;
    let at = this.start + from;
    let stop = Math.min(this.start + to, this.end);
    while (at < stop && bytes[at] === BLANK) at++;
    while (stop > at && bytes[stop - 1] === BLANK) stop--;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let digits = 0;
    let digitCount = 0;
    let point = -1;
    for (; at < stop; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        digits = digits * 10 + digit;
        digitCount++;
      } else if (bytes[at] === POINT && point < 0) point = digitCount;
      else break;
    }
    if (digitCount === 0) return Number.NaN;
    let exponent = point < 0 ? 0 : point - digitCount;
    if (at < stop) {
      if (!EXPONENT_LETTERS.includes(bytes[at]) || stop - at > 5) return Number.NaN;
      exponent += this.number(at + 1 - this.start, to);
    }
    const power = POWERS_OF_TEN[Math.abs(exponent)] ?? 10 ** Math.abs(exponent);
    const value = sign * (exponent < 0 ? digits / power : digits * power);
    return Number.isFinite(value) ? value : Number.NaN;
  }

  /** As `number`, for a field that is filled to its last column: a line that stops inside it was cut. */
  fullField(from: number, to: number): number {
    return this.length < to ? Number.NaN : this.number(from, to);
  }

  fault(detail: string): InputError {
    return new InputError(`Line ${this.lineNumber}: ${detail}`);
  }

  private refill(): boolean {
    let chunk = this.pending ?? this.nextChunk();
    this.pending = undefined;
    if (chunk) {
      const rest = this.bytes.subarray(this.following);
      // Only the line that spans two pieces is copied.
      const lineEnd = rest.length > 0 && this.terminator ? chunk.indexOf(this.terminator) + 1 : 0;
      if (lineEnd > 0) [chunk, this.pending] = [chunk.subarray(0, lineEnd), chunk.subarray(lineEnd)];
      this.bytes =
        rest.length > 0 ? Buffer.concat([rest, chunk]) : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
      this.following = 0;
    }
    if (this.terminator) return chunk !== undefined;
    if (this.bytes.includes(LINE_FEED)) this.terminator = LINE_FEED;
    else if (!chunk || this.bytes.length > 1000) this.terminator = this.bytes.includes(RETURN) ? RETURN : LINE_FEED;
    return true;
  }

  private nextChunk(): Uint8Array | undefined {
    try {
      return this.chunks.next().value;
    } catch (error) {
      this.failed = !(error instanceof TruncatedError);
      if (this.failed) throw error;
      this.truncated = true;
      return undefined;
    }
  }
}
