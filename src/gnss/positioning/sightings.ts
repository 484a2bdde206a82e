import { SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import { rotateAboutZ, type Vector } from "../../earth/vector.js";
import type { OrbitFile } from "../../formats/sp3.js";
import { type ClockSource, clockSpans, SatelliteClock } from "../products/clocks.js";
import { EARTH_ROTATION_RAD_PER_S, Orbit } from "../products/orbit.js";
import type { Timeline, Track } from "../receiver/tracks.js";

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
  readonly clockSource: Uint16Array;
  readonly clockVarianceM2: Float32Array;
  readonly clockDiffusionM2PerS: Float32Array;
  readonly clockStepS: Float32Array;
  /** The rows of one epoch and clock source share a receiver clock. Each such cell lists its rows; cells run in time. */
  readonly cells: Int32Array[];

  constructor(
    readonly timeline: Timeline,
    readonly tracks: readonly Track[],
    orbitFiles: readonly OrbitFile[],
    sources: readonly ClockSource[],
  ) {
    const most = tracks.reduce((sum, { epochs }) => sum + epochs.length, 0);
    this.track = new Uint16Array(most);
    this.epoch = new Int32Array(most);
    this.slip = new Uint8Array(most);
    this.phaseM = new Float64Array(most);
    this.codeM = new Float64Array(most);
    this.positionsM = new Float64Array(3 * most);
    this.clockSource = new Uint16Array(most);
    this.clockVarianceM2 = new Float32Array(most);
    this.clockDiffusionM2PerS = new Float32Array(most);
    this.clockStepS = new Float32Array(most);
    for (const [index, { satellite }] of tracks.entries())
      this.addTrack(index, new Orbit(satellite, orbitFiles), sources);
    this.cells = this.groupRows(sources.length);
  }

  gpsS(row: number): number {
    return this.timeline.gpsS[this.epoch[row]];
  }

  /** From a place to the satellite, in the Earth-fixed frame of reception: the Earth turns while the signal travels. */
  lineOfSightM(row: number, fromM: Vector): number[] {
    const atM = [this.positionsM[3 * row], this.positionsM[3 * row + 1], this.positionsM[3 * row + 2]];
    const rangeM = Math.sqrt((atM[0] - fromM[0]) ** 2 + (atM[1] - fromM[1]) ** 2 + (atM[2] - fromM[2]) ** 2);
    const lineM = rotateAboutZ(atM, (-EARTH_ROTATION_RAD_PER_S * rangeM) / SPEED_OF_LIGHT_M_PER_S);
    for (let axis = 0; axis < 3; axis++) lineM[axis] -= fromM[axis];
    return lineM;
  }

  private addTrack(index: number, orbit: Orbit, sources: readonly ClockSource[]): void {
    const { satellite, epochs, phaseM, codeM, slips } = this.tracks[index];
    const spans = clockSpans(sources, satellite[0]);
    const clocks = sources.map(({ table }) => {
      const series = table.series.get(satellite);
      return series && new SatelliteClock(series);
    });
    let isBroken = true;
    for (let i = 0; i < epochs.length; i++) {
      isBroken ||= slips[i] === 1;
      const tagS = this.timeline.gpsS[epochs[i]];
      // Tag less code is the satellite's clock at transmission, whatever the receiver's clock does or how it jumps.
      const travelS = codeM[i] / SPEED_OF_LIGHT_M_PER_S;
      const source = spans.find(({ fromS, untilS }) => tagS >= fromS && tagS <= untilS)?.source ?? -1;
      const clock = clocks[source];
      const reading = clock?.at(tagS - travelS);
      const state = reading && orbit.at(tagS, -travelS - reading.offsetM / SPEED_OF_LIGHT_M_PER_S);
      if (!clock || !reading || !state) continue;
      const row = this.count++;
      const clockM = reading.offsetM - (2 * state.radialM2PerS) / SPEED_OF_LIGHT_M_PER_S;
      isBroken ||= source !== this.clockSource[row - 1] || tagS - this.gpsS(row - 1) > this.timeline.longestGapS;
      this.track[row] = index;
      this.epoch[row] = epochs[i];
      this.slip[row] = Number(isBroken);
      this.phaseM[row] = phaseM[i] + clockM;
      this.codeM[row] = codeM[i] + clockM;
      for (let axis = 0; axis < 3; axis++) this.positionsM[3 * row + axis] = state.positionM[axis];
      this.clockSource[row] = source;
      this.clockVarianceM2[row] = reading.varianceM2;
      this.clockDiffusionM2PerS[row] = clock.diffusionM2PerS;
      this.clockStepS[row] = clock.stepS;
      isBroken = false;
    }
  }

  private groupRows(sourceCount: number): Int32Array[] {
    const cells = new Map<number, number[]>();
    for (let row = 0; row < this.count; row++) {
      const key = this.epoch[row] * sourceCount + this.clockSource[row];
      const cell = cells.get(key);
      if (cell) cell.push(row);
      else cells.set(key, [row]);
    }
    return [...cells].sort(([a], [b]) => a - b).map(([, rows]) => Int32Array.from(rows));
  }
}
