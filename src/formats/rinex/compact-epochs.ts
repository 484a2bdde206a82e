// Y. Hatanaka (2008), A Compression Format and Tools for GNSS Observation Data, Bull. Geogr. Surv. Inst. 55, 21-30.
import type { Damage } from "../columns/damage.js";
import { BLANK, type LineReader, ZERO } from "../columns/line-reader.js";
import { beginsFile } from "../columns/recognise.js";
import { type EpochDecoder, type EpochLine, isFill, parseEpochLine, SatelliteRecord } from "./epoch.js";
import type { ObservationHeader } from "./observation-header.js";

const [AMPERSAND, MINUS] = [38, 45];
/** A value and its differences, whose order is one digit. */
const TERMS = 10;
const SOUND_LINE = /^[-\d &]*$/;

/** A record that also holds what is needed to undo the differences. */
class DifferencedRecord extends SatelliteRecord {
  private readonly terms = new Float64Array(this.types.length * TERMS);
  /** The order that each series has reached, or -1 while it is broken; and the order at which it stays. */
  private readonly order = new Int8Array(this.types.length);
  private readonly fullOrder = new Int8Array(this.types.length);
  private readonly flags = new Uint8Array(2 * this.types.length);

  /** A line of it was garbled, so its differences mean nothing until their series start afresh. */
  isSpoilt = false;

  restart(): void {
    this.isSpoilt = false;
    this.order.fill(-1);
    this.flags.fill(BLANK);
  }

  /** In format 1.0 a missing value blanks its flags; in 3.0 they run on. */
  read({ bytes, start, end }: LineReader, flagsFollowValues: boolean): boolean {
    const { values, flags, order } = this;
    let at = start;
    for (let i = 0; i < values.length; i++, at++) {
      const isEmpty = at >= end || bytes[at] === BLANK;
      const starts = !isEmpty && at + 1 < end && bytes[at + 1] === AMPERSAND;
      const isLost = !isEmpty && !starts && this.isSpoilt && order[i] < 0;
      while (isLost && at < end && bytes[at] !== BLANK) at++;
      if (isEmpty || isLost) {
        if (flagsFollowValues) flags[2 * i] = flags[2 * i + 1] = BLANK;
        order[i] = -1;
        values[i] = Number.NaN;
        continue;
      }
      if (starts) {
        this.fullOrder[i] = bytes[at] - ZERO;
        if (!(this.fullOrder[i] >= 0 && this.fullOrder[i] < TERMS)) return false;
        order[i] = 0;
        at += 2;
      } else if (order[i] < 0) return false;
      else if (order[i] < this.fullOrder[i]) order[i]++;
      const sign = bytes[at] === MINUS ? -1 : 1;
      if (sign < 0) at++;
      let size = 0;
      for (; at < end && bytes[at] !== BLANK; at++) {
        const digit = bytes[at] - ZERO;
        if (digit < 0 || digit > 9 || size > 1e15) return false;
        size = size * 10 + digit;
      }
      const value = this.integrate(i, sign * size) / 1000;
      values[i] = isFill(value) ? Number.NaN : value;
    }
    for (let i = 0; i < flags.length && at < end; i++, at++) {
      if (bytes[at] !== BLANK) flags[i] = bytes[at] === AMPERSAND ? BLANK : bytes[at];
    }
    for (let i = 0; i < values.length; i++) this.lossOfLock[i] = flags[2 * i] === BLANK ? 0 : flags[2 * i] - ZERO;
    return true;
  }

  private integrate(i: number, difference: number): number {
    const { terms } = this;
    const first = i * TERMS;
    terms[first + this.order[i]] = difference;
    for (let k = first + this.order[i]; k > first; k--) terms[k - 1] += terms[k];
    return terms[first];
  }
}

/** The epochs of a Compact RINEX file, format 1.0, 3.0 or 3.1. After damage it takes up again where all series restart. */
export class CompactEpochs implements EpochDecoder {
  private readonly known = new Map<string, DifferencedRecord>();
  private line: Buffer | undefined;
  private epochIndex = 0;

  constructor(
    private readonly lines: LineReader,
    private readonly header: ObservationHeader,
    private readonly damage: Damage,
  ) {}

  epochLine(): EpochLine | undefined {
    const { lines, header } = this;
    if (lines.text(0, 1) === (header.version < 3 ? "&" : ">")) {
      this.line = Buffer.alloc(0);
      this.epochIndex++;
    }
    if (!this.line) return undefined;
    if (lines.length > this.line.length) {
      this.line = Buffer.concat([this.line, Buffer.alloc(lines.length - this.line.length, BLANK)]);
    }
    for (let column = 0; column < lines.length; column++) {
      const byte = lines.byte(column);
      if (byte !== BLANK) this.line[column] = byte === AMPERSAND ? BLANK : byte;
    }
    const epoch = parseEpochLine(this.line.toString("latin1", 0, 35), header.version);
    if (!epoch) this.line = undefined;
    return epoch;
  }

  records(count: number): SatelliteRecord[] | undefined {
    const records = this.readRecords(count);
    if (!records) this.line = undefined;
    return records;
  }

  private readRecords(count: number): SatelliteRecord[] | undefined {
    const { lines, header } = this;
    const names = this.line?.toString("latin1", header.version < 3 ? 32 : 41) ?? "";
    this.epochIndex++;
    // The receiver's own clock offset, and from format 3.1 on the time tag's picoseconds. Neither is needed.
    if (!lines.next() || !/^(\d&)?-?\d*( [ \d&]{0,5})?\s*$/.test(lines.text())) return undefined;
    const records: SatelliteRecord[] = [];
    for (let i = 0; i < count; i++) {
      const record = this.recordOf(names.slice(3 * i, 3 * i + 3));
      // Nothing shows whether a last line without its end has all its digits.
      if (!record || !lines.next() || lines.unterminated) return undefined;
      if (record.lastEpoch !== this.epochIndex - 1) record.restart();
      record.lastEpoch = this.epochIndex;
      if (record.read(lines, header.version < 3)) {
        if (record.isSpoilt && record.values.every(Number.isNaN)) this.damage.followingLineCount++;
        records.push(record);
        continue;
      }
      // A line of sound numbers that does not fit shows that lines were lost, and that the rest are out of step.
      if (SOUND_LINE.test(lines.text()) || beginsFile(lines) || /^[>&]/.test(lines.text())) return undefined;
      this.damage.note(lines);
      record.restart();
      record.isSpoilt = true;
    }
    return records;
  }

  private recordOf(name: string): DifferencedRecord | undefined {
    const types = this.header.typesOf(name[0]);
    const known = this.known.get(name);
    if (known && known.types === types) return known;
    if (!/^[A-Z ][ \d]\d$/.test(name)) return undefined;
    const record = new DifferencedRecord(name.replace(/^ /, "G").replace(" ", "0"), types);
    this.known.set(name, record);
    return record;
  }
}
