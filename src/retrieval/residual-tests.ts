import {
  addAt,
  apply,
  cholesky,
  dotAt,
  identity,
  inner,
  invertFactored,
  type Matrix,
  solveLowerAt,
  zeros,
} from "../inversion/dense.js";
import type { Whitener } from "../observations/whitening.js";
import { type Fit, whiteResidual } from "./gauss-newton.js";

/**
 * Baarda's tests of one track against all else that is known. Each figure is the size, in its own standard error, that
 * a fault of that shape would be given if it were one more unknown.
 */
export interface TrackTests {
  whitener: Whitener;
  /** The whitened residual's change at each sample after the first, in its own standard error. */
  changes: Float64Array;
  /** An error in one sample. */
  spikes: Float64Array;
  /** A step before each sample. */
  steps: Float64Array;
  /** An error in proportion to the signal. */
  scale: number;
  /** Chi-square of the track as predicted without it. */
  leftOutChiSquare: number;
}

/** Rows whose squares sum to the share of each whitened observation that the fit absorbs: Qᵀ (I − C⁻¹) Q = Vᵀ V. */
function absorbedFactor({ linear: { basis }, solution }: Fit): Matrix {
  const { rows, columns } = basis;
  const absorbed = identity(rows);
  addAt(absorbed.data, 0, -(1 - 1e-12), invertFactored(solution.lower).data, 0, rows * rows);
  const lower = cholesky(absorbed).data;
  const factor = zeros(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = i; j < rows; j++)
      addAt(factor.data, i * columns, lower[j * rows + i], basis.data, j * columns, columns);
  }
  return factor;
}

export function testResiduals(fit: Fit): TrackTests[] {
  const all = whiteResidual(fit);
  const factor = absorbedFactor(fit);
  const rank = factor.rows;
  return fit.linear.blocks.map(({ whitener, start, predicted }) => {
    const { size } = whitener;
    const residual = all.subarray(start, start + size);
    const own = zeros(rank, size);
    for (let k = 0; k < rank; k++) addAt(own.data, k * size, 1, factor.data, k * factor.columns + start, size);
    const test = (shape: Float64Array, seen: Float64Array): number => {
      const whole = inner(shape, shape);
      const unexplained = whole - inner(seen, seen);
      return unexplained > 1e-9 * whole && whole > 1e-12 ? inner(shape, residual) / Math.sqrt(unexplained) : 0;
    };

    const [spikes, steps] = [new Float64Array(size), new Float64Array(size)];
    const [spike, step] = [new Float64Array(size), new Float64Array(size)];
    const [spikeSeen, stepSeen] = [new Float64Array(rank), new Float64Array(rank)];
    const { samples } = whitener.track;
    for (let i = size - 1; i >= 0; i--) {
      spike.fill(0)[i] = 1;
      whitener.whiten(spike, 0, i);
      for (let k = 0; k < rank; k++) spikeSeen[k] = dotAt(own.data, k * size, spike, 0, size);
      addAt(step, 0, 1, spike, 0, size);
      addAt(stepSeen, 0, 1, spikeSeen, 0, rank);
      spikes[i] = test(spike, spikeSeen);
      if (samples[i].arc === samples[i - 1]?.arc) steps[i] = test(step, stepSeen);
    }
    const signal = predicted.slice();
    whitener.whiten(signal, 0);

    const others = identity(rank);
    for (let k = 0; k < rank; k++)
      for (let l = 0; l <= k; l++) others.data[k * rank + l] -= dotAt(own.data, k * size, own.data, l * size, size);
    const pull = apply(own, residual);
    solveLowerAt(cholesky(others), pull);
    return {
      whitener,
      changes: residual.subarray(1).map((value, i) => (value - residual[i]) / Math.SQRT2),
      spikes,
      steps,
      scale: test(signal, apply(own, signal)),
      leftOutChiSquare: inner(residual, residual) + inner(pull, pull),
    };
  });
}
