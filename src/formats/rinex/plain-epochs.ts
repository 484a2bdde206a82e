import { satelliteAt } from "../columns/fields.js";
import { BLANK, type LineReader, ZERO } from "../columns/line-reader.js";
import { type EpochDecoder, type EpochLine, parseEpochLine, SatelliteRecord } from "./epoch.js";
import type { ObservationHeader } from "./observation-header.js";

const [VALUE_COLUMNS, FIELD_COLUMNS] = [14, 16];
const [SATELLITES_PER_LINE, FIELDS_PER_LINE] = [12, 5];

/** The epochs of an ordinary RINEX observation file. */
export class PlainEpochs implements EpochDecoder {
  private readonly known = new Map<string, SatelliteRecord>();

  constructor(
    private readonly lines: LineReader,
    private readonly header: ObservationHeader,
  ) {}

  epochLine(): EpochLine | undefined {
    return parseEpochLine(this.lines.text(0, 35), this.header.version);
  }

  records(count: number): SatelliteRecord[] | undefined {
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

  /** RINEX 3 and 4: one line for each satellite. */
  private namedRecords(count: number): SatelliteRecord[] | undefined {
    const records: SatelliteRecord[] = [];
    while (records.length < count) {
      if (!this.lines.next()) return undefined;
      if (this.lines.isBlank()) continue;
      const record = this.recordNamedAt(0);
      if (!record || !this.readFields(record, 0, record.types.length, 3)) return undefined;
      records.push(record);
    }
    return records;
  }

  private recordNamedAt(column: number): SatelliteRecord | undefined {
    const satellite = satelliteAt(this.lines, column);
    if (!satellite) return undefined;
    const types = this.header.typesOf(satellite[0]);
    if (this.known.get(satellite)?.types !== types) this.known.set(satellite, new SatelliteRecord(satellite, types));
    return this.known.get(satellite);
  }

  private readFields(record: SatelliteRecord, first: number, end: number, firstColumn: number): boolean {
    const { lines } = this;
    for (let i = first, column = firstColumn; i < end; i++, column += FIELD_COLUMNS) {
      const filled = lines.skipBlanks(column, column + VALUE_COLUMNS);
      const value = filled === column + VALUE_COLUMNS ? 0 : lines.fullField(filled, column + VALUE_COLUMNS);
      if (Number.isNaN(value) && !/^(\*+|-?nan)$/i.test(lines.text(filled, column + VALUE_COLUMNS))) return false;
      const indicator = lines.byte(column + VALUE_COLUMNS);
      record.values[i] = value === 0 ? Number.NaN : value;
      record.lossOfLock[i] = indicator === BLANK ? 0 : indicator - ZERO;
    }
    return true;
  }
}
