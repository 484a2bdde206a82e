import { MOIST_COUNT } from "../atmosphere/levels.js";
import { addAt, apply, applyTransposed, inner, type Matrix } from "../inversion/dense.js";
import type { LinearProblem, LinearSolution } from "../inversion/statistical.js";
import type { Linearisation, Window } from "./linearise.js";

/** The loop has converged when no level's N moves by more than this share of itself: the next step would be far smaller still. */
export const CONVERGED_SHARE = 0.003;

/** The unknowns of one solver, and how they make a profile. */
export interface Model<Solution extends LinearSolution> {
  firstGuess: Float64Array;
  at(unknowns: Float64Array): {
    refractivity: Float64Array;
    /** A kernel by N, as one by the unknowns. */
    chain(kernel: Matrix): Matrix;
    /** The next unknowns, which can always be traced, and the linear solution behind them. */
    solve(problem: LinearProblem, linear: Linearisation): { unknowns: Float64Array; solution: Solution };
  };
}

export interface Fit<Solution extends LinearSolution = LinearSolution> {
  unknowns: Float64Array;
  linear: Linearisation;
  /** The last linear problem, in departures from the first guess. */
  problem: LinearProblem;
  solution: Solution;
  iterations: number;
  converged: boolean;
  /** The largest change of N in the last step, as a share of N. */
  lastStep: number;
}

/** Eq. 14: re-aim the rays through the present profile, solve the linear problem, and repeat. */
export function gaussNewton<Solution extends LinearSolution>(
  window: Window,
  model: Model<Solution>,
  maxIterations: number,
  start = model.firstGuess,
  restartsLeft = 3,
): Fit<Solution> {
  const { firstGuess } = model;
  let unknowns = start;
  let here = model.at(unknowns);
  let previousStep = Number.POSITIVE_INFINITY;
  let damping = 1;
  for (let iterations = 1; ; iterations++) {
    const { unreachedCount } = window.log;
    const linear = window.linearise(here.refractivity);
    // A point that bent the profile until no ray reached it is gone now, and its pull must go with it.
    if (unknowns !== firstGuess && window.log.unreachedCount > unreachedCount && restartsLeft > 0) {
      return gaussNewton(window, model, maxIterations, firstGuess, restartsLeft - 1);
    }
    const kernel = here.chain(linear.kernel);
    const departure = unknowns.slice();
    addAt(departure, 0, -1, firstGuess, 0, departure.length);
    const data = apply(kernel, departure);
    addAt(data, 0, 1, linear.data, 0, data.length);
    const problem = { kernel, data, noise: linear.noise };
    const { unknowns: proposed, solution } = here.solve(problem, linear);

    const there = model.at(proposed);
    const { refractivity } = here;
    let lastStep = 0;
    for (let i = 0; i < MOIST_COUNT; i++)
      lastStep = Math.max(lastStep, Math.abs(there.refractivity[i] / refractivity[i] - 1));
    const converged = lastStep < CONVERGED_SHARE;
    if (converged || iterations >= maxIterations)
      return { unknowns: proposed, linear, problem, solution, iterations, converged, lastStep };

    // Near a duct full steps can swing to and fro.
    if (lastStep > 0.8 * previousStep) damping = Math.max(damping / 2, 0.25);
    previousStep = lastStep;
    unknowns = damping === 1 ? proposed : unknowns.map((x, i) => x + damping * (proposed[i] - x));
    here = damping === 1 ? there : model.at(unknowns);
  }
}

/** The whitened misfit that is left, after the shared errors too. */
export function whiteResidual({ linear, solution }: Fit): Float64Array {
  const residual = applyTransposed(linear.basis, solution.weights);
  addAt(residual, 0, 1, linear.outside, 0, residual.length);
  return residual;
}

/** The misfit weighted by W, of which the shared errors are part. */
export const chiSquareOf = ({ linear, solution: { weights } }: Fit): number =>
  inner(linear.outside, linear.outside) + inner(weights, apply(linear.noise, weights));
