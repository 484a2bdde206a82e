import { parseDateS } from "../columns/fields.js";

/** One satellite's observations at one epoch, in the order of the header's types. Overwritten at the next epoch. */
export class SatelliteRecord {
  /** As stored, before any scale factor; NaN where missing. */
  readonly values: Float64Array;
  /** The loss-of-lock indicator of each value, 0 where blank. */
  readonly lossOfLock: Uint8Array;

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
  if (!match) return undefined;
  const date = line.slice(1, dateEnd);
  const epoch = { calendarS: parseDateS(date), flag: Number(match[1]), count: Number(match[2]) };
  const isUndatedEvent = epoch.flag > EpochFlag.powerFailure && date.trim() === "";
  return epoch.count >= 0 && (isUndatedEvent || Number.isFinite(epoch.calendarS)) ? epoch : undefined;
}

/** One of the two ways in which epochs are written. */
export interface EpochDecoder {
  /** Reads the present line as the start of an epoch. */
  epochLine(): EpochLine | undefined;
  /** Reads the rest of that epoch; undefined if it is damaged or cut. */
  records(count: number): SatelliteRecord[] | undefined;
}
