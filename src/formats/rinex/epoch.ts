import { parseDateS } from "../columns/fields.js";

/** One satellite's observations at one epoch, in the order of the header's types. Overwritten at the next epoch. */
export class SatelliteRecord {
  /** As stored, before any scale factor; NaN where missing. */
  readonly values: Float64Array;
  /** The loss-of-lock indicator of each value, 0 where blank. */
  readonly lossOfLock: Uint8Array;
  /** The count of the epoch in which it was last read. */
  lastEpoch = Number.NaN;

  constructor(
    readonly satellite: string,
    readonly types: readonly string[],
  ) {
    this.values = new Float64Array(types.length);
    this.lossOfLock = new Uint8Array(types.length);
  }
}

export const EpochFlag = { ok: 0, powerFailure: 1, startsMoving: 2, newSite: 3, cycleSlips: 6 } as const;

export interface EpochLine {
  /** On the file's time scale; NaN for an event with no date. */
  calendarS: number;
  flag: number;
  /** Of satellites, or of an event's special records. */
  count: number;
}

/** RINEX 2.11 table A2 and RINEX 3.05 table A3. */
export function parseEpochLine(line: string, version: number): EpochLine | undefined {
  if (line[0] !== (version < 3 ? " " : ">")) return undefined;
  const dateEnd = version < 3 ? 26 : 29;
  const match = /^ {2}([0-6 ])([ \d]{0,3})$/.exec(line.slice(dateEnd, dateEnd + 6));
  // Some converters write the flag and the count a column early, or the date with other widths.
  const [, date, flag, count] = match
    ? [line, line.slice(1, dateEnd), match[1], match[2]]
    : (/^>( *\d{4}(?: +[\d.]+){5}) +([0-6]) *(\d{1,3})(?: |$)/.exec(line) ?? []);
  if (date === undefined) return undefined;
  const epoch = { calendarS: parseDateS(date), flag: Number(flag), count: Number(count) };
  const isUndatedEvent = epoch.flag > EpochFlag.powerFailure && date.trim() === "";
  return epoch.count >= 0 && (isUndatedEvent || Number.isFinite(epoch.calendarS)) ? epoch : undefined;
}

/** Zero, or nines as in -9999.9: what writers put where there is no observation. A real one is seldom so, and is not missed. */
export function isFill(value: number): boolean {
  const size = Math.abs(value);
  if (size < 999) return size === 0;
  let power = 1000;
  while (power < size) power *= 10;
  return power - size <= 1 && size < power;
}

/** One of the two ways in which epochs are written. */
export interface EpochDecoder {
  /** Reads the present line as the start of an epoch. */
  epochLine(): EpochLine | undefined;
  /** Reads the rest of that epoch; undefined if it is damaged or cut. */
  records(count: number): SatelliteRecord[] | undefined;
}
