import { AirColumn } from "../atmosphere/column.js";
import { errorCovariance, learnedFactor } from "../inversion/statistical.js";
import type { FirstGuess } from "../priors/first-guess.js";
import { Knowledge, toRefractivity } from "../priors/knowledge.js";
import type { RetrievalOptions } from "../schemas/retrieval-request.js";
import { chiSquareOf, type Fit, gaussNewton } from "./gauss-newton.js";
import { clipHumidity } from "./joint-humidity.js";
import type { Window } from "./linearise.js";
import { type CheckedFit, fitWithChecks, freedomOf } from "./quality-control.js";
import { type Resolution, resolve } from "./resolution.js";
import { statisticalModel } from "./statistical-model.js";
import { tikhonovModel } from "./tikhonov-model.js";

const DEFAULT_MAX_ITERATIONS = 10;

export interface Solved {
  window: Window;
  /** The statistical fit. Either method needs it, for quality control and for errors. */
  checked: CheckedFit;
  before: Knowledge;
  after: Knowledge;
  /** The rest belongs to the method that was asked for. */
  fit: Fit;
  refractivity: Float64Array;
  resolution: Resolution;
  chiSquare: number;
  reducedChiSquare: number;
  alpha?: number;
}

export function solve(window: Window, guess: FirstGuess, options: RetrievalOptions): Solved {
  const { method, maxIterations = DEFAULT_MAX_ITERATIONS } = options;
  const checked = fitWithChecks(window, statisticalModel(guess.known), maxIterations);
  const { solution, unknowns } = checked.fit;
  const covariance = errorCovariance(guess.known.covariance, solution);
  const air = clipHumidity(new AirColumn(guess.known.air.grid, unknowns));
  const before = guess.known;
  const common = { window, checked, before, after: new Knowledge(air, covariance) };
  if (method !== "tikhonov") {
    const { fit, chiSquare, reducedChiSquare } = checked;
    const resolution = resolve(fit, toRefractivity(air, learnedFactor(solution)));
    return { ...common, fit, refractivity: air.refractivity, resolution, chiSquare, reducedChiSquare };
  }

  const fit = gaussNewton(window, tikhonovModel(before, options.tikhonov), maxIterations);
  const chiSquare = window.noiseScale ** 2 * chiSquareOf(fit);
  return {
    ...common,
    fit,
    refractivity: fit.unknowns,
    resolution: resolve(fit, learnedFactor(fit.solution)),
    chiSquare,
    reducedChiSquare: chiSquare / Math.max(freedomOf(fit), 1),
    alpha: fit.solution.alpha,
  };
}
