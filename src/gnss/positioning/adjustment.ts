import { InputError } from "../../errors.js";
import { Skyline } from "./skyline.js";
import { type Nodes, SHARED_TERMS, TERMS, type Unknowns } from "./unknowns.js";

// What is assumed before the observations. All but the random walks and the loading are far too wide to matter.
const POSITION_SIGMA_M = 30;
const CONSTANT_SIGMA_M = 100;
const WET_DELAY = { meanM: 0.1, sigmaM: 0.3, walkMPerRootHour: 0.006 };
const GRADIENT = { meanM: 0, sigmaM: 0.002, walkMPerRootHour: 0.0005 };
const LOADING_SIGMA_M = 0.01;
const GIVEN_POSITION_SIGMA_M = 1e-5;

/** An equation that holds beforehand: Σ coefficient · unknown = value ± sigma. */
interface Constraint {
  indexes: number[];
  coefficients: number[];
  value: number;
  sigma: number;
}

const near = (index: number, value: number, sigma: number): Constraint => ({
  indexes: [index],
  coefficients: [1],
  value,
  sigma,
});

function randomWalk({ unknowns, stepS }: Nodes, { meanM, sigmaM, walkMPerRootHour }: typeof WET_DELAY): Constraint[] {
  return [...unknowns].map(([node, index], i, all) => {
    if (i === 0) return near(index, meanM, sigmaM);
    const [lastNode, lastIndex] = all[i - 1];
    const sigma = walkMPerRootHour * Math.sqrt(((node - lastNode) * stepS) / 3600);
    return { indexes: [lastIndex, index], coefficients: [-1, 1], value: 0, sigma };
  });
}

function constraints(unknowns: Unknowns, givenShiftM?: number[]): Constraint[] {
  const { model, position, loading, offsets } = unknowns;
  const positionSigmaM = givenShiftM ? GIVEN_POSITION_SIGMA_M : POSITION_SIGMA_M;
  return [
    ...randomWalk(unknowns.wetDelay, WET_DELAY),
    ...randomWalk(unknowns.eastGradient, GRADIENT),
    ...randomWalk(unknowns.northGradient, GRADIENT),
    ...[...unknowns.constants].filter((index) => index >= 0).map((index) => near(index, 0, CONSTANT_SIGMA_M)),
    ...model.transmitters.flatMap(({ sigmasM }) => sigmasM).map((sigmaM, i) => near(offsets + i, 0, sigmaM)),
    ...[0, 1].map((i) => near(loading + i, 0, LOADING_SIGMA_M)),
    ...[0, 1, 2].map((axis) => near(position + axis, givenShiftM?.[axis] ?? 0, positionSigmaM)),
  ];
}

function outline(unknowns: Unknowns, known: Constraint[], weights: Float64Array): Int32Array {
  const { constants, arcs, model } = unknowns;
  const firsts = Int32Array.from({ length: unknowns.count }, (_, index) => (index < unknowns.offsets ? index : 0));
  const couple = (indexes: number[]) => {
    const first = Math.min(...indexes);
    for (const index of indexes) firsts[index] = Math.min(firsts[index], first);
  };
  for (const { indexes } of known) couple(indexes);
  for (const cell of model.sightings.cells) {
    unknowns.equation(cell[0]);
    const indexes = [...unknowns.indexes.subarray(0, SHARED_TERMS)];
    for (const row of cell) if (weights[row] > 0) indexes.push(constants[arcs.ofRow[row]]);
    couple(indexes);
  }
  return firsts;
}

/** Adds every epoch's equations, with its receiver clock eliminated. */
function addObservations(unknowns: Unknowns, weights: Float64Array, normals: Skyline, right: Float64Array): void {
  const { arcs, model, indexes, coefficients } = unknowns;
  const most = SHARED_TERMS + (TERMS - SHARED_TERMS) * model.sightings.tracks.length;
  const [cellIndexes, sums] = [new Int32Array(most), new Float64Array(most)];
  for (const [index, cell] of model.sightings.cells.entries()) {
    let count = SHARED_TERMS;
    let sumWeight = 0;
    let sumM = 0;
    sums.fill(0);
    for (const row of cell) {
      const weight = weights[row];
      if (!(weight > 0)) continue;
      const residualM = unknowns.equation(row) - arcs.clockM[index] - arcs.constantM[arcs.ofRow[row]];
      normals.addOuter(indexes, coefficients, TERMS, weight);
      for (let term = 0; term < TERMS; term++) {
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
export function adjust(unknowns: Unknowns, weights: Float64Array, givenShiftM?: number[]): Adjustment {
  const known = constraints(unknowns, givenShiftM);
  const normals = new Skyline(outline(unknowns, known, weights));
  const right = new Float64Array(unknowns.count);
  addObservations(unknowns, weights, normals, right);
  for (const { indexes, coefficients, value, sigma } of known) {
    normals.addOuter(indexes, coefficients, indexes.length, sigma ** -2);
    for (const [i, index] of indexes.entries()) right[index] += (coefficients[i] * value) / sigma ** 2;
  }
  if (!normals.factorise()) throw new InputError("The phases above 10° give no solution. Check the observation files.");
  return { unknowns, values: normals.solve(right), normals };
}
