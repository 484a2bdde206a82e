import type { Damage } from "../columns/damage.js";
import { satelliteAt } from "../columns/fields.js";
import { BLANK, type LineReader, ZERO } from "../columns/line-reader.js";
import { beginsFile } from "../columns/recognise.js";
import { type EpochDecoder, type EpochLine, isFill, parseEpochLine, SatelliteRecord } from "./epoch.js";
import type { ObservationHeader } from "./observation-header.js";

const EPOCH_MARK = 62;
const [VALUE_COLUMNS, FIELD_COLUMNS] = [14, 16];
const [SATELLITES_PER_LINE, FIELDS_PER_LINE] = [12, 5];

/** The epochs of an ordinary RINEX observation file. */
export class PlainEpochs implements EpochDecoder {
  private readonly known = new Map<string, SatelliteRecord>();
  private epochIndex = 0;
  private calendarS = Number.NaN;
  private shortestStepS = Number.POSITIVE_INFINITY;

  constructor(
    private readonly lines: LineReader,
    private readonly header: ObservationHeader,
    private readonly damage: Damage,
  ) {}

  epochLine(): EpochLine | undefined {
    const epoch = parseEpochLine(this.lines.text(0, 40), this.header.version);
    if (!epoch?.calendarS) return epoch;
    const stepS = epoch.calendarS - this.calendarS;
    if (stepS > 0) this.shortestStepS = Math.min(this.shortestStepS, stepS);
    this.calendarS = epoch.calendarS;
    return epoch;
  }

  /** Whether the present line starts the very next epoch, so that no epoch line can have been lost before it. */
  private startsNextEpoch(): boolean {
    const stepS =
      (parseEpochLine(this.lines.text(0, 40), this.header.version)?.calendarS ?? Number.NaN) - this.calendarS;
    return stepS > 0 && stepS < 1.5 * this.shortestStepS && Number.isFinite(this.shortestStepS);
  }

  records(count: number): SatelliteRecord[] | undefined {
    this.epochIndex++;
    return this.header.version < 3 ? this.listedRecords(count) : this.namedRecords(count);
  }

  /** RINEX 2: the epoch line lists the satellites, and each record wraps at 80 columns. */
  private listedRecords(count: number): SatelliteRecord[] | undefined {
    const records: SatelliteRecord[] = [];
    for (let i = 0; i < count; i++) {
      if (i > 0 && i % SATELLITES_PER_LINE === 0 && !this.lines.next()) return undefined;
      const record = this.recordNamedAt(32 + 3 * (i % SATELLITES_PER_LINE));
      if (!record) return undefined;
      records.push(record);
    }
    for (const record of records) {
      for (let first = 0; first < record.types.length; first += FIELDS_PER_LINE) {
        const end = Math.min(first + FIELDS_PER_LINE, record.types.length);
        if (!this.lines.next() || !this.readFields(record, first, end, 0)) return undefined;
      }
    }
    return records;
  }

  /**
   * RINEX 3 and 4: one line for each satellite, so one that is lost or unreadable costs only itself. But where an epoch
   * line may be lost too, as when a satellite comes twice, the lines that remain may be of two epochs.
   */
  private namedRecords(count: number): SatelliteRecord[] | undefined {
    const { lines } = this;
    const records: SatelliteRecord[] = [];
    for (let read = 0; read < count; ) {
      if (!lines.next()) return undefined;
      if (lines.byte(0) === EPOCH_MARK) {
        if (!this.startsNextEpoch()) return undefined;
        this.damage.note(lines);
        lines.repeat();
        break;
      }
      if (lines.isBlank()) continue;
      read++;
      const record = this.recordNamedAt(0);
      if (record?.lastEpoch === this.epochIndex) return undefined;
      if (record && this.readFields(record, 0, record.types.length, 3)) {
        record.lastEpoch = this.epochIndex;
        records.push(record);
      } else if (lines.unterminated || beginsFile(lines)) return undefined;
      else this.damage.note(lines);
    }
    return records;
  }

  private recordNamedAt(column: number): SatelliteRecord | undefined {
    const satellite = satelliteAt(this.lines, column);
    if (!satellite) return undefined;
    const types = this.header.typesOf(satellite[0]);
    const known = this.known.get(satellite);
    if (known?.types === types) return known;
    const record = new SatelliteRecord(satellite, types);
    this.known.set(satellite, record);
    return record;
  }

  private readFields(record: SatelliteRecord, first: number, end: number, firstColumn: number): boolean {
    const { lines } = this;
    for (let i = first, column = firstColumn; i < end; i++, column += FIELD_COLUMNS) {
      const filled = lines.skipBlanks(column, column + VALUE_COLUMNS);
      const value = filled === column + VALUE_COLUMNS ? 0 : lines.fullField(filled, column + VALUE_COLUMNS);
      if (Number.isNaN(value) && !/^(\*+|-?nan)$/i.test(lines.text(filled, column + VALUE_COLUMNS))) return false;
      const indicator = lines.byte(column + VALUE_COLUMNS);
      record.values[i] = isFill(value) ? Number.NaN : value;
      record.lossOfLock[i] = indicator === BLANK ? 0 : indicator - ZERO;
    }
    return true;
  }
}
