// Before any solution: which satellites do not fit their orbits, and the station to a decimetre. Medians and the steps of
// the phase from epoch to epoch need no arcs, and are unmoved by a bad satellite or a slip.

import { selectMedian } from "../../inversion/order.js";
import { median, robustSigma } from "../../inversion/statistics.js";
import type { RangeModel } from "./range-model.js";
import { Skyline } from "./skyline.js";
import { diffusionOf } from "./wander.js";

/** Air and ionosphere together never add this much to a code. */
const WORST_CODE_MISFIT_M = 1000;
/** A receiver may lock falsely for a moment. */
const USUAL_STRAYS = 10;
const [MOST_CELLS, MOST_ROUNDS, SETTLED_M] = [240, 20, 0.1];
const TERMS = [0, 1, 2, 3];
/** East, north, up and the wet delay. */
const PRIOR_SIGMAS_M = [30, 30, 30, 0.2];
const LEAST_STEP_SIGMA_M = 0.003;
/** A range that runs off by this much in a spell, beside what air and clock may do, is adrift: 1.5 m an hour. */
const [SPELL_S, FEWEST_STEPS, DRIFT_M] = [600, 3, 0.25];
const WET_DELAY_SWING_M = 0.15;
/** Along the line of sight a manoeuvre may hide for a while, so the whole of a satellite's visit goes. */
const DRIFT_REACH_S = 6 * 3600;
/** Where more of the satellites seem adrift, the fault is the station's. */
export const LARGEST_BAD_SHARE = 1 / 3;
const MOST_SUSPECTS = 8;

/**
 * Of the tracks that fit worst, the one without which the rest fit best. The worst is often not it: a satellite overhead
 * drags the solution along, and the others seem to be at fault.
 */
export function culprit(
  misfits: ArrayLike<number>,
  misfitWithout: (track: number) => number,
): { track: number; misfit: number } {
  const suspects = Array.from(misfits, (_, track) => track)
    .sort((a, b) => misfits[b] - misfits[a])
    .slice(0, MOST_SUSPECTS);
  return suspects
    .map((track) => ({ track, misfit: misfitWithout(track) }))
    .reduce((best, other) => (other.misfit < best.misfit ? other : best));
}

export interface Screening {
  /** By high row: the residual after a rough position and a constant wet delay. */
  levelsM: Float64Array;
  /** Satellites whose code is far from the orbit: the receiver and the orbit file mean different ones. */
  strays: string[];
  /** Satellites whose phase runs away from the orbit and clock. */
  adrift: string[];
}

function markStrays({ sightings, residualM, isStray }: RangeModel): string[] {
  const { tracks, phaseM, codeM } = sightings;
  const [codesM, counts] = [new Float64Array(tracks.length), new Int32Array(tracks.length)];
  for (const cell of sightings.cells) {
    for (let i = 0; i < cell.length; i++) codesM[i] = residualM[cell[i]] - phaseM[cell[i]] + codeM[cell[i]];
    const clockM = selectMedian(codesM, cell.length);
    for (let i = 0; i < cell.length; i++) {
      const row = cell[i];
      isStray[row] = Number(Math.abs(residualM[row] - phaseM[row] + codeM[row] - clockM) > WORST_CODE_MISFIT_M);
      counts[sightings.track[row]] += isStray[row];
    }
  }
  return tracks.filter((_, track) => counts[track] > USUAL_STRAYS).map(({ satellite }) => satellite);
}

const hasStep = (model: RangeModel, row: number): boolean =>
  !model.sightings.slip[row] && model.isHigh(row) && model.isHigh(row - 1);

const levelM = ({ wetResidualM, east, north, up, wetMapping }: RangeModel, row: number, x: Float64Array): number =>
  wetResidualM[row] + east[row] * x[0] + north[row] * x[1] + up[row] * x[2] - wetMapping[row] * x[3];

/** East, north, up and the wet delay, by least squares that give less weight to wild steps and satellites at each round. */
function fitSteps(model: RangeModel, withoutTrack = -1) {
  const { sightings, east, north, up, wetMapping } = model;
  const stride = Math.ceil(sightings.cells.length / MOST_CELLS);
  const cells = sightings.cells
    .filter((_, i) => i % stride === 0)
    .map((cell) => [...cell].filter((row) => sightings.track[row] !== withoutTrack && hasStep(model, row)))
    .filter(({ length }) => length > 2);
  const slopes = cells.map((rows) =>
    rows.map((row) => [
      east[row - 1] - east[row],
      north[row - 1] - north[row],
      up[row - 1] - up[row],
      wetMapping[row] - wetMapping[row - 1],
    ]),
  );
  let x: Float64Array = new Float64Array(TERMS.length);
  let byTrack: number[][] = [];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const misfitsM = cells.map((rows) => {
      const stepsM = rows.map((row) => levelM(model, row, x) - levelM(model, row - 1, x));
      const clockM = median(stepsM);
      return stepsM.map((stepM) => stepM - clockM);
    });
    byTrack = sightings.tracks.map((): number[] => []);
    for (const [index, rows] of cells.entries())
      for (let i = 0; i < rows.length; i++) byTrack[sightings.track[rows[i]]].push(misfitsM[index][i]);
    const usualM = Math.max(LEAST_STEP_SIGMA_M, robustSigma(byTrack.flat()) || 0);
    const sigmasM = byTrack.map((ownM) => Math.max(usualM, robustSigma(ownM)));
    const [normals, right] = [
      new Skyline(new Int32Array(TERMS.length)),
      x.map((valueM, k) => -valueM / PRIOR_SIGMAS_M[k] ** 2),
    ];
    for (const k of TERMS) normals.addOuter([k], [1], 1, PRIOR_SIGMAS_M[k] ** -2);
    for (const [index, cellM] of misfitsM.entries()) {
      const sums = new Float64Array(TERMS.length);
      let [sumWeight, sumM] = [0, 0];
      for (let i = 0; i < cellM.length; i++) {
        const weight = 1 / (sigmasM[sightings.track[cells[index][i]]] ** 2 + cellM[i] ** 2 / 4);
        normals.addOuter(TERMS, slopes[index][i], TERMS.length, weight);
        for (let k = 0; k < TERMS.length; k++) {
          right[k] += weight * slopes[index][i][k] * cellM[i];
          sums[k] += weight * slopes[index][i][k];
        }
        sumWeight += weight;
        sumM += weight * cellM[i];
      }
      normals.addOuter(TERMS, sums, TERMS.length, -1 / sumWeight);
      for (const k of TERMS) right[k] -= (sums[k] * sumM) / sumWeight;
    }
    if (!normals.factorise()) break;
    const stepM = normals.solve(right);
    x = x.map((valueM, k) => valueM + stepM[k]);
    if (Math.hypot(...stepM) < SETTLED_M) break;
  }
  const misfitsM = byTrack.map((ownM) => ownM.reduce((sum, valueM) => sum + Math.abs(valueM), 0));
  return { x, misfitsM, misfitM: misfitsM.reduce((sum, valueM) => sum + valueM) / byTrack.flat().length };
}

/** By row: the rate of the level against that of the other satellites; NaN where it has no step. */
function ratesMPerS(model: RangeModel, levelsM: Float64Array): Float32Array {
  const { sightings } = model;
  const rates = new Float32Array(sightings.count).fill(Number.NaN);
  const [rows, stepsM] = [new Int32Array(sightings.tracks.length), new Float64Array(sightings.tracks.length)];
  for (const cell of sightings.cells) {
    let count = 0;
    for (let i = 0; i < cell.length; i++) {
      const row = cell[i];
      if (!hasStep(model, row) || sightings.epoch[row - 1] !== sightings.epoch[row] - 1) continue;
      rows[count] = row;
      stepsM[count++] = levelsM[row] - levelsM[row - 1];
    }
    if (count < 4) continue;
    const clockM = selectMedian(stepsM, count);
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      rates[row] = (levelsM[row] - levelsM[row - 1] - clockM) / (sightings.gpsS(row) - sightings.gpsS(row - 1));
    }
  }
  return rates;
}

/** The tracks that drift, with the times of those spells and by how many limits in the median. One spell alone may be chance. */
function findDrifts(model: RangeModel, levelsM: Float64Array): { track: number; timesS: number[]; excess: number }[] {
  const { sightings, wetMapping } = model;
  const rates = ratesMPerS(model, levelsM);
  const spells = sightings.tracks.map((): { gpsS: number; excess: number }[] => []);
  for (let row = 1, first = 1; row < sightings.count; row++) {
    if (Number.isNaN(rates[row])) first = row + 1;
    const spanS = sightings.gpsS(row) - sightings.gpsS(first - 1);
    if (spanS < SPELL_S || row + 1 - first < FEWEST_STEPS) continue;
    const wander = sightings.wanderOf(row);
    const diffusionM2PerS = wander ? 4 * diffusionOf(wander) : sightings.clockDiffusionM2PerS[row];
    const airM = WET_DELAY_SWING_M * Math.abs(wetMapping[row] - wetMapping[first - 1]);
    const limitM = (DRIFT_M * spanS) / SPELL_S + airM + 4 * Math.sqrt(diffusionM2PerS * spanS);
    const excess = (Math.abs(median(rates.subarray(first, row + 1))) * spanS) / limitM;
    if (excess > 1) spells[sightings.track[row]].push({ gpsS: sightings.gpsS(row), excess });
    first = row + 1;
  }
  return spells.flatMap((all, track) => {
    const own = all.filter((spell) =>
      all.some((other) => other !== spell && Math.abs(other.gpsS - spell.gpsS) < DRIFT_REACH_S),
    );
    return own.length > 0
      ? [{ track, timesS: own.map(({ gpsS }) => gpsS), excess: median(own.map(({ excess }) => excess)) }]
      : [];
  });
}

/** Marks the model's strays. */
export function screen(model: RangeModel): Screening {
  const { sightings, isStray } = model;
  const strays = markStrays(model);
  const levelsM = new Float64Array(sightings.count);
  const before = isStray.slice();
  const adrift: string[] = [];
  const driftsUnder = (x: Float64Array) => {
    for (let row = 0; row < sightings.count; row++) levelsM[row] = levelM(model, row, x);
    return findDrifts(model, levelsM).sort((a, b) => b.excess - a.excess);
  };
  for (let mayBlame = true; ; ) {
    const fit = fitSteps(model);
    const drifts = driftsUnder(fit.x);
    if (drifts.length === 0 || !mayBlame)
      return { levelsM, strays: strays.filter((name) => !adrift.includes(name)), adrift: [...new Set(adrift)] };
    const { track } = culprit(fit.misfitsM, (without) => fitSteps(model, without).misfitM);
    const worst = driftsUnder(fitSteps(model, track).x).find((drift) => drift.track === track) ?? drifts[0];
    mayBlame = adrift.push(sightings.tracks[worst.track].satellite) <= LARGEST_BAD_SHARE * sightings.tracks.length;
    if (!mayBlame) {
      isStray.set(before);
      adrift.length = 0;
      continue;
    }
    const isNear = (row: number) => worst.timesS.some((timeS) => Math.abs(timeS - sightings.gpsS(row)) < DRIFT_REACH_S);
    for (let row = 0; row < sightings.count; row++)
      if (sightings.track[row] === worst.track && isNear(row)) isStray[row] = 1;
  }
}
