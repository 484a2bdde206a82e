import { InputError } from "../../errors.js";
import { type Adjustment, adjust, outline } from "./adjustment.js";
import { findArcs } from "./arcs.js";
import { type Constraint, lastingConstraints, passingConstraints } from "./constraints.js";
import { Errors } from "./errors.js";
import { LOW_LIMIT_DEG, type RangeModel } from "./range-model.js";
import { culprit, LARGEST_BAD_SHARE } from "./screening.js";
import { Unknowns } from "./unknowns.js";
import { driftMPerStep, NODE_STEP_S } from "./wander.js";

/** Errors last five minutes, so a solution takes one epoch in this long; one that only learns the errors takes fewer. */
const [STEP_S, ROUGH_STEP_S] = [60, 150];
const MOST_REWEIGHTINGS = 8;
/** Over this misfit a culprit is looked for; and it is one if the misfit falls by this factor without it. */
const [SUSPICIOUS_MISFIT, TELLING_GAIN] = [1.5, 2];
/** A clock from fewer satellites cannot be checked. */
const FEWEST_FOR_CLOCK = 3;
/** Over the time that a pass takes from the horizon to 10°, a drift counts as a random walk that goes as far. */
export const PASS_S = 1500;

/** The receiver's clock, by cell, and how the phases fit. */
interface Fit {
  /** NaN where it is not known. It holds an arbitrary constant in each of the arcs' stretches. */
  clockM: Float64Array;
  clockVarianceM2: Float64Array;
  /** By row. */
  residualM: Float64Array;
  residualRmsM: number;
  /** The same in units of the expected error. */
  misfit: number;
}

export interface Solution extends Adjustment, Fit {
  /** How fast the variance of a low row's path grows, by the wander of its own range and of those that give the clock. */
  wanderM2PerS(row: number, cell: number): number;
}

function fitClock({ unknowns, values }: Adjustment, { expectedM2, factors }: Errors, withoutTrack = -1): Fit {
  const { arcs, model } = unknowns;
  const { cells, count, track } = model.sightings;
  const clockM = new Float64Array(cells.length).fill(Number.NaN);
  const clockVarianceM2 = new Float64Array(cells.length);
  const residualM = new Float64Array(count);
  let sumM2 = 0;
  let sumSquares = 0;
  let rowCount = 0;
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    let sumM = 0;
    let sumWeight = 0;
    const countBefore = rowCount;
    for (let i = 0; i < cell.length; i++) {
      const row = cell[i];
      if (arcs.ofRow[row] < 0 || track[row] === withoutTrack) continue;
      residualM[row] = unknowns.unexplainedM(row, values) - arcs.clockM[index] - arcs.constantM[arcs.ofRow[row]];
      const weight = 1 / (factors[row] * expectedM2[row]);
      sumM += weight * residualM[row];
      sumWeight += weight;
      rowCount++;
    }
    for (let i = 0; i < cell.length; i++) {
      const row = cell[i];
      if (arcs.ofRow[row] < 0 || track[row] === withoutTrack) continue;
      residualM[row] -= sumM / sumWeight;
      sumM2 += residualM[row] * residualM[row];
      sumSquares += (residualM[row] * residualM[row]) / expectedM2[row];
    }
    if (rowCount - countBefore < FEWEST_FOR_CLOCK) continue;
    clockM[index] = arcs.clockM[index] + sumM / sumWeight;
    clockVarianceM2[index] = 1 / sumWeight;
  }
  if (withoutTrack < 0 && !clockM.some(Number.isFinite)) {
    throw new InputError(
      `No epoch has ${FEWEST_FOR_CLOCK} satellites above ${LOW_LIMIT_DEG}° whose phase is unbroken and fits the orbits. ` +
        "Supply a longer span of observations, from an antenna that stood still.",
    );
  }
  return {
    clockM,
    clockVarianceM2,
    residualM,
    residualRmsM: Math.sqrt(sumM2 / rowCount),
    misfit: Math.sqrt(sumSquares / rowCount),
  };
}

/** Float precise point positioning on the phases above 10°. Setting it up learns the errors; it can then be solved under any prior. */
export class Positioner {
  readonly unknowns: Unknowns;
  /** What is assumed of the station and the satellites' antennas when nothing is known of them. */
  readonly unaided: Constraint[];
  /** Satellites that were left out for their scatter. */
  readonly misfits: string[] = [];
  private errors: Errors;
  private readonly firsts: Int32Array;

  /** @param levelsM from the screening. */
  constructor(model: RangeModel, levelsM: Float64Array) {
    const { sightings } = model;
    this.unknowns = new Unknowns(model, findArcs(model, levelsM));
    this.errors = new Errors(this.unknowns);
    this.firsts = outline(this.unknowns, passingConstraints(this.unknowns, this.errors.diffusionM2PerS));
    const { offsets, station } = lastingConstraints(this.unknowns);
    this.unaided = [...offsets.flat(), ...station];
    // One bad satellite spoils the others' residuals, so they are judged again without it.
    for (let worst = this.learnErrors(); worst !== undefined; worst = this.learnErrors()) {
      if (this.misfits.length + 1 > LARGEST_BAD_SHARE * sightings.tracks.length) break;
      this.misfits.push(sightings.tracks[worst].satellite);
      const [first, end] = [
        sightings.track.indexOf(worst),
        sightings.track.subarray(0, sightings.count).lastIndexOf(worst) + 1,
      ];
      model.isStray.fill(1, first, end);
      this.unknowns.arcs.ofRow.fill(-1, first, end);
      this.errors = new Errors(this.unknowns);
    }
  }

  solve(lasting: Constraint[]): Solution {
    const adjustment = this.adjust(this.errors.weights(STEP_S), lasting);
    return { ...adjustment, ...fitClock(adjustment, this.errors), wanderM2PerS: this.wanderM2PerS };
  }

  /** From the observations between two times alone. */
  solveBetween(fromGpsS: number, untilGpsS: number, lasting: Constraint[]): Adjustment {
    const { sightings } = this.unknowns.model;
    const isInside = (row: number) => sightings.gpsS(row) >= fromGpsS && sightings.gpsS(row) < untilGpsS;
    return this.adjust(
      this.errors.weights(STEP_S).map((weight, row) => (isInside(row) ? weight : 0)),
      lasting,
    );
  }

  /** Returns a track that does not fit its orbit and clock, if there is one. */
  private learnErrors(): number | undefined {
    const { sightings } = this.unknowns.model;
    let [firstMisfit, misfit] = [0, 0];
    for (let round = 0, isSettled = false; round < MOST_REWEIGHTINGS && !isSettled; round++) {
      const rough = this.adjust(this.errors.weights(ROUGH_STEP_S), this.unaided);
      const fit = fitClock(rough, this.errors);
      [firstMisfit, misfit] = [firstMisfit || fit.misfit, fit.misfit];
      isSettled = this.errors.learn(rough, fit.residualM);
    }
    const hopeless = this.errors.hopeless();
    if (hopeless === undefined && misfit < SUSPICIOUS_MISFIT) return undefined;
    const fresh = new Errors(this.unknowns);
    const weights = fresh.weights(ROUGH_STEP_S);
    const best = culprit(this.errors.trackFactors, (track) => {
      const rough = this.adjust(
        weights.map((weight, row) => (sightings.track[row] === track ? 0 : weight)),
        this.unaided,
        fresh,
      );
      return fitClock(rough, fresh, track).misfit;
    });
    return best.misfit < Math.max(firstMisfit, misfit) / TELLING_GAIN ? best.track : hopeless;
  }

  private adjust(weights: Float32Array, lasting: Constraint[], errors = this.errors): Adjustment {
    const passing = passingConstraints(this.unknowns, errors.diffusionM2PerS);
    return adjust(this.unknowns, this.firsts, weights, passing.concat(lasting));
  }

  private readonly wanderM2PerS = (row: number, cell: number): number => {
    const { arcs, model } = this.unknowns;
    const ownM2PerS = (of: number) => {
      const wander = model.sightings.wanderOf(of);
      return wander ? this.errors.diffusionM2PerS(of) + (driftMPerStep(wander) / NODE_STEP_S) ** 2 * PASS_S : 0;
    };
    const weight = model.sightings.cells[cell].reduce(
      (sum, high) => sum + (arcs.ofRow[high] < 0 ? 0 : 1 / ownM2PerS(high)),
      0,
    );
    return ownM2PerS(row) + 1 / weight;
  };
}
