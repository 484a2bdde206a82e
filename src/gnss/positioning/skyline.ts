/**
 * A symmetric positive-definite matrix that stores each row from its first non-zero column up to the diagonal.
 * Cholesky's factor fits in the same outline, so unknowns in order of time are solved at a cost linear in time.
 */
export class Skyline {
  /** Entry (i, j), with j ≤ i, is `values[origins[i] + j]`. */
  private readonly origins: Int32Array;
  private readonly values: Float64Array;

  constructor(private readonly firsts: Int32Array) {
    let length = 0;
    this.origins = firsts.map((first, i) => {
      length += i + 1 - first;
      return length - 1 - i;
    });
    this.values = new Float64Array(length);
  }

  /** A full matrix, given by its rows. */
  static of(rows: number[][]): Skyline {
    const matrix = new Skyline(new Int32Array(rows.length));
    matrix.values.set(rows.flatMap((row, i) => row.slice(0, i + 1)));
    return matrix;
  }

  /** Adds weight · v vᵀ, where v has these values at these distinct indexes. */
  addOuter(indexes: ArrayLike<number>, vector: ArrayLike<number>, count: number, weight: number): void {
    const { origins, values } = this;
    for (let a = 0; a < count; a++) {
      const i = indexes[a];
      const scaled = weight * vector[a];
      for (let b = 0; b <= a; b++) {
        const j = indexes[b];
        values[i > j ? origins[i] + j : origins[j] + i] += scaled * vector[b];
      }
    }
  }

  /** Replaces the matrix by its Cholesky factor, on which the other methods work. False if it has none. */
  factorise(): boolean {
    const { firsts, origins, values } = this;
    for (let i = 0; i < firsts.length; i++) {
      const row = origins[i];
      for (let j = firsts[i]; j <= i; j++) {
        const other = origins[j];
        let sum = values[row + j];
        for (let k = Math.max(firsts[i], firsts[j]); k < j; k++) sum -= values[row + k] * values[other + k];
        if (j === i && !(sum > 0)) return false;
        values[row + j] = j === i ? Math.sqrt(sum) : sum / values[other + j];
      }
    }
    return true;
  }

  solve(right: Float64Array): Float64Array {
    const { firsts, origins, values } = this;
    const x = this.whiten(right);
    for (let i = x.length - 1; i >= 0; i--) {
      x[i] /= values[origins[i] + i];
      for (let k = firsts[i]; k < i; k++) x[k] -= values[origins[i] + k] * x[i];
    }
    return x;
  }

  /** The vector that picks one unknown. */
  unit(index: number): Float64Array {
    return new Float64Array(this.firsts.length).fill(1, index, index + 1);
  }

  /** vᵀ A⁻¹ v: for normal equations, the variance of that combination of the unknowns. */
  varianceOf(vector: Float64Array): number {
    return this.whiten(vector).reduce((sum, value) => sum + value * value, 0);
  }

  /** The diagonal of the inverse, by Takahashi's recurrence, which needs no entry outside the outline. */
  variances(): Float64Array {
    const { firsts, origins, values } = this;
    const inverse = new Float64Array(values.length);
    const [sums, column] = [new Float64Array(firsts.length), new Float64Array(firsts.length)];
    // The rows below the diagonal that reach column j, from the last upward.
    const below = new Int32Array(firsts.length);
    let count = 0;
    for (let j = firsts.length - 1; j >= 0; j--) {
      let kept = 0;
      for (let a = 0; a < count; a++) if (firsts[below[a]] <= j) below[kept++] = below[a];
      count = kept;
      const pivot = values[origins[j] + j];
      for (let a = 0; a < count; a++) column[a] = values[origins[below[a]] + j] / pivot;
      this.multiply(inverse, below.subarray(0, count), column, sums);
      let diagonal = 1 / pivot ** 2;
      for (let a = 0; a < count; a++) {
        inverse[origins[below[a]] + j] = -sums[a];
        diagonal += sums[a] * column[a];
      }
      inverse[origins[j] + j] = diagonal;
      below[count++] = j;
    }
    return Float64Array.from(origins, (origin, i) => inverse[origin + i]);
  }

  /** The product of a vector and some rows and columns, in falling order, of a symmetric matrix with this outline. */
  private multiply(matrix: Float64Array, indexes: Int32Array, vector: Float64Array, product: Float64Array): void {
    product.fill(0, 0, indexes.length);
    for (let a = 0; a < indexes.length; a++) {
      const row = this.origins[indexes[a]];
      let sum = matrix[row + indexes[a]] * vector[a];
      for (let b = a + 1; b < indexes.length; b++) {
        const entry = matrix[row + indexes[b]];
        sum += entry * vector[b];
        product[b] += entry * vector[a];
      }
      product[a] += sum;
    }
  }

  /** L⁻¹ v, where L is the factor. */
  whiten(right: Float64Array): Float64Array {
    const { firsts, origins, values } = this;
    const x = right.slice();
    const start = Math.max(0, x.findIndex(Boolean));
    for (let i = start; i < x.length; i++) {
      let sum = x[i];
      for (let k = Math.max(start, firsts[i]); k < i; k++) sum -= values[origins[i] + k] * x[k];
      x[i] = sum / values[origins[i] + i];
    }
    return x;
  }
}
