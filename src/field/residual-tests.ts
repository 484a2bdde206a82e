import {
  addAt,
  addMatrix,
  apply,
  applyTransposed,
  cholesky,
  identity,
  inner,
  type Matrix,
  recycled,
  solveFactored,
} from "../inversion/dense.js";
import { addProducts, times } from "../inversion/products.js";
import type { DatumFit } from "../inversion/smoother.js";
import { FINE, NOISE, type TrackModel, type Weighed } from "./track-model.js";

/** One part of a track's errors: the sum of squares that it explains, and what that should be. */
export interface Share {
  part: number;
  energy: number;
  freedom: number;
}

/** One track against all else that is known. It holds until the track is fitted again. */
export interface TrackFit {
  model: TrackModel;
  weighed: Weighed;
  /** The smoothed field at its time. */
  state: Float64Array;
  /** The whitened misfit that is left after the field, and the same for the field that all else gives. */
  residual: Float64Array;
  leftOut: Float64Array;
  /** With C the covariance of all observations, the track's parts of C⁻¹ misfit and of C⁻¹, in its own unit. */
  pull: Float64Array;
  precision: Matrix;
  chiSquare: number;
  /** What `chiSquare` should be. */
  freedom: number;
  /** That of the track as predicted without it. It should be the whitener's freedom. */
  leftOutChiSquare: number;
  shares: Share[];
}

function sharesOf(
  { track, linear, widening }: TrackModel,
  pull: Float64Array,
  precision: Matrix,
  variances: number[],
): Share[] {
  const size = pull.length;
  const [noise, fine] = [NOISE, FINE].map((part) => ({ part, energy: 0, freedom: 0 }));
  const add = (share: Share, i: number, j: number, typical: number) => {
    const covariance = (i === j ? 1 : 2) * widening * variances[share.part] * typical;
    share.energy += covariance * pull[i] * pull[j];
    share.freedom += covariance * precision.data[i * size + j];
  };
  for (let i = 0; i < size; i++) {
    add(noise, i, i, track.samples[i].sigma ** 2);
    if (linear.fine) for (let j = 0; j <= i; j++) add(fine, i, j, linear.fine.data[i * size + j]);
  }
  return [noise, fine];
}

export function fitOf(model: TrackModel, weighed: Weighed, fit: DatumFit, variances: number[]): TrackFit {
  const { whitener, basis, outside } = weighed;
  const { size } = whitener;
  const whole = (inside: Float64Array) => {
    const sum = applyTransposed(basis, inside);
    addAt(sum, 0, 1, outside, 0, size);
    return sum;
  };
  const surprise = solveFactored(cholesky(fit.precision), fit.residual);
  const residual = whole(fit.residual);

  const whitening = whitener.matrix;
  const absorbed = identity(basis.rows);
  addMatrix(absorbed, -1, fit.precision);
  const inside = times(basis, whitening);
  const precision = recycled(model.precision, size, size);
  model.precision = precision;
  addProducts(precision, 1, whitening, whitening);
  addProducts(precision, -1, inside, times(absorbed, inside));
  const pull = applyTransposed(whitening, residual);

  let { freedom } = whitener;
  for (let i = 0; i < absorbed.rows; i++) freedom -= absorbed.data[i * (absorbed.rows + 1)];
  return {
    model,
    weighed,
    state: fit.state,
    residual,
    leftOut: whole(surprise),
    pull,
    precision,
    chiSquare: inner(residual, residual),
    freedom,
    leftOutChiSquare: inner(outside, outside) + inner(surprise, fit.residual),
    shares: sharesOf(model, pull, precision, variances),
  };
}

/** Baarda's test for an error in proportion to the signal: its size in its own standard error. */
export function scaleSigmas({ model, weighed, pull, precision }: TrackFit): number {
  const { predicted } = model.linear;
  const white = apply(weighed.whitener.matrix, predicted);
  const unexplained = inner(predicted, apply(precision, predicted));
  return unexplained > 1e-7 * inner(white, white) + 1e-12 ? inner(predicted, pull) / Math.sqrt(unexplained) : 0;
}
