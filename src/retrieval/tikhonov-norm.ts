import { LEVEL_COUNT, LEVELS_M } from "../atmosphere/levels.js";
import { cholesky, type Matrix, zeros } from "../inversion/dense.js";
import { invertFactored } from "../inversion/products.js";
import { mean, rms } from "../inversion/statistics.js";
import { sobolevNorm } from "../inversion/tikhonov.js";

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

/** Ω⁻¹ and the least α. Of the prior's errors of N, they use only the overall size of the air's variability. */
export function tikhonovNorm(priorSigma: Float64Array): { norm: Matrix; leastAlpha: number } {
  const levels = [...LEVELS_M.keys()].filter(
    (i) => LEVELS_M[i] >= 250 && LEVELS_M[i] <= 5000 && LEVELS_M[i] % 250 === 0,
  );
  const variability = rms(levels.map((i) => priorSigma[i]));
  // Where the surface is far better known than the air above it, the departure starts from zero.
  const norm = priorSigma[0] < 0.6 * variability ? INVERSE_NORMS.pinned : INVERSE_NORMS.free;
  const leastAlpha = mean(levels.map((i) => norm.data[i * (LEVEL_COUNT + 1)])) / (GREATEST_SPREAD * variability) ** 2;
  return { norm, leastAlpha };
}
