import { trapezoidWeightsM } from "../atmosphere/interpolation.js";
import { MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { addRows, column, copy, type Matrix, solveLowerRows, zeros } from "../inversion/dense.js";
import type { Fit } from "./gauss-newton.js";

const COARSEST_M = 20_000;
const DEPTHS_M = trapezoidWeightsM(MOIST_LEVELS_M);

export interface Resolution {
  /** Between the moist levels. */
  averagingKernel: Matrix;
  degreesOfFreedom: number;
  verticalResolutionM: Float64Array;
}

/** The depth about a level that holds one degree of freedom: the reciprocal data density of Purser and Huang (1993). */
function depthOfOneFreedomM(diagonal: Float64Array, level: number): number {
  let low = level;
  let high = level;
  let held = 0;
  let depthM = 0;
  for (let next = level; ; ) {
    const share = Math.max(diagonal[next], 0);
    if (held + share >= 1) return depthM + (DEPTHS_M[next] * (1 - held)) / share;
    held += share;
    depthM += DEPTHS_M[next];
    if (low === 0 && high === MOIST_COUNT - 1) return COARSEST_M;
    const nearerBelow =
      high === MOIST_COUNT - 1 ||
      (low > 0 && MOIST_LEVELS_M[level] - MOIST_LEVELS_M[low - 1] < MOIST_LEVELS_M[high + 1] - MOIST_LEVELS_M[level]);
    next = nearerBelow ? --low : ++high;
  }
}

/**
 * A = G K, how the retrieved N follows the true N.
 * @param learned the solution's learned factor, as changes of N at the levels from the ground up.
 */
export function resolve({ linear, solution }: Fit, learned: Matrix): Resolution {
  const seen = copy(linear.kernel);
  solveLowerRows(solution.lower, seen);
  const averagingKernel = zeros(MOIST_COUNT, MOIST_COUNT);
  for (let i = 0; i < MOIST_COUNT; i++)
    addRows(averagingKernel.data, i * MOIST_COUNT, column(learned, i), seen.rows, seen, 0, MOIST_COUNT);
  const diagonal = new Float64Array(MOIST_COUNT).map((_, i) => averagingKernel.data[i * (MOIST_COUNT + 1)]);
  return {
    averagingKernel,
    degreesOfFreedom: Math.max(
      diagonal.reduce((sum, x) => sum + x),
      0,
    ),
    verticalResolutionM: diagonal.map((_, i) => depthOfOneFreedomM(diagonal, i)),
  };
}
