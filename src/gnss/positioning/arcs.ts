import { selectMedian } from "../../inversion/order.js";
import type { RangeModel } from "./range-model.js";
import { diffusionOf } from "./wander.js";

export const FEWEST_IN_ARC = 4;

/** The high sightings, in stretches of unbroken phase. */
export interface Arcs {
  /** By row; -1 for a row that takes no part in positioning. */
  ofRow: Int32Array;
  /** By arc: its first and last rows, and a first value of its constant. */
  firstRow: number[];
  lastRow: number[];
  constantM: number[];
  /** By cell: a first value of the receiver's clock; and a number that changes where no phase carries the clock over. */
  clockM: Float64Array;
  stretch: Int32Array;
}

/** How far a phase may step, against the other satellites, before that is called a slip. */
function toleranceM({ sightings, up }: RangeModel, row: number): number {
  const gapS = sightings.gpsS(row) - sightings.gpsS(row - 1);
  const isInterpolated = sightings.clockVarianceM2[row] + sightings.clockVarianceM2[row - 1] > 1e-5;
  const wander = sightings.wanderOf(row);
  const diffusionM2PerS =
    (isInterpolated ? sightings.clockDiffusionM2PerS[row] : 0) + (wander ? diffusionOf(wander) : 0);
  const phaseM = 0.04 + 0.008 / up[row];
  return Math.sqrt(phaseM * phaseM * Math.max(1, gapS / 60) + 25 * diffusionM2PerS * gapS);
}

/**
 * Follows the satellites from epoch to epoch. What all their residuals do together is the receiver's clock, jumps
 * included; what one does alone is a slip, also of the kind that leaves L1 − L2 unchanged.
 */
export function findArcs(model: RangeModel, residualsM: Float64Array): Arcs {
  const { sightings } = model;
  const { cells, count, tracks } = sightings;
  const ofRow = new Int32Array(count).fill(-1);
  const arcs: Arcs = {
    ofRow,
    firstRow: [],
    lastRow: [],
    constantM: [],
    clockM: new Float64Array(cells.length),
    stretch: new Int32Array(cells.length),
  };
  const levelM = new Float64Array(count);
  const [rows, stepsM] = [new Int32Array(tracks.length), new Float64Array(tracks.length)];
  const follows = (row: number) => !sightings.slip[row] && ofRow[row - 1] >= 0;
  const stretches = new Map<number, number>();
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    let rowCount = 0;
    let stepCount = 0;
    for (let i = 0; i < cell.length; i++) {
      if (!model.isHigh(cell[i])) continue;
      rows[rowCount++] = cell[i];
      if (follows(cell[i])) stepsM[stepCount++] = residualsM[cell[i]] - levelM[cell[i] - 1];
    }
    if (rowCount < 2) continue;
    const clockM = stepCount > 0 ? selectMedian(stepsM, stepCount) : residualsM[rows[0]];
    let carried = 0;
    for (let i = 0; i < rowCount; i++) {
      const row = rows[i];
      levelM[row] = residualsM[row] - clockM;
      if (follows(row) && Math.abs(levelM[row] - levelM[row - 1]) < toleranceM(model, row)) {
        ofRow[row] = ofRow[row - 1];
        carried++;
      } else {
        ofRow[row] = arcs.constantM.push(levelM[row]) - 1;
        arcs.firstRow.push(row);
      }
      arcs.lastRow[ofRow[row]] = row;
    }
    const { reference } = sightings.supplyOf(cell[0]);
    if (carried < 2) stretches.set(reference, index);
    arcs.clockM[index] = clockM;
    arcs.stretch[index] = stretches.get(reference) ?? index;
  }
  for (const [arc, first] of arcs.firstRow.entries())
    if (arcs.lastRow[arc] + 1 - first < FEWEST_IN_ARC) ofRow.fill(-1, first, arcs.lastRow[arc] + 1);
  return arcs;
}
