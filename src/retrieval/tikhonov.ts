import { LEVEL_COUNT, LEVELS_M } from "../atmosphere/levels.js";
import { convergedShare, Damping, largestStep } from "../field/convergence.js";
import type { Reading } from "../field/delays.js";
import { hasAzimuths } from "../field/eddy-view.js";
import type { TrackFit } from "../field/residual-tests.js";
import { DEFAULT_MAX_ITERATIONS } from "../field/solve.js";
import type { FieldWindow } from "../field/windows.js";
import {
  addAt,
  addIdentity,
  apply,
  applyTransposed,
  block,
  column,
  copy,
  dotAt,
  inner,
  type Matrix,
  row,
  solveLowerRows,
  zeros,
} from "../inversion/dense.js";
import { invertFactored, times, timesTransposed } from "../inversion/products.js";
import { reduce } from "../inversion/reduce.js";
import { learnedFactor } from "../inversion/statistical.js";
import { clamp } from "../inversion/statistics.js";
import { type Discrepancy, solveTikhonov } from "../inversion/tikhonov.js";
import { predict } from "../observations/forward.js";
import { hasConstant, isPath } from "../observations/track.js";
import type { Knowledge } from "../priors/knowledge.js";
import { Tracer } from "../rays/tracer.js";
import { zenithKernelM } from "../rays/zenith.js";
import type { RetrievalOptions, TikhonovOptions } from "../schemas/retrieval-request.js";
import { type Resolution, resolve } from "./resolution.js";
import { tikhonovNorm } from "./tikhonov-norm.js";

export interface TikhonovFit {
  refractivity: Float64Array;
  resolution: Resolution;
  /** For each track, the whitened misfit that is left. */
  residuals: Float64Array[];
  chiSquare: number;
  freedom: number;
  alpha: number;
  iterations: number;
  lastStep: number;
}

/** The user's RMS errors in metres, as norms of whitened data. */
function statedParts(options: TikhonovOptions, fits: TrackFit[], delay?: Reading): Partial<Discrepancy> {
  const samples = fits.flatMap(({ model: { track } }) => (isPath(track) ? track.samples : []));
  const perMetre = Math.sqrt(
    samples.reduce(
      (sum, { sigma, indexes }) => sum + 1 / (sigma ** 2 * indexes.length),
      delay ? delay.sigmaM ** -2 : 0,
    ),
  );
  const convert = (metres?: number) => metres && metres * perMetre;
  return {
    dataError: convert(options.dataErrorM),
    kernelError: convert(options.kernelErrorM),
    incompatibility: convert(options.incompatibilityM),
  };
}

/**
 * The window's whitened observations about one profile. A row holds the kernel at each level, the response to each
 * mode of the eddies, and the misfit. The eddies are errors that the passes share: their difference from the air overhead.
 */
function linearise(
  refractivity: Float64Array,
  fits: TrackFit[],
  delay: Reading | undefined,
  window: FieldWindow,
): Matrix {
  const { modes, modesAt, partOfMode, profileCount } = window.overhead.layout;
  const overhead = window.overhead.inRefractivity();
  const width = LEVEL_COUNT + modes.length + 1;
  const system = zeros(
    fits.reduce((sum, { residual }) => sum + residual.length, delay ? 1 : 0),
    width,
  );
  const tracer = new Tracer(LEVELS_M, refractivity);
  let start = 0;
  for (const { model, weighed } of fits) {
    const { track, linear } = model;
    const pointed = hasAzimuths(track);
    let constant = 0;
    for (const [i, sample] of track.samples.entries()) {
      const line = row(system, start + i);
      const kernel = line.subarray(0, LEVEL_COUNT);
      let value = predict(track, sample, tracer, kernel);
      if (value === undefined) {
        // Where this profile lets no ray through, the field's ray stands in.
        kernel.set(row(linear.kernels, i));
        value = linear.predicted[i] + inner(kernel, refractivity) - inner(kernel, linear.refractivity);
      }
      if (hasConstant(track) && sample.arc !== track.samples[i - 1]?.arc) constant = sample.value - value;
      line[width - 1] = sample.value - constant - value;
      for (const [k, { order }] of modes.entries()) {
        if (order && !pointed) break;
        const above = order ? 0 : dotAt(kernel, 0, overhead.data, (profileCount + k) * LEVEL_COUNT, LEVEL_COUNT);
        const seen = linear.system.data[i * linear.system.columns + modesAt + k];
        line[LEVEL_COUNT + k] = (seen - above) * Math.sqrt(window.variances[partOfMode[k]]);
      }
    }
    system.data.set(
      times(weighed.whitener.matrix, block(system, start, start + track.samples.length)).data,
      start * width,
    );
    start += track.samples.length;
  }
  if (delay) {
    const kernel = zenithKernelM(LEVELS_M, refractivity);
    addAt(system.data, start * width, 1 / delay.sigmaM, kernel, 0, LEVEL_COUNT);
    system.data[(start + 1) * width - 1] = (delay.valuesM[0] - inner(kernel, refractivity)) / delay.sigmaM;
  }
  return system;
}

/** The linear problem in departures from the first guess, cut down to the directions that carry information. */
function compress(system: Matrix, refractivity: Float64Array, firstGuess: Float64Array) {
  const last = system.columns - 1;
  const scales = new Float64Array(system.columns).fill(1, LEVEL_COUNT, last);
  // N at any height is known beforehand to a few per cent.
  addAt(scales, 0, 0.04, refractivity, 0, LEVEL_COUNT);
  const { basis, reduced } = reduce(system, scales);
  const [data, outside] = [column(reduced, last), column(system, last)];
  addAt(outside, 0, -1, applyTransposed(basis, data), 0, outside.length);
  const [kernel, shared] = [
    block(reduced, 0, reduced.rows, 0, LEVEL_COUNT),
    block(reduced, 0, reduced.rows, LEVEL_COUNT, last),
  ];
  const departure = refractivity.map((n, i) => n - firstGuess[i]);
  addAt(data, 0, 1, apply(kernel, departure), 0, data.length);
  return { problem: { kernel, data, noise: addIdentity(timesTransposed(shared, shared)) }, basis, outside };
}

/**
 * Tikhonov's method (eqs. 14, 19-24) on one window's passes and mean zenith delay. Its unknowns are N itself. The field
 * lends it the passes' errors and their quality control.
 */
export function fitTikhonov(
  fits: TrackFit[],
  delay: Reading | undefined,
  window: FieldWindow,
  before: Knowledge,
  { tikhonov = {}, maxIterations = DEFAULT_MAX_ITERATIONS }: RetrievalOptions,
): TikhonovFit {
  const firstGuess = before.air.refractivity;
  const { norm, leastAlpha } = tikhonovNorm(before.refractivitySigma);
  const stated = statedParts(tikhonov, fits, delay);
  const damping = new Damping();
  for (let iterations = 1, here = firstGuess; ; iterations++) {
    const { problem, basis, outside } = compress(linearise(here, fits, delay, window), here, firstGuess);
    const outsideSquared = inner(outside, outside);
    const solution = solveTikhonov(problem, norm, { ...stated, leastAlpha, outsideSquared });
    const refractivity = firstGuess.map((n, i) => clamp(n + solution.departure[i], 0.3 * n, 2 * n));
    const lastStep = largestStep(here, refractivity);
    if (lastStep >= convergedShare(window.overhead.layout.layered) && iterations < maxIterations) {
      here = damping.next(here, refractivity, lastStep);
      continue;
    }

    const { weights, lower, alpha } = solution;
    addAt(outside, 0, 1, applyTransposed(basis, weights), 0, outside.length);
    let start = 0;
    const residuals = fits.map(({ residual: { length } }) => {
      start += length;
      return outside.subarray(start - length, start);
    });
    const seen = copy(problem.kernel);
    solveLowerRows(lower, seen);
    const count = fits.reduce((sum, { weighed }) => sum + weighed.whitener.freedom, delay ? 1 : 0);
    return {
      refractivity,
      resolution: resolve(learnedFactor(solution), seen),
      residuals,
      chiSquare: outsideSquared + inner(weights, apply(problem.noise, weights)),
      freedom: count - lower.rows + inner(invertFactored(lower).data, problem.noise.data),
      alpha,
      iterations,
      lastStep,
    };
  }
}
