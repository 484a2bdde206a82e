import { AirColumn } from "../atmosphere/column.js";
import { block, zeros } from "../inversion/dense.js";
import type { Gaussian, Probe } from "../inversion/smoother.js";
import { convergedShare, Damping, largestStep } from "./convergence.js";
import type { Field, Sweep } from "./field.js";
import { Overhead } from "./overhead.js";
import { Review } from "./review.js";
import type { Knot, Timeline } from "./timeline.js";

export const DEFAULT_MAX_ITERATIONS = 10;
const MOST_REVIEWS = 20;
/** After a step this small, what the linearisation leaves is far below the eddies, and residuals can be judged. */
const REVIEWABLE_SHARE = 0.08;

/** The air that a sweep asks for at a knot. `answer` holds the profile's numbers, then the zenith delays' lasting error. */
function proposeAt(knot: Knot, timeline: Timeline, { mean, covariance }: Gaussian): AirColumn {
  const count = timeline.layout.profileCount;
  const overhead = new Overhead(timeline, [knot.timeS], false);
  const { air } = overhead.air(mean, () => overhead.covariance(block(covariance, 0, count, 0, count)));
  const explained = 1 - covariance.data[covariance.data.length - 1];
  knot.delayConflictSigma = explained > 1e-9 ? Math.abs(mean[count]) / Math.sqrt(explained) : 0;
  knot.lastStep = largestStep(knot.air.refractivity, air.refractivity);
  return air;
}

/**
 * Eq. 14 for the whole field: solve the linear problem, re-aim the rays through the result, and repeat. Between the
 * steps, faults are mended and the errors' sizes fitted.
 * @returns the last sweep, with the answers to `probes`, and the most steps that the rays took to settle.
 */
export function solveField(
  field: Field,
  probes: Probe[],
  maxIterations = DEFAULT_MAX_ITERATIONS,
): { sweep: Sweep; iterations: number } {
  const { timeline } = field;
  const { profileCount, delayErrorsAt, size, layered } = timeline.layout;
  const rows = zeros(profileCount + 1, size);
  for (let k = 0; k <= profileCount; k++) rows.data[k * size + (k < profileCount ? k : delayErrorsAt)] = 1;
  const knots = timeline.knots.filter(({ timeS }) => field.isOpenAt(timeS));
  const allProbes = [...probes, ...knots.map(({ timeS }) => ({ timesS: [timeS], rows }))];
  const review = new Review(field);
  let dampings = knots.map(() => new Damping());
  for (let steps = 1, iterations = 1, reviews = 0; ; ) {
    const sweep = field.sweep(allProbes);
    const proposed = knots.map((knot, i) => proposeAt(knot, timeline, sweep.answers[probes.length + i]));
    const step = knots.reduce((most, { lastStep }) => Math.max(most, lastStep), 0);
    const settled = step < convergedShare(layered) || steps >= maxIterations;
    const reviewable = settled || (!layered && (step < REVIEWABLE_SHARE || steps > 2));
    const action = reviewable && reviews < MOST_REVIEWS ? review.act(sweep) : undefined;
    if (settled && !action) return { sweep, iterations };
    if (action) reviews++;
    if (action === "mended") steps = 1;
    // New weights move the solution, which is no swing.
    if (action) dampings = knots.map(() => new Damping());
    if (settled) continue;

    for (const [i, knot] of knots.entries()) {
      if (knot.lastStep < convergedShare(layered)) continue;
      const state = dampings[i].next(knot.air.state, proposed[i].state, knot.lastStep);
      knot.aimThrough(state === proposed[i].state ? proposed[i] : new AirColumn(knot.air.grid, state));
    }
    iterations = Math.max(iterations, ++steps);
  }
}
