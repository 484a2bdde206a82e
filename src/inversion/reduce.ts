import { addAt, dotAt, type Matrix } from "./dense.js";

/** A direction that moves the data by less than this many standard errors cannot change the solution. */
const NEGLIGIBLE_SIGMAS = 1e-3;

export interface Reduction {
  /** Orthonormal rows in data space: the only directions in which the unknowns can be seen. */
  basis: Matrix;
  /** The kernel in that basis. */
  kernel: Matrix;
}

/**
 * Compresses any number of white observations to the dozen or so that carry information, by Gram-Schmidt with pivoting.
 * The cost is linear in the observations, and all that follows is independent of their number.
 *
 * @param responses one row for each unknown: its effect on each observation. It is overwritten.
 * @param scales the size that each unknown may have.
 */
export function reduce(responses: Matrix, scales: Float64Array): Reduction {
  const { rows: unknowns, columns: count, data } = responses;
  const most = Math.min(unknowns, count);
  const kernel = new Float64Array(most * unknowns);
  const sizes = scales.map((scale, j) => scale ** 2 * dotAt(data, j * count, data, j * count, count));
  const pivots: number[] = [];
  while (pivots.length < most) {
    let pivot = 0;
    for (let j = 1; j < unknowns; j++) if (sizes[j] > sizes[pivot]) pivot = j;
    if (!(sizes[pivot] > NEGLIGIBLE_SIGMAS ** 2)) break;

    const start = pivot * count;
    const length = Math.sqrt(dotAt(data, start, data, start, count));
    for (let i = start; i < start + count; i++) data[i] /= length;
    const kernelRow = pivots.length * unknowns;
    kernel[kernelRow + pivot] = length;
    sizes[pivot] = -1;
    for (let j = 0; j < unknowns; j++) {
      if (sizes[j] < 0) continue;
      const along = dotAt(data, start, data, j * count, count);
      kernel[kernelRow + j] = along;
      let left = 0;
      for (let i = 0, at = j * count; i < count; i++, at++) {
        data[at] -= along * data[start + i];
        left += data[at] * data[at];
      }
      sizes[j] = scales[j] ** 2 * left;
    }
    pivots.push(pivot);
  }
  const basis = new Float64Array(pivots.length * count);
  for (const [i, pivot] of pivots.entries()) addAt(basis, i * count, 1, data, pivot * count, count);
  return {
    basis: { rows: pivots.length, columns: count, data: basis },
    kernel: { rows: pivots.length, columns: unknowns, data: kernel.subarray(0, pivots.length * unknowns) },
  };
}
