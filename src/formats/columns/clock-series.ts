import { LimitError } from "../../errors.js";
import { NumberList } from "./number-list.js";

/** In one file: four days of 5 s clocks for 130 satellites. */
const MOST_CLOCK_VALUES = 10_000_000;
/** Satellite clocks are kept within milliseconds of system time; products mark a missing one with a huge value. */
const LARGEST_OFFSET_S = 0.1;

export interface ClockSeries {
  gpsS: NumberList;
  offsetS: NumberList;
  /** Indexes of the values at which the clock has jumped since the one before. */
  jumps: Set<number>;
}

/** The satellite clocks of one clock or orbit file, each in order of time. */
export class ClockTable {
  readonly series = new Map<string, ClockSeries>();
  private count = 0;

  add(satellite: string, gpsS: number, offsetS: number, hasJumped = false): void {
    if (!(Math.abs(offsetS) < LARGEST_OFFSET_S)) return;
    if (++this.count > MOST_CLOCK_VALUES) {
      throw new LimitError(`The file holds more than the limit of ${MOST_CLOCK_VALUES} clock values. Use 30 s clocks.`);
    }
    let series = this.series.get(satellite);
    if (!series) {
      series = { gpsS: new NumberList(), offsetS: new NumberList(), jumps: new Set() };
      this.series.set(satellite, series);
    }
    if (gpsS <= series.gpsS.last) return;
    if (hasJumped) series.jumps.add(series.gpsS.length);
    series.gpsS.push(gpsS);
    series.offsetS.push(offsetS);
  }
}
