import type { Damage } from "../columns/damage.js";
import type { LineReader } from "../columns/line-reader.js";
import { startsAnotherFile } from "../columns/recognise.js";
import { CompactEpochs } from "./compact-epochs.js";
import { EpochFlag, type SatelliteRecord } from "./epoch.js";
import type { ObservationHeader } from "./observation-header.js";
import { PlainEpochs } from "./plain-epochs.js";

export interface Epoch {
  /** By the receiver's clock; NaN for an event with no date. */
  gpsS: number;
  flag: number;
  /** Empty for an event, whose header records have already been applied. */
  records: SatelliteRecord[];
  /** Records were lost just before this epoch, and loss-of-lock flags with them. */
  followsDamage: boolean;
}

function applyEvent(lines: LineReader, header: ObservationHeader, count: number): [] | undefined {
  for (let i = 0; i < count; i++) {
    if (!lines.next()) return undefined;
    header.apply(lines, lines.text());
  }
  header.checkTypes(lines);
  return [];
}

/** The whole epochs after the header of a RINEX or Compact RINEX observation file. */
export function* readEpochs(lines: LineReader, header: ObservationHeader, damage: Damage): Generator<Epoch> {
  const decoder = header.compact ? new CompactEpochs(lines, header) : new PlainEpochs(lines, header);
  let followsDamage = false;
  while (lines.next()) {
    if (lines.isBlank()) continue;
    const firstLine = lines.lineNumber;
    const epoch = decoder.epochLine();
    if (!epoch) {
      if (startsAnotherFile(lines)) return;
      if (!followsDamage) damage.note(lines);
      followsDamage = true;
      continue;
    }
    const { flag, count } = epoch;
    // Flag 6 reports slips that were repaired, in the layout of observations; Compact RINEX copies it like any event.
    const hasRecords = flag <= EpochFlag.powerFailure || (flag === EpochFlag.cycleSlips && !header.compact);
    const records = hasRecords ? decoder.records(count) : applyEvent(lines, header, count);
    if (!records) {
      damage.note(lines);
      followsDamage = true;
      // The line that did not fit may well start the next epoch.
      if (lines.lineNumber > firstLine && !lines.unterminated) lines.repeat();
    } else if (flag !== EpochFlag.cycleSlips) {
      yield { gpsS: header.toGpsS(epoch.calendarS), flag, records, followsDamage };
      followsDamage &&= !hasRecords;
    }
  }
}
