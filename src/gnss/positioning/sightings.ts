import { EARTH_ROTATION_RAD_PER_S, SECONDS_PER_DAY, SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import type { Vector } from "../../earth/vector.js";
import type { BroadcastState } from "../products/broadcast-orbit.js";
import { type Choice, isForecast, type Supply } from "../products/choice.js";
import { Ephemeris, WANTS } from "../products/ephemeris.js";
import type { Timeline, Track } from "../receiver/tracks.js";
import type { Wander } from "../systems.js";

/** GPS L5 against L1 and L2 swings by up to a decimetre in a quarter of an orbit. */
const BAND_WANDER: Wander = { stepMPer5Min: 0.003, driftMPerHour: 0.03 };
/** A day's SP3 file stops a quarter of an hour before midnight, which is no cause for remark or for forecasts. */
export const USUAL_LOSS_S = 1000;
export const isBeforeMidnight = (gpsS: number): boolean => SECONDS_PER_DAY - (gpsS % SECONDS_PER_DAY) < USUAL_LOSS_S;
const FEWEST_SERVED = 4;

/** From a place to a satellite, in the Earth-fixed frame of reception: the Earth turns while the signal travels. */
export function lineOfSightM(positionsM: ArrayLike<number>, at: number, fromM: Vector): number[] {
  const x = positionsM[at] - fromM[0];
  const y = positionsM[at + 1] - fromM[1];
  const z = positionsM[at + 2] - fromM[2];
  // So small an angle is its own sine, to a micrometre.
  const turnRad = (EARTH_ROTATION_RAD_PER_S / SPEED_OF_LIGHT_M_PER_S) * Math.sqrt(x * x + y * y + z * z);
  const shrink = (turnRad * turnRad) / 2;
  return [
    x + turnRad * positionsM[at + 1] - shrink * positionsM[at],
    y - turnRad * positionsM[at] - shrink * positionsM[at + 1],
    z,
  ];
}

/** The observations that have an orbit and a clock: a table whose rows run through time, satellite after satellite. */
export class Sightings {
  count = 0;
  readonly track: Uint16Array;
  readonly epoch: Int32Array;
  /** 1 where the phase does not continue from the row before. */
  readonly slip: Uint8Array;
  /** Free of the ionosphere and of the satellite's clock. */
  readonly phaseM: Float64Array;
  readonly codeM: Float64Array;
  /** Three a row: the satellite at transmission, Earth-fixed at that instant. */
  readonly positionsM: Float64Array;
  /** Of a clock that is interpolated; zeros for a forecast, whose error is its wander. */
  readonly clockVarianceM2: Float32Array;
  readonly clockDiffusionM2PerS: Float32Array;
  readonly clockStepS: Float32Array;
  /** By row, where a navigation message replaces another: the old one's position, and its clock less the new one's. */
  readonly handovers = new Map<number, BroadcastState>();
  /** The rows of one epoch and reference clock share a receiver clock. Each such cell lists its rows; cells run in time. */
  readonly cells: Int32Array[];
  /** By track, for each of its epochs: 0 if it has a row, else one more than the cause's place in `WANTS`. */
  readonly wants: Uint8Array[];
  /** By epoch. */
  readonly rowCounts: Int32Array;
  private readonly supply: Uint16Array;
  /** By track. */
  private readonly bandWanders: (Wander | undefined)[];

  /** @param takesForecasts by epoch. */
  constructor(
    readonly timeline: Timeline,
    readonly tracks: readonly Track[],
    readonly choice: Choice,
    takesForecasts: Uint8Array,
  ) {
    const most = tracks.reduce((sum, { epochs }) => sum + epochs.length, 0);
    this.track = new Uint16Array(most);
    this.epoch = new Int32Array(most);
    this.slip = new Uint8Array(most);
    this.phaseM = new Float64Array(most);
    this.codeM = new Float64Array(most);
    this.positionsM = new Float64Array(3 * most);
    this.supply = new Uint16Array(most);
    this.clockVarianceM2 = new Float32Array(most);
    this.clockDiffusionM2PerS = new Float32Array(most);
    this.clockStepS = new Float32Array(most);
    this.rowCounts = new Int32Array(timeline.gpsS.length);
    this.bandWanders = tracks.map(({ system, bands }) =>
      system.driftingPairs.includes(bands) ? BAND_WANDER : undefined,
    );
    this.wants = tracks.map((_, index) => this.addTrack(index, takesForecasts));
    this.cells = this.groupRows();
  }

  gpsS(row: number): number {
    return this.timeline.gpsS[this.epoch[row]];
  }

  supplyOf(row: number): Supply {
    return this.choice.supplies[this.supply[row]];
  }

  /** Undefined where the range is good to the phase's own noise. It changes only at a slip. */
  wanderOf(row: number): Wander | undefined {
    const track = this.track[row];
    return isForecast(this.supplyOf(row).grade) ? this.tracks[track].system.forecastWander : this.bandWanders[track];
  }

  lineOfSightM(row: number, fromM: Vector): number[] {
    return lineOfSightM(this.positionsM, 3 * row, fromM);
  }

  private addTrack(index: number, takesForecasts: Uint8Array): Uint8Array {
    const { epochs, phaseM, codeM, slips } = this.tracks[index];
    const { gpsS, longestGapS } = this.timeline;
    const ephemeris = new Ephemeris(this.tracks[index], this.choice, gpsS[0], gpsS[gpsS.length - 1]);
    const wants = new Uint8Array(epochs.length);
    let isBroken = true;
    for (let i = 0; i < epochs.length; i++) {
      isBroken ||= slips[i] === 1;
      const want = ephemeris.moveTo(gpsS[epochs[i]], codeM[i], takesForecasts[epochs[i]] === 1);
      if (want) {
        wants[i] = 1 + WANTS.indexOf(want);
        continue;
      }
      const row = this.count++;
      const { positionM, clockM, clock, replaced } = ephemeris;
      this.track[row] = index;
      this.epoch[row] = epochs[i];
      this.rowCounts[epochs[i]]++;
      this.supply[row] = ephemeris.supply;
      isBroken ||= !this.isSuppliedAsBefore(row) || this.gpsS(row) - this.gpsS(row - 1) > longestGapS;
      this.slip[row] = Number(isBroken);
      this.phaseM[row] = phaseM[i] + clockM;
      this.codeM[row] = codeM[i] + clockM;
      for (let axis = 0; axis < 3; axis++) this.positionsM[3 * row + axis] = positionM[axis];
      if (replaced && !isBroken) this.handovers.set(row, { ...replaced, clockM: replaced.clockM - clockM });
      if (clock && this.supplyOf(row).clockGrade !== "predicted") {
        this.clockVarianceM2[row] = clock.varianceM2;
        this.clockDiffusionM2PerS[row] = clock.diffusionM2PerS;
        this.clockStepS[row] = clock.stepS;
      }
      isBroken = false;
    }
    return wants;
  }

  /** Orbits run smoothly from file to file, and so do messages. The clocks of two files do not. */
  private isSuppliedAsBefore(row: number): boolean {
    if (this.supply[row] === this.supply[row - 1]) return true;
    const [now, before] = [this.supplyOf(row), this.supplyOf(row - 1)];
    if (now.grade === "broadcast") return before.grade === "broadcast";
    return (
      now.clocks === before.clocks &&
      now.reference === before.reference &&
      isForecast(now.grade) === isForecast(before.grade)
    );
  }

  private groupRows(): Int32Array[] {
    const ends = new Int32Array(this.rowCounts.length + 1);
    for (let epoch = 0; epoch < this.rowCounts.length; epoch++) ends[epoch + 1] = ends[epoch] + this.rowCounts[epoch];
    const rows = new Int32Array(this.count);
    for (let row = 0; row < this.count; row++) rows[ends[this.epoch[row]]++] = row;
    const cells: Int32Array[] = [];
    for (let epoch = 0; epoch < this.rowCounts.length; epoch++) {
      let rest = rows.subarray(ends[epoch] - this.rowCounts[epoch], ends[epoch]);
      while (rest.length > 0) {
        const { reference } = this.supplyOf(rest[0]);
        const belongs = (row: number) => this.supplyOf(row).reference === reference;
        const isOneCell = rest.every(belongs);
        cells.push(isOneCell ? rest : rest.filter(belongs));
        if (isOneCell) break;
        rest = rest.filter((row) => !belongs(row));
      }
    }
    return cells;
  }
}

/**
 * Observed products serve wherever they can. Beside them a forecast would add next to nothing, so forecasts serve only
 * the epochs that they leave bare.
 */
export function findSightings(timeline: Timeline, tracks: readonly Track[], choice: Choice): Sightings {
  const takesForecasts = new Uint8Array(timeline.gpsS.length);
  if (choice.clockSources.every(({ grade }) => isForecast(grade)))
    return new Sightings(timeline, tracks, choice, takesForecasts.fill(1));
  const observed = new Sightings(timeline, tracks, choice, takesForecasts);
  const seen = new Int32Array(takesForecasts.length);
  for (const { epochs } of tracks) for (let i = 0; i < epochs.length; i++) seen[epochs[i]]++;
  const isBare = (epoch: number) => observed.rowCounts[epoch] < Math.min(FEWEST_SERVED, seen[epoch]);
  for (let first = 0, end = 1; end <= seen.length; end++) {
    if (end < seen.length && isBare(end) === isBare(first)) continue;
    const [fromS, untilS] = [timeline.gpsS[first], timeline.gpsS[end - 1]];
    const isUsual = first > 0 && untilS - fromS <= USUAL_LOSS_S && (end < seen.length || isBeforeMidnight(fromS));
    if (isBare(first) && !isUsual) takesForecasts.fill(1, first, end);
    first = end;
  }
  return choice.hasForecasts && takesForecasts.includes(1)
    ? new Sightings(timeline, tracks, choice, takesForecasts)
    : observed;
}
