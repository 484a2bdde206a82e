import { SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import type { ClockSeries, ClockTable } from "../../formats/columns/clock-series.js";
import { countUpTo, usualStepS } from "../../inversion/order.js";
import { clamp, median, SIGMA_PER_MEDIAN_SIZE } from "../../inversion/statistics.js";
import { REACH_S } from "./orbit.js";

/** For a series too short to show its own noise: 7 cm in the middle of 15 minutes, as on the poorer GPS clocks. */
const DEFAULT_DIFFUSION_M2_PER_S = 2e-5;
const [FEWEST_BENDS, MOST_BENDS] = [6, 400];
const LONGEST_STEP_S = 1800;
/** So many values on both sides of the observations are looked at, however long the file is. */
const MARGIN_VALUES = 24;
/** An orbit file rounds its clocks to 0.3 mm; another reference clock is metres away. */
const SAME_REFERENCE_M = 0.01;

/** One satellite's clock in one file. Between its values it wanders as a random walk, whose rate the values show. */
export class SatelliteClock {
  /** As `moveTo` leaves them. The variance is that of the interpolation. */
  offsetM = 0;
  varianceM2 = 0;
  readonly stepS: number;
  readonly diffusionM2PerS: number;
  private readonly gpsS: Float64Array;
  private readonly offsetsS: Float64Array;
  private readonly first: number;
  private readonly largestBend: number;
  private readonly longestGapS: number;
  /** The first value after the time last asked for. */
  private next = 0;

  /** @param isPredicted a prediction also serves one step before its first value, back to the last observed one. */
  constructor(
    private readonly series: ClockSeries,
    fromGpsS: number,
    untilGpsS: number,
    private readonly isPredicted: boolean,
  ) {
    const all = series.gpsS.values;
    this.first = Math.max(0, countUpTo(all, fromGpsS) - MARGIN_VALUES);
    const end = countUpTo(all, untilGpsS) + MARGIN_VALUES;
    this.gpsS = all.subarray(this.first, end);
    this.offsetsS = series.offsetS.values.subarray(this.first, end);
    const bends: number[] = [];
    const stride = Math.ceil(this.gpsS.length / MOST_BENDS);
    for (let i = 1; i < this.gpsS.length - 1; i += stride) bends.push(this.bend(i));
    const sigma =
      bends.length < FEWEST_BENDS ? Math.sqrt(DEFAULT_DIFFUSION_M2_PER_S) : SIGMA_PER_MEDIAN_SIZE * median(bends);
    this.stepS = usualStepS(this.gpsS.subarray(0, MOST_BENDS));
    this.diffusionM2PerS = sigma ** 2;
    this.largestBend = 8 * sigma + 0.002;
    this.longestGapS = clamp(2.5 * this.stepS, 300, LONGEST_STEP_S);
  }

  /** False where the clock is not known. Times must rise from call to call. */
  moveTo(timeS: number): boolean {
    const { gpsS, offsetsS } = this;
    while (this.next < gpsS.length && gpsS[this.next] <= timeS) this.next++;
    const reachesBack = this.next === 0 && this.isPredicted && gpsS[0] - timeS <= this.stepS;
    const next = reachesBack ? 1 : this.next;
    const sinceS = next > 0 ? timeS - gpsS[next - 1] : Number.POSITIVE_INFINITY;
    const untilS = next < gpsS.length ? gpsS[next] - timeS : Number.POSITIVE_INFINITY;
    this.varianceM2 = 0;
    let offsetS: number;
    if (sinceS + untilS <= this.longestGapS && !this.jumpsTo(next)) {
      offsetS = (offsetsS[next - 1] * untilS + offsetsS[next] * sinceS) / (sinceS + untilS);
      if (!this.isPredicted) this.varianceM2 = (this.diffusionM2PerS * sinceS * untilS) / (sinceS + untilS);
    } else if (Math.abs(sinceS) <= REACH_S) offsetS = offsetsS[next - 1];
    else if (untilS <= REACH_S) offsetS = offsetsS[next];
    else return false;
    this.offsetM = offsetS * SPEED_OF_LIGHT_M_PER_S;
    return true;
  }

  /** How far a value lies from the line through its neighbours, scaled so that its variance is the diffusion. */
  private bend(i: number): number {
    const { gpsS, offsetsS } = this;
    if (i === 0 || i === gpsS.length - 1) return Number.POSITIVE_INFINITY;
    const beforeS = gpsS[i] - gpsS[i - 1];
    const afterS = gpsS[i + 1] - gpsS[i];
    const lineS = (offsetsS[i - 1] * afterS + offsetsS[i + 1] * beforeS) / (beforeS + afterS);
    const offM = Math.abs(offsetsS[i] - lineS) * SPEED_OF_LIGHT_M_PER_S;
    return offM / Math.sqrt((beforeS * afterS) / (beforeS + afterS));
  }

  /** A jump bends the series at both ends of its step. */
  private jumpsTo(i: number): boolean {
    if (this.series.jumps.size > 0 && this.series.jumps.has(this.first + i)) return true;
    return this.bend(i) > this.largestBend && this.bend(i - 1) > this.largestBend;
  }
}

/** Whether two tables agree at the epochs that they share, so that a receiver's clock holds against both. */
export function shareReference(sparse: ClockTable, dense: ClockTable): boolean {
  const differencesM: number[] = [];
  for (const [satellite, { gpsS, offsetS }] of sparse.series) {
    const other = dense.series.get(satellite);
    if (!other || differencesM.length > MOST_BENDS) continue;
    const [otherTimesS, otherOffsetsS, offsetsS] = [other.gpsS.values, other.offsetS.values, offsetS.values];
    for (const [i, timeS] of gpsS.values.entries()) {
      const at = countUpTo(otherTimesS, timeS) - 1;
      if (otherTimesS[at] === timeS)
        differencesM.push(Math.abs(offsetsS[i] - otherOffsetsS[at]) * SPEED_OF_LIGHT_M_PER_S);
    }
  }
  return median(differencesM) < SAME_REFERENCE_M;
}
