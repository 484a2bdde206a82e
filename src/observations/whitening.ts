import { cholesky, dotAt, invertLower, type Matrix, zeros } from "../inversion/dense.js";
import { addProducts, times } from "../inversion/products.js";
import { hasConstant, type Track } from "./track.js";

/**
 * Makes a track's errors white, then projects out the constant of each arc. That treats the constants as free
 * parameters, where the paper's differencing (eq. 12) would correlate the errors.
 */
export class Whitener {
  readonly size: number;
  /** Samples less constants. */
  readonly freedom: number;
  /** Does both, to a column of values. */
  readonly matrix: Matrix;
  private readonly lower: Matrix;

  /**
   * @param covariance that of the track's own errors; its lower triangle is enough.
   * @param old one that is no longer needed, whose room it takes.
   */
  constructor(
    readonly track: Track,
    covariance: Matrix,
    old?: Whitener,
  ) {
    const { samples } = track;
    const size = samples.length;
    this.size = size;
    this.lower = cholesky(covariance, old?.lower);
    this.matrix = invertLower(this.lower, old?.matrix);
    const starts = hasConstant(track) ? [...samples.keys()].filter((i) => samples[i].arc !== samples[i - 1]?.arc) : [];
    this.freedom = size - starts.length;
    for (const first of starts) {
      const constant = zeros(1, size);
      for (let i = 0; i < size; i++)
        for (let j = first; j < size; j++) constant.data[i] += this.matrix.data[i * size + j];
      const squared = dotAt(constant.data, 0, constant.data, 0, size);
      addProducts(this.matrix, -1 / squared, constant, times(constant, this.matrix));
    }
  }

  /** A white residual in the track's own unit. */
  colour(white: Float64Array): Float64Array {
    return white.map((_, i) => dotAt(this.lower.data, i * this.size, white, 0, i + 1));
  }
}
