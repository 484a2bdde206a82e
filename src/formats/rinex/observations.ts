import type { Damage } from "../columns/damage.js";
import type { LineReader } from "../columns/line-reader.js";
import { startsAnotherFile } from "../columns/recognise.js";
import { CompactEpochs } from "./compact-epochs.js";
import { EpochFlag, type SatelliteRecord } from "./epoch.js";
import type { ObservationHeader } from "./observation-header.js";
import { PlainEpochs } from "./plain-epochs.js";

interface Epoch {
  /** By the receiver's clock; NaN for an event with no date. */
  gpsS: number;
  flag: number;
  /** Empty for an event, whose header records have already been applied. */
  records: SatelliteRecord[];
  line: number;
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
  const decoder = header.compact ? new CompactEpochs(lines, header, damage) : new PlainEpochs(lines, header, damage);
  let isLost = false;
  while (lines.next()) {
    if (lines.isBlank()) continue;
    const line = lines.lineNumber;
    const epoch = decoder.epochLine();
    if (!epoch) {
      if (startsAnotherFile(lines)) return;
      if (isLost) damage.followingLineCount++;
      else damage.note(lines);
      isLost = true;
      continue;
    }
    const { flag, count, calendarS } = epoch;
    // Flag 6 reports slips that were repaired, in the layout of observations; Compact RINEX copies it like any event.
    const hasRecords = flag <= EpochFlag.powerFailure || (flag === EpochFlag.cycleSlips && !header.compact);
    const records = hasRecords ? decoder.records(count) : applyEvent(lines, header, count);
    isLost = !records;
    if (!records) {
      damage.note(lines);
      // The line that did not fit may well start the next epoch.
      if (lines.lineNumber > line && !lines.unterminated) lines.repeat();
    } else if (flag !== EpochFlag.cycleSlips) {
      yield { gpsS: header.toGpsS(calendarS), flag, records, line };
    }
  }
}
