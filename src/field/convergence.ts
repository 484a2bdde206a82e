import { MOIST_COUNT } from "../atmosphere/levels.js";

/**
 * A loop has converged when no level's N moves by more than this share of itself. What the linearisation then leaves
 * is of the second order: far below a receiver's noise, or in uneven air below the eddies.
 */
export const convergedShare = (layered: boolean): number => (layered ? 0.003 : 0.01);

/** The largest change of N, as a share of N. */
export function largestStep(from: Float64Array, to: Float64Array): number {
  let step = 0;
  for (let i = 0; i < MOIST_COUNT; i++) step = Math.max(step, Math.abs(to[i] / from[i] - 1));
  return step;
}

/** Near a duct full Gauss-Newton steps can swing to and fro, so they are shortened when they stop shrinking. */
export class Damping {
  private share = 1;
  private lastStep = Number.POSITIVE_INFINITY;

  next(now: Float64Array, proposed: Float64Array, step: number): Float64Array {
    if (step > 0.8 * this.lastStep) this.share = Math.max(this.share / 2, 0.25);
    this.lastStep = step;
    return this.share === 1 ? proposed : now.map((x, i) => x + this.share * (proposed[i] - x));
  }
}
