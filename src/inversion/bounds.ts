import { addAt, type Matrix } from "./dense.js";

/** Σ coefficient · x[index] ≥ least */
export interface Bound {
  terms: [index: number, coefficient: number][];
  least: number;
}

const MOST_SWEEPS = 200;
const TOLERANCE_SIGMAS = 1e-3;

/**
 * Moves x to the most probable point inside the bounds (Hildreth's method). The move follows the error covariance, so
 * it is smooth where clipping would leave a kink, and it spares whatever the observations have pinned down.
 *
 * @returns the length of the move in standard errors.
 */
export function moveInsideBounds(x: Float64Array, covariance: Matrix, bounds: Bound[]): number {
  const { columns: size, data } = covariance;
  const evaluate = ({ terms }: Bound) => terms.reduce((sum, [i, c]) => sum + c * x[i], 0);
  const before = bounds.map(evaluate);
  const variances = bounds.map(({ terms }) =>
    terms.reduce((sum, [i, a]) => sum + terms.reduce((part, [j, b]) => part + a * b * data[i * size + j], 0), 0),
  );
  const forces = bounds.map(() => 0);
  for (let sweep = 0, largest = 1; sweep < MOST_SWEEPS && largest > TOLERANCE_SIGMAS; sweep++) {
    largest = 0;
    for (let b = 0; b < bounds.length; b++) {
      if (!(variances[b] > 0)) continue;
      const push = Math.max(-forces[b], (bounds[b].least - evaluate(bounds[b])) / variances[b]);
      if (push === 0) continue;
      forces[b] += push;
      for (const [i, c] of bounds[b].terms) addAt(x, 0, push * c, data, i * size, size);
      largest = Math.max(largest, Math.abs(push) * Math.sqrt(variances[b]));
    }
  }
  const squared = bounds.reduce((sum, bound, b) => sum + forces[b] * (evaluate(bound) - before[b]), 0);
  return Math.sqrt(Math.max(squared, 0));
}
