import { InputError } from "../../errors.js";
import type { Constraint } from "./constraints.js";
import { Skyline } from "./skyline.js";
import { MOST_TERMS, SHARED_TERMS, type Unknowns } from "./unknowns.js";

/** The first column of each row of the normal equations. It holds for any weights and any constraints on what lasts. */
export function outline(unknowns: Unknowns, passing: Constraint[]): Int32Array {
  const { arcs, model, ofArc } = unknowns;
  const firsts = Int32Array.from({ length: unknowns.count }, (_, index) => (index < unknowns.loading ? index : 0));
  const couple = (indexes: number[]) => {
    const first = Math.min(...indexes);
    for (const index of indexes) firsts[index] = Math.min(firsts[index], first);
  };
  for (const { indexes } of passing) couple(indexes);
  // All that is seen between two nodes is taken to be coupled, as nearly all of it is.
  let [node, seen] = [Number.NaN, [] as number[]];
  const lastNodes = new Float64Array(ofArc.length);
  for (const cell of model.sightings.cells) {
    unknowns.equation(cell[0]);
    if (unknowns.node !== node) {
      couple(seen);
      [node, seen] = [unknowns.node, [...unknowns.indexes.subarray(0, SHARED_TERMS)]];
    }
    for (let i = 0; i < cell.length; i++) {
      const arc = arcs.ofRow[cell[i]];
      if (arc < 0 || lastNodes[arc] === node) continue;
      lastNodes[arc] = node;
      unknowns.equation(cell[i]);
      seen.push(...unknowns.indexes.subarray(SHARED_TERMS, unknowns.termCount));
    }
  }
  couple(seen);
  return firsts;
}

/** Adds every epoch's equations, with its receiver clock eliminated. */
function addObservations(unknowns: Unknowns, weights: Float32Array, normals: Skyline, right: Float64Array): void {
  const { arcs, model, indexes, coefficients } = unknowns;
  const { cells, tracks } = model.sightings;
  const most = SHARED_TERMS + (MOST_TERMS - SHARED_TERMS) * tracks.length;
  const [cellIndexes, sums] = [new Int32Array(most), new Float64Array(most)];
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    let count = SHARED_TERMS;
    let sumWeight = 0;
    let sumM = 0;
    sums.fill(0);
    for (let i = 0; i < cell.length; i++) {
      const row = cell[i];
      const weight = weights[row];
      if (!(weight > 0)) continue;
      const residualM = unknowns.equation(row) - arcs.clockM[index] - arcs.constantM[arcs.ofRow[row]];
      normals.addOuter(indexes, coefficients, unknowns.termCount, weight);
      for (let term = 0; term < unknowns.termCount; term++) {
        const place = term < SHARED_TERMS ? term : count++;
        cellIndexes[place] = indexes[term];
        sums[place] += weight * coefficients[term];
        right[indexes[term]] += weight * coefficients[term] * residualM;
      }
      sumWeight += weight;
      sumM += weight * residualM;
    }
    if (sumWeight === 0) continue;
    normals.addOuter(cellIndexes, sums, count, -1 / sumWeight);
    for (let place = 0; place < count; place++) right[cellIndexes[place]] -= (sums[place] * sumM) / sumWeight;
  }
}

export interface Adjustment {
  unknowns: Unknowns;
  values: Float64Array;
  /** Factorised. */
  normals: Skyline;
}

/** Weighted least squares over all the epochs at once, so that the first is as well determined as the last. */
export function adjust(unknowns: Unknowns, firsts: Int32Array, weights: Float32Array, known: Constraint[]): Adjustment {
  const normals = new Skyline(firsts);
  const right = new Float64Array(unknowns.count);
  addObservations(unknowns, weights, normals, right);
  // One kind of array keeps the innermost loop fast.
  const [ownIndexes, ownCoefficients] = [new Int32Array(MOST_TERMS), new Float64Array(MOST_TERMS)];
  for (const { indexes, coefficients, value, sigma } of known) {
    for (let i = 0; i < indexes.length; i++) {
      ownIndexes[i] = indexes[i];
      ownCoefficients[i] = coefficients[i];
      right[indexes[i]] += (coefficients[i] * value) / (sigma * sigma);
    }
    normals.addOuter(ownIndexes, ownCoefficients, indexes.length, 1 / (sigma * sigma));
  }
  if (!normals.factorise()) throw new InputError("The phases above 10° give no solution. Check the observation files.");
  return { unknowns, values: normals.solve(right), normals };
}
