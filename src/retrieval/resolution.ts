import { trapezoidWeightsM } from "../atmosphere/interpolation.js";
import { MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { factorOfPaths } from "../field/basis.js";
import type { FieldWindow } from "../field/windows.js";
import { addMatrix, block, copy, type Matrix, solveLowerRows, transpose, vector } from "../inversion/dense.js";
import { times, timesTransposed } from "../inversion/products.js";

const COARSEST_M = 20_000;
const DEPTHS_M = trapezoidWeightsM(MOIST_LEVELS_M);

export interface Resolution {
  /** Between the moist levels. */
  averagingKernel(): Matrix;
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

/** A = learnedᵀ seen: how the retrieved N follows the true N. The rows of both are over the levels from the ground up. */
export function resolve(learned: Matrix, seen: Matrix): Resolution {
  const moist = (rows: Matrix) => block(rows, 0, rows.rows, 0, MOIST_COUNT);
  const averagingKernel = () => times(transpose(moist(learned)), moist(seen));
  const diagonal = vector(MOIST_COUNT);
  for (let k = 0; k < seen.rows; k++)
    for (let i = 0; i < MOIST_COUNT; i++)
      diagonal[i] += learned.data[k * learned.columns + i] * seen.data[k * seen.columns + i];
  return {
    averagingKernel,
    degreesOfFreedom: Math.max(
      diagonal.reduce((sum, x) => sum + x),
      0,
    ),
    verticalResolutionM: diagonal.map((_, i) => depthOfOneFreedomM(diagonal, i)),
  };
}

/**
 * A = I − Ŝ Sₐ⁻¹ for a window of the field, within the paths that observations can see.
 * @param covariance that of the window's numbers, after the data.
 */
export function resolveField({ overhead, steady }: FieldWindow, covariance: Matrix): Resolution {
  const numbers = block(overhead.inRefractivity(), 0, steady.rows);
  const seen = copy(overhead.blend[0].knot.basis.paths);
  const byNumber = timesTransposed(seen, numbers);
  const lower = factorOfPaths(timesTransposed(times(byNumber, steady), byNumber));
  solveLowerRows(lower, seen);
  solveLowerRows(lower, byNumber);
  const gained = copy(steady);
  addMatrix(gained, -1, covariance);
  return resolve(times(times(byNumber, gained), numbers), seen);
}
