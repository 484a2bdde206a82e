import { LEVEL_COUNT, LEVELS_M } from "../atmosphere/levels.js";
import { cholesky, inner, invertFactored, type Matrix, zeros } from "../inversion/dense.js";
import type { LinearProblem } from "../inversion/statistical.js";
import { clamp, mean, rms } from "../inversion/statistics.js";
import { type Discrepancy, sobolevNorm, solveTikhonov, type TikhonovSolution } from "../inversion/tikhonov.js";
import { isPath } from "../observations/track.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { TikhonovOptions } from "../schemas/retrieval-request.js";
import type { Model } from "./gauss-newton.js";
import type { Linearisation } from "./linearise.js";

/** h_max: from here up, the profile stays the first guess. */
const TOP_M = 10_000;
const TOP = LEVELS_M.indexOf(TOP_M);
/** The least α lets the profile stray from the first guess by this many times the air's natural variability. */
const GREATEST_SPREAD = 1.3;

/** Ω⁻¹ on all levels, for a departure that is zero at h_max and, if `pinned`, at the antenna. */
function inverseNorm(pinned: boolean): Matrix {
  const norm = sobolevNorm(LEVELS_M.slice(0, TOP + 1));
  const first = pinned ? 1 : 0;
  const size = TOP - first;
  const free = zeros(size, size);
  for (let i = 0; i < size; i++)
    free.data.set(norm.data.subarray((first + i) * norm.columns + first).subarray(0, size), i * size);
  const inverse = invertFactored(cholesky(free));
  const padded = zeros(LEVEL_COUNT, LEVEL_COUNT);
  for (let i = 0; i < size; i++)
    padded.data.set(inverse.data.subarray(i * size, (i + 1) * size), (first + i) * LEVEL_COUNT + first);
  return padded;
}

const INVERSE_NORMS = { free: inverseNorm(false), pinned: inverseNorm(true) };

/** The user's RMS errors in metres, as norms of whitened data. */
function statedParts(options: TikhonovOptions, { blocks }: Linearisation): Partial<Discrepancy> {
  const samples = blocks.flatMap(({ whitener: { track } }) => (isPath(track) ? track.samples : []));
  const perMetre = Math.sqrt(samples.reduce((sum, { sigma, indexes }) => sum + 1 / (sigma ** 2 * indexes.length), 0));
  const convert = (metres?: number) => metres && metres * perMetre;
  return {
    dataError: convert(options.dataErrorM),
    kernelError: convert(options.kernelErrorM),
    incompatibility: convert(options.incompatibilityM),
  };
}

/**
 * Tikhonov's method (eqs. 19-24), whose unknowns are N itself. Of the prior's covariance it uses only the overall size
 * of the air's variability, to bound α.
 */
export function tikhonovModel(
  { air, refractivitySigma: priorSigma }: Knowledge,
  options: TikhonovOptions = {},
): Model<TikhonovSolution> {
  const levels = [...LEVELS_M.keys()].filter(
    (i) => LEVELS_M[i] >= 250 && LEVELS_M[i] <= 5000 && LEVELS_M[i] % 250 === 0,
  );
  const variability = rms(levels.map((i) => priorSigma[i]));
  // Where the surface is far better known than the air above it, the departure starts from zero.
  const norm = priorSigma[0] < 0.6 * variability ? INVERSE_NORMS.pinned : INVERSE_NORMS.free;
  const leastAlpha = mean(levels.map((i) => norm.data[i * (LEVEL_COUNT + 1)])) / (GREATEST_SPREAD * variability) ** 2;
  const solve = (problem: LinearProblem, linear: Linearisation) => {
    const outsideSquared = inner(linear.outside, linear.outside);
    const solution = solveTikhonov(problem, norm, { ...statedParts(options, linear), leastAlpha, outsideSquared });
    return { solution, unknowns: air.refractivity.map((n, i) => clamp(n + solution.departure[i], 0.3 * n, 2 * n)) };
  };
  return { firstGuess: air.refractivity, at: (refractivity) => ({ refractivity, chain: (kernel) => kernel, solve }) };
}
