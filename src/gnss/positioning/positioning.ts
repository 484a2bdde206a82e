import { InputError } from "../../errors.js";
import { type Adjustment, adjust } from "./adjustment.js";
import { type Arcs, findArcs, LOW_LIMIT_DEG } from "./arcs.js";
import type { RangeModel } from "./range-model.js";
import { Unknowns } from "./unknowns.js";

/** Multipath, eddies and orbit errors last about this long, so denser epochs are not independent. */
const CORRELATION_S = 300;
/** Before the first solution, an error of metres in the position still moves the residuals this fast. */
const FIRST_SLACK_M_PER_S = 0.01;
/** The first solution only has to quieten the residuals, and takes one epoch in this long. */
const ROUGH_STEP_S = 150;
const MOST_REWEIGHTINGS = 4;
/** The growth of a satellite's variance in one round, under which another round is not worth its time. */
const SETTLED_GROWTH = 3;
const OUTLIER_SIGMAS = 3;
/** A clock from fewer satellites cannot be checked. */
const FEWEST_FOR_CLOCK = 3;

/** Of the ionosphere-free phase of a geodetic receiver. */
const phaseVarianceM2 = (sine: number): number => 0.005 ** 2 + (0.003 / sine) ** 2;

/** The receiver's clock, by cell, and how the phases fit. */
export interface Fit {
  /** NaN where it is not known. It holds an arbitrary constant in each of the arcs' stretches. */
  clockM: Float64Array;
  clockVarianceM2: Float64Array;
  /** By row. */
  residualM: Float64Array;
  residualRmsM: number;
  /** The same in units of the expected error. */
  misfit: number;
}

export interface Solution extends Adjustment, Fit {}

/** The errors of the sightings, learnt from the residuals: each satellite's scatter, and single outliers. */
class Errors {
  /** By row: the factor on its expected variance. */
  private readonly factors: Float64Array;
  private trackFactors: Float64Array;

  constructor(
    private readonly model: RangeModel,
    private readonly arcs: Arcs,
  ) {
    this.factors = new Float64Array(model.sightings.count).fill(1);
    this.trackFactors = new Float64Array(model.sightings.tracks.length).fill(1);
  }

  expectedM2(row: number): number {
    return phaseVarianceM2(this.model.up[row]) + this.model.sightings.clockVarianceM2[row];
  }

  varianceM2(row: number): number {
    return this.factors[row] * this.expectedM2(row);
  }

  /** Each variance is multiplied by the number of epochs that share the error, which makes the formal errors real. */
  weights(): Float64Array {
    const { sightings, up } = this.model;
    const { stepS } = sightings.timeline;
    return this.factors.map((factor, row) => {
      if (this.arcs.ofRow[row] < 0) return 0;
      const phaseM2 = phaseVarianceM2(up[row]) * Math.max(1, CORRELATION_S / stepS);
      const clockM2 = sightings.clockVarianceM2[row] * Math.max(1, sightings.clockStepS[row] / 2 / stepS);
      return 1 / (factor * (phaseM2 + clockM2));
    });
  }

  /** Returns whether the errors have settled. */
  learn(residualM: Float64Array): boolean {
    const { track, tracks } = this.model.sightings;
    const [sums, counts] = [new Float64Array(tracks.length), new Float64Array(tracks.length)];
    const squares = residualM.map((valueM, row) => valueM ** 2 / this.expectedM2(row));
    for (let row = 0; row < squares.length; row++) {
      if (this.arcs.ofRow[row] < 0) continue;
      sums[track[row]] += Math.min(squares[row], OUTLIER_SIGMAS ** 2 * this.trackFactors[track[row]]);
      counts[track[row]]++;
    }
    const before = this.trackFactors;
    this.trackFactors = sums.map((sum, i) => Math.max(1, sum / counts[i] || 1));
    for (let row = 0; row < squares.length; row++) {
      this.factors[row] = Math.max(this.trackFactors[track[row]], squares[row] / OUTLIER_SIGMAS ** 2);
    }
    return this.trackFactors.every((factor, i) => factor < SETTLED_GROWTH * before[i]);
  }
}

function fitClock({ unknowns, values }: Adjustment, errors: Errors): Fit {
  const { arcs, model, constants } = unknowns;
  const { cells, count } = model.sightings;
  const clockM = new Float64Array(cells.length).fill(Number.NaN);
  const clockVarianceM2 = new Float64Array(cells.length);
  const residualM = new Float64Array(count);
  let [sumM2, sumSquares, rowCount] = [0, 0, 0];
  for (const [index, cell] of cells.entries()) {
    const rows = [...cell].filter((row) => arcs.ofRow[row] >= 0);
    let [sumM, sumWeight] = [0, 0];
    for (const row of rows) {
      const arc = arcs.ofRow[row];
      residualM[row] =
        unknowns.unexplainedM(row, values) - arcs.clockM[index] - arcs.constantM[arc] - values[constants[arc]];
      sumM += residualM[row] / errors.varianceM2(row);
      sumWeight += 1 / errors.varianceM2(row);
    }
    for (const row of rows) {
      residualM[row] -= sumM / sumWeight;
      sumM2 += residualM[row] ** 2;
      sumSquares += residualM[row] ** 2 / errors.expectedM2(row);
    }
    rowCount += rows.length;
    if (rows.length < FEWEST_FOR_CLOCK) continue;
    clockM[index] = arcs.clockM[index] + sumM / sumWeight;
    clockVarianceM2[index] = 1 / sumWeight;
  }
  if (!clockM.some(Number.isFinite)) {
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

/**
 * Float precise point positioning on the phases above 10°. `hold` gives the same solution with the antenna held at a
 * shift, east, north and up, from the model's site.
 */
export function solvePosition(model: RangeModel): { free: Solution; hold: (shiftM: number[]) => Solution } {
  const roughArcs = findArcs(model, (row) => model.wetResidualM(row), FIRST_SLACK_M_PER_S);
  const everyNth = Math.ceil(ROUGH_STEP_S / (model.sightings.timeline.stepS || ROUGH_STEP_S));
  const roughWeights = new Errors(model, roughArcs)
    .weights()
    .map((weight, row) => (model.sightings.epoch[row] % everyNth ? 0 : weight));
  const rough = adjust(new Unknowns(model, roughArcs), roughWeights);
  const arcs = findArcs(model, (row) => rough.unknowns.unexplainedM(row, rough.values), 0);
  const [unknowns, errors] = [new Unknowns(model, arcs), new Errors(model, arcs)];
  const solve = (shiftM?: number[]): Solution => {
    const adjustment = adjust(unknowns, errors.weights(), shiftM);
    return { ...adjustment, ...fitClock(adjustment, errors) };
  };
  let free = solve();
  for (let round = 0, isSettled = false; round < MOST_REWEIGHTINGS && !isSettled; round++) {
    isSettled = errors.learn(free.residualM);
    free = solve();
  }
  return { free, hold: solve };
}
