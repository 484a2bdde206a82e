import { invertFactored, timesTransposed } from "../inversion/dense.js";
import { reducedChiSquareLimit } from "../inversion/statistics.js";
import type { Track } from "../observations/track.js";
import { mendFaults } from "./faults.js";
import { chiSquareOf, type Fit, gaussNewton, type Model } from "./gauss-newton.js";
import type { Window } from "./linearise.js";
import { testResiduals } from "./residual-tests.js";
import type { BoundedSolution } from "./statistical-model.js";

const MOST_ROUNDS = 20;
/** Errors are widened when the fit is this far beyond chance. */
const WIDENING_SIGMAS = 3.5;

export interface CheckedFit {
  fit: Fit<BoundedSolution>;
  /** With the errors as stated, before any widening. */
  reducedChiSquare: number;
  chiSquare: number;
  /** How far the zenith delay lies from what all else gives. */
  zenithConflictSigma: number;
}

/** The observations, less their constants and what the profile absorbs: the expected chi-square. */
export function freedomOf({ linear, solution }: Fit): number {
  const { rows, data } = timesTransposed(invertFactored(solution.lower), linear.noise);
  let freedom = linear.blocks.reduce((sum, { whitener }) => sum + whitener.freedom, -rows);
  for (let i = 0; i < rows; i++) freedom += data[i * (rows + 1)];
  return freedom;
}

/** Fits, tests the residuals, mends what they show and fits again; then widens errors that were clearly too small. */
export function fitWithChecks(window: Window, model: Model<BoundedSolution>, maxIterations: number): CheckedFit {
  let fit = gaussNewton(window, model, maxIterations);
  const refit = () => {
    const next = gaussNewton(window, model, maxIterations, fit.converged ? fit.unknowns : undefined);
    return { ...next, iterations: Math.max(fit.converged ? fit.iterations : 0, next.iterations) };
  };
  const repairs = new Map<Track, number>();
  let tests = testResiduals(fit);
  for (let round = 0; round < MOST_ROUNDS && mendFaults(tests, window, repairs); round++) {
    fit = refit();
    tests = testResiduals(fit);
  }
  const zenith = tests.find(({ whitener }) => whitener.track.kind === "zenithDelay");
  const chiSquare = chiSquareOf(fit);
  const freedom = freedomOf(fit);
  const reducedChiSquare = chiSquare / Math.max(freedom, 1);
  if (reducedChiSquare > reducedChiSquareLimit(freedom, WIDENING_SIGMAS)) {
    window.widenErrors(Math.sqrt(reducedChiSquare));
    fit = refit();
  }
  return { fit, chiSquare, reducedChiSquare, zenithConflictSigma: Math.abs(zenith?.spikes[0] ?? 0) };
}
