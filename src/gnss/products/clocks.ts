import { SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import type { ClockSeries, ClockTable } from "../../formats/columns/clock-series.js";
import { median, SIGMA_PER_MEDIAN_SIZE } from "../../inversion/statistics.js";
import { countUpTo, usualStepS } from "../series.js";
import { REACH_S } from "./orbit.js";

/** For a series too short to show its own noise: 7 cm in the middle of 15 minutes, as on the poorer GPS clocks. */
const DEFAULT_DIFFUSION_M2_PER_S = 2e-5;
const FEWEST_BENDS = 6;
const LONGEST_STEP_S = 1800;

export interface ClockState {
  offsetM: number;
  /** Of the interpolation. */
  varianceM2: number;
}

/** One satellite's clock in one file. Between its values it wanders as a random walk, whose rate the values show. */
export class SatelliteClock {
  readonly stepS: number;
  readonly diffusionM2PerS: number;
  private readonly gpsS: Float64Array;
  private readonly offsetsM: Float64Array;
  /** At each value: whether the clock can be followed from the one before. */
  private readonly continues: Uint8Array;

  constructor(series: ClockSeries) {
    const gpsS = series.gpsS.values;
    const offsetsM = series.offsetS.values.map((offsetS) => offsetS * SPEED_OF_LIGHT_M_PER_S);
    // How far each value lies from the line through its neighbours, scaled so that its variance is the diffusion.
    const bends = offsetsM.map((offsetM, i) => {
      const beforeS = gpsS[i] - gpsS[i - 1];
      const afterS = gpsS[i + 1] - gpsS[i];
      const lineM = (offsetsM[i - 1] * afterS + offsetsM[i + 1] * beforeS) / (beforeS + afterS);
      return Math.abs(offsetM - lineM) / Math.sqrt((beforeS * afterS) / (beforeS + afterS));
    });
    const isShort = bends.length - 2 < FEWEST_BENDS;
    const sigma = isShort
      ? Math.sqrt(DEFAULT_DIFFUSION_M2_PER_S)
      : SIGMA_PER_MEDIAN_SIZE * median(bends.subarray(1, -1));
    this.gpsS = gpsS;
    this.offsetsM = offsetsM;
    this.stepS = usualStepS(gpsS);
    this.diffusionM2PerS = sigma ** 2;
    const longestGapS = Math.min(Math.max(2.5 * this.stepS, 300), LONGEST_STEP_S);
    // A jump bends the series at both ends of its step. The ends of the series have no bend, and NaN passes this test.
    const isBent = (i: number) => !(bends[i] < 8 * sigma + 0.002);
    this.continues = Uint8Array.from(gpsS, (timeS, i) =>
      Number(timeS - gpsS[i - 1] <= longestGapS && !series.jumps.has(i) && !(isBent(i - 1) && isBent(i))),
    );
  }

  at(timeS: number): ClockState | undefined {
    const { gpsS, offsetsM } = this;
    const next = countUpTo(gpsS, timeS);
    const sinceS = timeS - gpsS[next - 1];
    const untilS = gpsS[next] - timeS;
    if (this.continues[next]) {
      const offsetM = (offsetsM[next - 1] * untilS + offsetsM[next] * sinceS) / (sinceS + untilS);
      return { offsetM, varianceM2: (this.diffusionM2PerS * sinceS * untilS) / (sinceS + untilS) };
    }
    if (sinceS <= REACH_S) return { offsetM: offsetsM[next - 1], varianceM2: 0 };
    return untilS <= REACH_S ? { offsetM: offsetsM[next], varianceM2: 0 } : undefined;
  }
}

/** One file's clocks. Each file has its own reference clock, so values of two files are never mixed. */
export interface ClockSource {
  table: ClockTable;
  kind: "clockFile" | "orbitFile";
}

export interface ClockSpan {
  /** Index of the source. */
  source: number;
  fromS: number;
  untilS: number;
}

/** When each source has clocks of a system, best first: clock files before orbit files, then the later, then the fuller. */
export function clockSpans(sources: readonly ClockSource[], letter: string): ClockSpan[] {
  const spans = sources.map(({ table, kind }, source) => {
    const times = [...table.series].flatMap(([satellite, { gpsS }]) => (satellite[0] === letter ? [gpsS] : []));
    return {
      source,
      fromS: Math.min(...times.map(({ values }) => values[0])) - REACH_S,
      untilS: Math.max(...times.map(({ last }) => last)) + REACH_S,
      rank: Number(kind === "orbitFile"),
      count: times.reduce((sum, { length }) => sum + length, 0),
    };
  });
  return spans
    .filter(({ count }) => count > 0)
    .sort((a, b) => a.rank - b.rank || b.fromS - a.fromS || b.count - a.count);
}
