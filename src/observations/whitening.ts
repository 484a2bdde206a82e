import {
  addAt,
  addRows,
  cholesky,
  dotAt,
  type Matrix,
  row,
  solveLowerAt,
  solveLowerRows,
  zeros,
} from "../inversion/dense.js";
import { hasConstant, type Track } from "./track.js";

/**
 * Makes a track's errors white, then projects out the constant of each arc. That treats the constants as free
 * parameters, where the paper's differencing (eq. 12) would correlate the errors.
 */
export class Whitener {
  readonly size: number;
  /** Samples less constants. */
  readonly freedom: number;
  private readonly lower: Matrix;
  /** Orthonormal rows: the constants, whitened. */
  private readonly constants: Matrix;

  /** @param covariance that of the track's own errors; its lower triangle is enough. */
  constructor(
    readonly track: Track,
    covariance: Matrix,
  ) {
    const { samples } = track;
    this.size = samples.length;
    this.lower = cholesky(covariance);
    const starts = hasConstant(track) ? [...samples.keys()].filter((i) => samples[i].arc !== samples[i - 1]?.arc) : [];
    this.constants = { ...zeros(starts.length, this.size), rows: 0 };
    const { data } = this.constants;
    for (const [k, first] of starts.entries()) {
      const at = k * this.size;
      data.fill(1, at + first, at + this.size);
      this.whiten(data, at, first);
      const length = Math.sqrt(dotAt(data, at, data, at, this.size));
      for (let i = at; i < at + this.size; i++) data[i] /= length;
      this.constants.rows++;
    }
    this.freedom = this.size - starts.length;
  }

  /** In place, for the stretch of x that begins at `start` and is zero before its element `firstNonZero`. */
  whiten(x: Float64Array, start: number, firstNonZero = 0): void {
    const { size, constants } = this;
    solveLowerAt(this.lower, x, start, firstNonZero);
    for (let k = 0; k < constants.rows; k++) {
      addAt(x, start, -dotAt(constants.data, k * size, x, start, size), constants.data, k * size, size);
    }
  }

  /** The same for every column of a system at once, in its rows from `first`. */
  whitenRows(system: Matrix, first: number): void {
    const { columns, data } = system;
    solveLowerRows(this.lower, system, first);
    for (let k = 0; k < this.constants.rows; k++) {
      const constant = row(this.constants, k);
      const along = new Float64Array(columns);
      addRows(along, 0, constant, this.size, system, first);
      for (let i = 0; i < this.size; i++) addAt(data, (first + i) * columns, -constant[i], along, 0, columns);
    }
  }

  /** A white residual in the track's own unit. */
  colour(white: Float64Array): Float64Array {
    return white.map((_, i) => dotAt(this.lower.data, i * this.size, white, 0, i + 1));
  }
}
