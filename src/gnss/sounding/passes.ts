import { formatUtc } from "../../earth/time-scales.js";
import { norm } from "../../earth/vector.js";
import { clamp, robustSigma, rounded } from "../../inversion/statistics.js";
import type { ExcessPathPass } from "../../schemas/passes.js";
import type { LowPass } from "../../schemas/rinex.js";
import { PASS_S, type Solution } from "../positioning/positioning.js";
import { LOW_LIMIT_DEG } from "../positioning/range-model.js";

/** A scrap of fewer points or less sweep says little, and mostly comes from a receiver that is losing lock. */
const [FEWEST_POINTS, SMALLEST_SWEEP_DEG] = [8, 0.5];
/** Lower than this a satellite is behind the Earth, and the receiver is following something else. */
const LOWEST_DEG = -5;
/** Half a turn of wind-up. */
const ATTITUDE_SIGMA_M = 0.05;
/** A pass sweeps about a sixth of a radian, and that part of a position error does not go into its constant. */
const PATH_PER_POSITION_ERROR = 0.17;
/** Multipath near the horizon, which is too slow to show in differences. */
const LEAST_NOISE_M = 0.02;
/** No carrier that is in lock is noisier. More is a run of slips, which must not hide in the stated noise. */
const MOST_NOISE_M = 0.05;
const NEGLIGIBLE_SIGMA_M = 0.005;
const WANDER_CORRELATION_S = 7200;

/** One rising or setting stretch of unbroken phase. */
export interface Leg {
  /** Rows of the sightings, in order of time. */
  rows: number[];
  summary: LowPass;
}

/** White noise as the fourth differences show it: they hold next to nothing of the air's smooth delay. */
function noiseM(pathsM: number[]): number {
  const differencesM = pathsM
    .slice(4)
    .map((lastM, i) => pathsM[i] - 4 * pathsM[i + 1] + 6 * pathsM[i + 2] - 4 * pathsM[i + 3] + lastM);
  return clamp(robustSigma(differencesM) / Math.sqrt(70), LEAST_NOISE_M, MOST_NOISE_M);
}

/** The sightings below 10°, cut into passes whose excess path the positioning has laid bare. */
export class LowPasses {
  readonly legs: Leg[];
  private readonly cellOfRow: Int32Array;

  constructor(
    private readonly solution: Solution,
    private readonly positionSigmasM: number[],
  ) {
    const { sightings } = solution.unknowns.model;
    this.cellOfRow = new Int32Array(sightings.count);
    for (const [index, cell] of sightings.cells.entries()) for (const row of cell) this.cellOfRow[row] = index;
    this.legs = this.cut().map((rows) => this.describe(rows));
    this.legs.sort((a, b) => sightings.gpsS(a.rows[0]) - sightings.gpsS(b.rows[0]));
  }

  toPass({ rows, summary }: Leg): ExcessPathPass {
    const { unknowns, values, clockM } = this.solution;
    const { model } = unknowns;
    const pathsM = rows.map((row) => unknowns.delayedM(row, values) - clockM[this.cellOfRow[row]]);
    const leastM = Math.min(...pathsM);
    return {
      kind: "excessPath",
      satellite: summary.satellite,
      origin: "rinex",
      satelliteAltitudeM: Math.round(model.satelliteAltitudeM(rows[rows.length >> 1])),
      sigmaM: rounded(noiseM(pathsM), 4),
      ...this.slowError(rows),
      observations: rows.map((row, i) => ({
        time: formatUtc(model.sightings.gpsS(row)),
        elevationDeg: rounded(model.elevationDeg(row), 6),
        azimuthDeg: rounded(model.azimuthDeg(row), 3),
        excessPathM: rounded(pathsM[i] - leastM, 4),
      })),
    };
  }

  /** Cuts at slips, gaps, breaks of the receiver's clock, and where a satellite turns round. */
  private cut(): number[][] {
    const { model, arcs } = this.solution.unknowns;
    const { sightings, up } = model;
    const legs: number[][] = [];
    let rows: number[] = [];
    for (let row = 0; row < sightings.count; row++) {
      const elevationDeg = model.elevationDeg(row);
      const isLow = elevationDeg < LOW_LIMIT_DEG && elevationDeg > LOWEST_DEG && !model.isStray[row];
      if (rows.length > 0 && (sightings.slip[row] || !isLow)) rows = [];
      if (!isLow || Number.isNaN(this.solution.clockM[this.cellOfRow[row]])) continue;
      const last = rows.at(-1);
      if (last !== undefined) {
        const turns = (up[row] - up[last]) * (up[last] - up[rows[0]]) < 0;
        const losesClock = arcs.stretch[this.cellOfRow[row]] !== arcs.stretch[this.cellOfRow[last]];
        if (turns || losesClock || sightings.gpsS(row) - sightings.gpsS(last) > sightings.timeline.longestGapS)
          rows = [];
      }
      if (rows.push(row) === 1) legs.push(rows);
    }
    return legs;
  }

  private isTooShort(rows: number[]): boolean {
    const { model } = this.solution.unknowns;
    if (rows.length < FEWEST_POINTS) return true;
    return Math.abs(model.elevationDeg(rows[0]) - model.elevationDeg(rows[rows.length - 1])) < SMALLEST_SWEEP_DEG;
  }

  private describe(rows: number[]): Leg {
    const { model } = this.solution.unknowns;
    const { sightings, up } = model;
    const [first, last] = [rows[0], rows[rows.length - 1]];
    // A lone point takes its direction from the row before it or after it, whichever is of the same track and time.
    const follows =
      sightings.track[first - 1] === sightings.track[first] && sightings.gpsS(first) - sightings.gpsS(first - 1) < 900;
    const rises = last === first && !follows ? up[first + 1] > up[first] : up[last] > up[last - 1];
    const [lowest, highest] = rises ? [first, last] : [last, first];
    const summary: LowPass = {
      satellite: sightings.tracks[sightings.track[first]].satellite,
      direction: rises ? "rising" : "setting",
      start: formatUtc(sightings.gpsS(first)),
      end: formatUtc(sightings.gpsS(last)),
      lowestElevationDeg: rounded(model.elevationDeg(lowest), 2),
      highestElevationDeg: rounded(model.elevationDeg(highest), 2),
      azimuthDeg: rounded(model.azimuthDeg(lowest), 1),
      observationCount: rows.length,
      status: "dropped",
      reason: this.isTooShort(rows) ? "tooShort" : "noWindow",
    };
    return { rows, summary };
  }

  /** The errors that last for minutes: of both clocks, of a forecast orbit, of the satellite's attitude and of the station's position. */
  private slowError(rows: number[]): Pick<ExcessPathPass, "clockSigmaM" | "clockCorrelationS"> {
    const { sightings, hasDoubtfulAttitude } = this.solution.unknowns.model;
    const clocksM2 = rows.reduce(
      (sum, row) => sum + sightings.clockVarianceM2[row] + this.solution.clockVarianceM2[this.cellOfRow[row]],
      0,
    );
    const attitudeM = rows.some((row) => hasDoubtfulAttitude[row]) ? ATTITUDE_SIGMA_M : 0;
    const [briefM2, positionM2] = [
      clocksM2 / rows.length + attitudeM ** 2,
      (PATH_PER_POSITION_ERROR * norm(this.positionSigmasM)) ** 2,
    ];
    const correlationS = Math.max(300, sightings.clockStepS[rows[0]] / 2);
    const middle = rows[rows.length >> 1];
    const wanderM2PerS = this.solution.wanderM2PerS(middle, this.cellOfRow[middle]);
    // A random walk is the start of a long correlation. The brief errors keep their rate, and the position's spans the pass.
    const wanders = wanderM2PerS * correlationS > briefM2 / 2;
    const rateM2PerS = wanderM2PerS + (2 * briefM2) / correlationS + positionM2 / PASS_S;
    const sigmaM = Math.sqrt(
      wanders ? (rateM2PerS * WANDER_CORRELATION_S) / 2 : briefM2 + positionM2 + (wanderM2PerS * correlationS) / 2,
    );
    if (sigmaM < NEGLIGIBLE_SIGMA_M) return {};
    return { clockSigmaM: rounded(sigmaM, 4), clockCorrelationS: wanders ? WANDER_CORRELATION_S : correlationS };
  }
}
