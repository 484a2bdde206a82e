import { AirColumn } from "../atmosphere/column.js";
import { block, type Matrix, zeros } from "../inversion/dense.js";
import type { Gaussian, Probe } from "../inversion/smoother.js";
import { mean } from "../inversion/statistics.js";
import type { FirstGuess } from "../priors/first-guess.js";
import { Knowledge } from "../priors/knowledge.js";
import { measureGradients } from "./delays.js";
import { PARTS } from "./eddies.js";
import type { Field } from "./field.js";
import { clipHumidity } from "./humidity-bounds.js";
import { Overhead } from "./overhead.js";
import { blendedArray, type Timeline } from "./timeline.js";

/** A value and its error. */
export type Estimated = [valueM: number, sigmaM: number];

export const estimated = ({ mean, covariance }: Gaussian, i: number, offsetM: number): Estimated => [
  offsetM + mean[i],
  Math.sqrt(Math.max(covariance.data[i * (covariance.rows + 1)], 0)),
];

/** Asks for the numbers of the air overhead, then the north and the east gradient, averaged over some times. */
export function windowProbe(timeline: Timeline, timesS: number[]): Probe {
  const { size, overheadAt } = timeline.layout;
  const rows = zeros(overheadAt.length + 2, size);
  for (const [k, index] of overheadAt.entries()) rows.data[k * size + index] = 1;
  rows.data.set(measureGradients(timeline, timesS).rows.data, overheadAt.length * size);
  return { timesS, rows };
}

/** What the answer to a `windowProbe` means, in a field that has been solved. */
export class FieldWindow {
  readonly overhead: Overhead;
  /** The parts' variances over these times. */
  readonly variances: number[];
  /** The covariance of the overhead's numbers before any data. */
  readonly steady: Matrix;
  private readonly gradientsM: number[];

  constructor({ timeline, sizes }: Field, timesS: number[]) {
    this.overhead = new Overhead(timeline, timesS, true);
    this.variances = sizes.at(timesS[timesS.length >> 1]);
    this.steady = this.overhead.steady(this.variances);
    this.gradientsM = measureGradients(timeline, timesS).valuesM;
  }

  /** What the first guesses and the eddies' sizes say alone. */
  before(): Knowledge {
    const { overhead } = this;
    const { known } = overhead.blend[0].knot.guess;
    if (overhead.firstGuess === known.air.state && !overhead.hasEddies) return known;
    const air = new AirColumn(known.air.grid, overhead.firstGuess);
    return new Knowledge(air, overhead.covariance(this.steady, this.variances));
  }

  /** The background over these times, if there is one. */
  background(): FirstGuess["background"] {
    const { blend } = this.overhead;
    const { background } = blend[0].knot.guess;
    if (!background) return undefined;
    const state = blendedArray(blend, ({ guess }) => (guess.background ?? background).air.state);
    return { ...background, air: new AirColumn(background.air.grid, state) };
  }

  /** The overhead's numbers within a sweep's answer. */
  numbers({ mean, covariance }: Gaussian): Gaussian {
    const count = this.steady.rows;
    return { mean: mean.subarray(0, count), covariance: block(covariance, 0, count, 0, count) };
  }

  /** `boundsSigma` is how far the air had to move for its humidity to be possible, in standard errors. */
  after(answer: Gaussian): { known: Knowledge; boundsSigma: number } {
    const numbers = this.numbers(answer);
    const covariance = this.overhead.covariance(numbers.covariance, this.variances);
    const { air, boundsSigma } = this.overhead.air(numbers.mean, () => covariance);
    return { known: new Knowledge(clipHumidity(air), covariance), boundsSigma };
  }

  /** The eddies' fitted size over their typical one. */
  eddyStrength(): number {
    return Math.sqrt(mean((["large", "middle", "fine"] as const).map((part) => this.variances[PARTS.indexOf(part)])));
  }

  /** North, then east. */
  gradients(answer: Gaussian): Estimated[] {
    return this.gradientsM.map((offsetM, i) => estimated(answer, this.steady.rows + i, offsetM));
  }
}
