// What is assumed before the observations. All but the random walks, the offsets and the loading are far too wide to matter.
import type { Nodes, Unknowns } from "./unknowns.js";
import { DRIFT_KEPT, driftMPerStep, NODE_STEP_S, STEPS_IN_DRIFT } from "./wander.js";

const POSITION_SIGMA_M = 30;
const CONSTANT_SIGMA_M = 100;
export const WET_DELAY = { meanM: 0.1, sigmaM: 0.3, walkMPerRootHour: 0.006 };
const GRADIENT = { meanM: 0, sigmaM: 0.002, walkMPerRootHour: 0.0005 };
/** Of the main wave: all of it, or what a BLQ table leaves. */
export const LOADING_SIGMAS_M = { unmodelled: 0.01, modelled: 0.002 };
const GIVEN_POSITION_SIGMA_M = 1e-5;

/** An equation that holds beforehand: Σ coefficient · unknown = value ± sigma. */
export interface Constraint {
  indexes: number[];
  coefficients: number[];
  value: number;
  sigma: number;
}

export const near = (index: number, value: number, sigma: number): Constraint => ({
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

/** The air's and the arcs'. @param diffusionM2PerS of a row whose range wanders. */
export function passingConstraints(unknowns: Unknowns, diffusionM2PerS: (row: number) => number): Constraint[] {
  const all = [
    ...randomWalk(unknowns.wetDelay, WET_DELAY),
    ...randomWalk(unknowns.eastGradient, GRADIENT),
    ...randomWalk(unknowns.northGradient, GRADIENT),
  ];
  for (const [arc, own] of unknowns.ofArc.entries()) {
    if (!own) continue;
    const [{ levels, drifts }, row] = [own, unknowns.arcs.firstRow[arc]];
    all.push(near(levels[0], 0, CONSTANT_SIGMA_M));
    const wander = unknowns.model.sightings.wanderOf(row);
    if (!wander) continue;
    const [stepSigmaM, driftSigmaM] = [Math.sqrt(diffusionM2PerS(row) * NODE_STEP_S), driftMPerStep(wander)];
    for (let step = 0; step + 1 < levels.length; step++) {
      const indexes = [levels[step], levels[step + 1], drifts[Math.floor(step / STEPS_IN_DRIFT)]];
      all.push({ indexes, coefficients: [-1, 1, -1], value: 0, sigma: stepSigmaM });
    }
    all.push(near(drifts[0], 0, driftSigmaM));
    const sigma = driftSigmaM * Math.sqrt(1 - DRIFT_KEPT ** 2);
    for (let i = 1; i < drifts.length; i++)
      all.push({ indexes: [drifts[i - 1], drifts[i]], coefficients: [-DRIFT_KEPT, 1], value: 0, sigma });
  }
  return all;
}

/** The station's and the satellites' antennas', where nothing is known from before. */
export function lastingConstraints({ model, offsets, loading, position }: Unknowns) {
  const loadingSigmaM = LOADING_SIGMAS_M[model.equipment.loading ? "modelled" : "unmodelled"];
  return {
    /** By track. */
    offsets: model.transmitters.map(({ sigmasM }, track) =>
      offsets[track] < 0 ? [] : sigmasM.map((sigmaM, axis) => near(offsets[track] + axis, 0, sigmaM)),
    ),
    station: [
      ...[0, 1].map((i) => near(loading + i, 0, loadingSigmaM)),
      ...[0, 1, 2].map((axis) => near(position + axis, 0, POSITION_SIGMA_M)),
    ],
  };
}

/** Holds the antenna at a shift, east, north and up, from the model's site. */
export const heldAt = ({ position }: Unknowns, shiftM: number[]): Constraint[] =>
  shiftM.map((valueM, axis) => near(position + axis, valueM, GIVEN_POSITION_SIGMA_M));
