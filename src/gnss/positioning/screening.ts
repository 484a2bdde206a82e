// Before any solution: which satellites do not fit their orbits, and the station to a decimetre. Medians and the steps of
// the phase from epoch to epoch need no arcs, and are unmoved by a bad satellite or a slip.
import { median, robustSigma } from "../../inversion/statistics.js";
import { selectMedian } from "../series.js";
import type { RangeModel } from "./range-model.js";
import { Skyline } from "./skyline.js";
import { diffusionOf } from "./wander.js";

/** Air and ionosphere together never add this much to a code. */
const WORST_CODE_MISFIT_M = 1000;
/** A receiver may lock falsely for a moment. */
const USUAL_STRAYS = 10;
const [MOST_CELLS, ROUNDS] = [240, 5];
const TERMS = [0, 1, 2, 3];
/** East, north, up and the wet delay. */
const PRIOR_SIGMAS_M = [10, 10, 10, 0.2];
const LEAST_STEP_SIGMA_M = 0.003;
/** A range that runs off by this much in a spell, beside what air and clock may do, is adrift: 1.5 m an hour. */
const [SPELL_S, FEWEST_STEPS, DRIFT_M] = [600, 3, 0.25];
const WET_DELAY_SWING_M = 0.15;
/** Along the line of sight a manoeuvre may hide for a while, so the whole of a satellite's visit goes. */
const DRIFT_REACH_S = 6 * 3600;
/** Where more of the satellites seem adrift, the fault is the station's. */
export const LARGEST_BAD_SHARE = 1 / 3;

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

/** East, north, up and the wet delay, by least squares that give less weight to wild steps at each round. */
function fitSteps(model: RangeModel): Float64Array {
  const { sightings, east, north, up, wetMapping } = model;
  const stride = Math.ceil(sightings.cells.length / MOST_CELLS);
  const cells = sightings.cells
    .filter((_, i) => i % stride === 0)
    .map((cell) => [...cell].filter((row) => hasStep(model, row)))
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
  for (let round = 0; round < ROUNDS; round++) {
    const misfitsM = cells.map((rows) => {
      const stepsM = rows.map((row) => levelM(model, row, x) - levelM(model, row - 1, x));
      const clockM = median(stepsM);
      return stepsM.map((stepM) => stepM - clockM);
    });
    const sigmaM = Math.max(LEAST_STEP_SIGMA_M, robustSigma(misfitsM.flat()) || 0);
    const [normals, right] = [
      new Skyline(new Int32Array(TERMS.length)),
      x.map((valueM, k) => -valueM / PRIOR_SIGMAS_M[k] ** 2),
    ];
    for (const k of TERMS) normals.addOuter([k], [1], 1, PRIOR_SIGMAS_M[k] ** -2);
    for (const [index, cellM] of misfitsM.entries()) {
      const sums = new Float64Array(TERMS.length);
      let [sumWeight, sumM] = [0, 0];
      for (let i = 0; i < cellM.length; i++) {
        const weight = 1 / (sigmaM * sigmaM + (cellM[i] * cellM[i]) / 4);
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
    if (normals.factorise()) x = normals.solve(right).map((stepM, k) => x[k] + stepM);
  }
  return x;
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

/** By track: the times of the spells in which it drifts. One alone may be chance, and is dropped. */
function driftTimesS(model: RangeModel, levelsM: Float64Array): number[][] {
  const { sightings, wetMapping } = model;
  const rates = ratesMPerS(model, levelsM);
  const timesS = sightings.tracks.map((): number[] => []);
  for (let row = 1, first = 1; row < sightings.count; row++) {
    if (Number.isNaN(rates[row])) first = row + 1;
    const spanS = sightings.gpsS(row) - sightings.gpsS(first - 1);
    if (spanS < SPELL_S || row + 1 - first < FEWEST_STEPS) continue;
    const wander = sightings.wanderOf(row);
    const diffusionM2PerS = wander ? 4 * diffusionOf(wander) : sightings.clockDiffusionM2PerS[row];
    const airM = WET_DELAY_SWING_M * Math.abs(wetMapping[row] - wetMapping[first - 1]);
    const limitM = (DRIFT_M * spanS) / SPELL_S + airM + 4 * Math.sqrt(diffusionM2PerS * spanS);
    if (Math.abs(median(rates.subarray(first, row + 1))) * spanS > limitM)
      timesS[sightings.track[row]].push(sightings.gpsS(row));
    first = row + 1;
  }
  return timesS.map((all) =>
    all.filter((timeS, i) => timeS - all[i - 1] < DRIFT_REACH_S || all[i + 1] - timeS < DRIFT_REACH_S),
  );
}

/** Marks the model's strays. */
export function screen(model: RangeModel): Screening {
  const { sightings, isStray } = model;
  const strays = markStrays(model);
  const x = fitSteps(model);
  const levelsM = new Float64Array(sightings.count);
  for (let row = 0; row < sightings.count; row++) levelsM[row] = levelM(model, row, x);
  const timesS = driftTimesS(model, levelsM);
  const adrift = sightings.tracks.filter((_, track) => timesS[track].length > 0).map(({ satellite }) => satellite);
  if (adrift.length === 0 || adrift.length > LARGEST_BAD_SHARE * sightings.tracks.length)
    return { levelsM, strays, adrift: [] };
  for (let row = 0; row < sightings.count; row++)
    if (timesS[sightings.track[row]].some((timeS) => Math.abs(timeS - sightings.gpsS(row)) < DRIFT_REACH_S))
      isStray[row] = 1;
  return { levelsM, strays, adrift };
}
