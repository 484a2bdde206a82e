import { RAD_PER_DEG } from "../../earth/constants.js";
import { median } from "../../inversion/statistics.js";
import type { RangeModel } from "./range-model.js";

/** Positioning uses what lies above, the profiles what lies below: no observation is counted twice. */
export const LOW_LIMIT_DEG = 10;
const FEWEST_IN_ARC = 4;

/** The high sightings, in stretches of unbroken phase. */
export interface Arcs {
  /** By row; -1 for a row that takes no part in positioning. */
  ofRow: Int32Array;
  /** By arc: its last time, and a first value of its constant. */
  endGpsS: number[];
  constantM: number[];
  /** By cell: a first value of the receiver's clock; and a number that changes where no phase carries the clock over. */
  clockM: Float64Array;
  stretch: Int32Array;
}

/** How far a phase may step, against the other satellites, before that is called a slip. */
function toleranceM({ sightings, up }: RangeModel, row: number, gapS: number, slackMPerS: number): number {
  const clockM =
    sightings.clockVarianceM2[row] + sightings.clockVarianceM2[row - 1] > 1e-5
      ? Math.sqrt(sightings.clockDiffusionM2PerS[row] * gapS)
      : 0;
  return Math.hypot((0.04 + 0.008 / up[row]) * Math.sqrt(Math.max(1, gapS / 60)), 5 * clockM) + slackMPerS * gapS;
}

/**
 * Follows the satellites from epoch to epoch. What all their residuals do together is the receiver's clock, jumps
 * included; what one does alone is a slip, also of the kind that leaves L1 − L2 unchanged.
 */
export function findArcs(model: RangeModel, residualM: (row: number) => number, slackMPerS: number): Arcs {
  const { sightings } = model;
  const { cells, count } = sightings;
  const ofRow = new Int32Array(count).fill(-1);
  const arcs: Arcs = {
    ofRow,
    endGpsS: [],
    constantM: [],
    clockM: new Float64Array(cells.length),
    stretch: new Int32Array(cells.length),
  };
  const lowestSine = Math.sin(LOW_LIMIT_DEG * RAD_PER_DEG);
  const levelM = new Float64Array(count);
  const sizes: number[] = [];
  const stretches = new Map<number, number>();
  for (const [index, cell] of cells.entries()) {
    const rows = [...cell].filter(
      (row) => model.up[row] >= lowestSine && !model.hasDoubtfulAttitude[row] && !model.isStray[row],
    );
    if (rows.length < 2) continue;
    for (const row of rows) levelM[row] = residualM(row);
    const follows = (row: number) => !sightings.slip[row] && ofRow[row - 1] >= 0;
    const stepsM = rows.filter(follows).map((row) => levelM[row] - levelM[row - 1]);
    const clockM = stepsM.length > 0 ? median(stepsM) : levelM[rows[0]];
    const gpsS = sightings.gpsS(cell[0]);
    let carried = 0;
    for (const row of rows) {
      levelM[row] -= clockM;
      const stepM = Math.abs(levelM[row] - levelM[row - 1]);
      if (follows(row) && stepM < toleranceM(model, row, gpsS - sightings.gpsS(row - 1), slackMPerS)) {
        ofRow[row] = ofRow[row - 1];
        carried++;
      } else ofRow[row] = arcs.constantM.push(levelM[row]) - 1;
      arcs.endGpsS[ofRow[row]] = gpsS;
      sizes[ofRow[row]] = (sizes[ofRow[row]] ?? 0) + 1;
    }
    const source = sightings.clockSource[cell[0]];
    if (carried < 2) stretches.set(source, index);
    arcs.clockM[index] = clockM;
    arcs.stretch[index] = stretches.get(source) ?? index;
  }
  for (let row = 0; row < count; row++) if (ofRow[row] >= 0 && sizes[ofRow[row]] < FEWEST_IN_ARC) ofRow[row] = -1;
  return arcs;
}
