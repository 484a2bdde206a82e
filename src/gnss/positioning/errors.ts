import { median } from "../../inversion/statistics.js";
import type { Adjustment } from "./adjustment.js";
import type { Unknowns } from "./unknowns.js";
import { diffusionOf, NODE_STEP_S, STEPS_IN_DRIFT } from "./wander.js";

/** Multipath, eddies and orbit errors last about this long, so denser epochs are not independent. */
const CORRELATION_S = 300;
/** The change of a satellite's variance in one round, under which another round is not worth its time. */
const SETTLED_RATIO = 3;
const OUTLIER_SIGMAS = 3;
/** A satellite whose variance is so many times the usual one's, and more than it should be, does not fit its orbit. */
const HOPELESS_FACTOR = 30;
/** A system's usual wander counts for so many steps of a satellite's own. */
const USUAL_WANDER_STEPS = 4;
/** The phase's noise hides a smaller step. */
const LEAST_DIFFUSION_M2_PER_S = 0.008 ** 2 / 300;

const hasSettled = (now: number, before: number): boolean =>
  now < SETTLED_RATIO * before && before < SETTLED_RATIO * now;

/** Of the ionosphere-free phase of a geodetic receiver. */
const phaseVarianceM2 = (sine: number): number => 0.005 ** 2 + 0.003 ** 2 / (sine * sine);

/** The errors of the sightings, learnt from the residuals: each satellite's scatter and wander, and single outliers. */
export class Errors {
  /** By row: the variance beforehand, and the factor on it. */
  readonly expectedM2: Float32Array;
  readonly factors: Float32Array;
  /** By row: the part of the first that is the satellite clock's, or the wander's between its nodes. */
  private readonly slowM2: Float32Array;
  /** By track. */
  trackFactors: Float64Array;
  private wanderFactors: Float64Array;

  constructor(private readonly unknowns: Unknowns) {
    const { count, tracks } = unknowns.model.sightings;
    this.expectedM2 = new Float32Array(count);
    this.slowM2 = new Float32Array(count);
    this.factors = new Float32Array(count).fill(1);
    this.trackFactors = new Float64Array(tracks.length).fill(1);
    this.wanderFactors = new Float64Array(tracks.length).fill(1);
    this.expect();
  }

  /** Of the random steps of a row's range; 0 if it does not wander. */
  readonly diffusionM2PerS = (row: number): number => {
    const { sightings } = this.unknowns.model;
    const wander = sightings.wanderOf(row);
    if (!wander) return 0;
    const usual = diffusionOf(wander);
    return Math.max(usual * this.wanderFactors[sightings.track[row]], Math.min(usual, LEAST_DIFFUSION_M2_PER_S));
  };

  /**
   * Each variance is multiplied by the number of epochs that share the error, which makes the formal errors real.
   * @param leastStepS between the epochs that get a weight.
   */
  weights(leastStepS: number): Float32Array {
    const { model, arcs } = this.unknowns;
    const { count, epoch, timeline, clockStepS } = model.sightings;
    const everyNth = Math.round(leastStepS / (timeline.stepS || leastStepS)) || 1;
    const stepS = everyNth * timeline.stepS;
    const weights = new Float32Array(count);
    for (let row = 0; row < count; row++) {
      if (arcs.ofRow[row] < 0 || epoch[row] % everyNth) continue;
      const phaseM2 = phaseVarianceM2(model.up[row]) * Math.max(1, CORRELATION_S / stepS);
      const slowM2 = this.slowM2[row] * Math.max(1, (clockStepS[row] || NODE_STEP_S) / 2 / stepS);
      weights[row] = 1 / (this.factors[row] * (phaseM2 + slowM2));
    }
    return weights;
  }

  /** Returns whether the errors have settled. */
  learn(adjustment: Adjustment, residualM: Float64Array): boolean {
    const { ofRow } = this.unknowns.arcs;
    const { track, tracks, count } = this.unknowns.model.sightings;
    const isWanderSettled = this.learnWander(adjustment);
    const [sums, counts] = [new Float64Array(tracks.length), new Float64Array(tracks.length)];
    const square = (row: number) => (residualM[row] * residualM[row]) / this.expectedM2[row];
    for (let row = 0; row < count; row++) {
      if (ofRow[row] < 0) continue;
      sums[track[row]] += Math.min(square(row), OUTLIER_SIGMAS ** 2 * this.trackFactors[track[row]]);
      counts[track[row]]++;
    }
    const before = this.trackFactors;
    this.trackFactors = sums.map((sum, i) => Math.max(1, sum / counts[i] || 1));
    for (let row = 0; row < count; row++)
      if (ofRow[row] >= 0)
        this.factors[row] = Math.max(this.trackFactors[track[row]], square(row) / OUTLIER_SIGMAS ** 2);
    return isWanderSettled && this.trackFactors.every((factor, i) => hasSettled(factor, before[i]));
  }

  /** The track that scatters most, if that is out of all proportion to the rest. */
  hopeless(): number | undefined {
    const largest = Math.max(...this.trackFactors);
    return largest > HOPELESS_FACTOR * median(this.trackFactors) ? this.trackFactors.indexOf(largest) : undefined;
  }

  private expect(): void {
    const { model, arcs } = this.unknowns;
    const { sightings } = model;
    for (const [arc, first] of arcs.firstRow.entries()) {
      const diffusionM2PerS = this.diffusionM2PerS(first);
      for (let row = first; row <= arcs.lastRow[arc]; row++) {
        // A random walk strays from the line between two nodes by this much on average.
        this.slowM2[row] = sightings.clockVarianceM2[row] + (diffusionM2PerS * NODE_STEP_S) / 6;
        this.expectedM2[row] = phaseVarianceM2(model.up[row]) + this.slowM2[row];
      }
    }
  }

  /** Clocks of one system differ tenfold in their noise, and the steps of a satellite's levels show its own. */
  private learnWander({ values }: Adjustment): boolean {
    const { ofArc, arcs, model } = this.unknowns;
    const { sightings } = model;
    const steps = ofArc.flatMap((own, arc) => {
      const row = arcs.firstRow[arc];
      const wander = sightings.wanderOf(row);
      if (!own || !wander || arcs.ofRow[row] < 0) return [];
      const [track, weight] = [sightings.track[row], 1 / this.diffusionM2PerS(row)];
      // The steps at an arc's ends are seen only in part.
      return own.levels.slice(2, -1).map((index, i) => {
        const stepM =
          values[index] - values[own.levels[i + 1]] - values[own.drifts[Math.floor((i + 1) / STEPS_IN_DRIFT)]];
        return { node: own.firstNode + i, track, weight, square: stepM ** 2 / (diffusionOf(wander) * NODE_STEP_S) };
      });
    });
    if (steps.length === 0) return true;
    const nodeWeights = new Map<number, number>();
    for (const { node, weight } of steps) nodeWeights.set(node, (nodeWeights.get(node) ?? 0) + weight);
    const sums = this.wanderFactors.map(() => USUAL_WANDER_STEPS);
    const freedoms = sums.slice();
    for (const { node, track, weight, square } of steps) {
      sums[track] += square;
      // The receiver's clock and the drift each take up a part of every step.
      freedoms[track] += (1 - weight / (nodeWeights.get(node) ?? weight)) * (1 - 0.5 / STEPS_IN_DRIFT);
    }
    const before = this.wanderFactors;
    this.wanderFactors = sums.map((sum, track) => sum / freedoms[track]);
    this.expect();
    return this.wanderFactors.every((factor, i) => hasSettled(factor, before[i]));
  }
}
