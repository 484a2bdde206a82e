// The two solvers as a textbook writes them, with a general matrix library and nothing else.
import { inverse, Matrix } from "ml-matrix";

export const toMatrix = ({ rows, columns, data }) => Matrix.from1DArray(rows, columns, data);
export const fromMatrix = (matrix) => ({
  rows: matrix.rows,
  columns: matrix.columns,
  data: Float64Array.from(matrix.to1DArray()),
});

/** x = (Kᵀ W⁻¹ K + B⁻¹)⁻¹ Kᵀ W⁻¹ y, with its error covariance and averaging kernel. */
export function textbookStatistical(kernel, data, noise, covariance) {
  const weighted = kernel.transpose().mmul(inverse(noise));
  const errors = inverse(weighted.mmul(kernel).add(inverse(covariance)));
  const gain = errors.mmul(weighted);
  return { departure: gain.mmul(Matrix.columnVector(data)).to1DArray(), errors, averagingKernel: gain.mmul(kernel) };
}

/** Minimises ‖K x − y‖² + α xᵀ Ω x, with α found by bisection so that the misfit is δ. */
export function textbookTikhonov(kernel, data, norm, delta) {
  const y = Matrix.columnVector(data);
  const solve = (alpha) =>
    inverse(kernel.transpose().mmul(kernel).add(Matrix.mul(norm, alpha))).mmul(kernel.transpose().mmul(y));
  let [low, high] = [1e-8, 1e8];
  for (let turn = 0; turn < 50; turn++) {
    const alpha = Math.sqrt(low * high);
    if (kernel.mmul(solve(alpha)).sub(y).norm() > delta) high = alpha;
    else low = alpha;
  }
  return { alpha: low, departure: solve(low).to1DArray() };
}

/**
 * The paper's retrieval of one pass of excess paths, with its differencing (eq. 12) and a fixed number of steps.
 * `trace(unknowns)` gives the paths and their kernel.
 */
export function textbookRetrieval({ pathsM, sigmaM, mean, covariance, trace, steps }) {
  const count = pathsM.length - 1;
  const differencing = Matrix.eye(count, count + 1).setColumn(count, new Array(count).fill(-1));
  const noise = differencing.mmul(differencing.transpose()).mul(sigmaM ** 2);
  let result = { departure: mean.map(() => 0) };
  for (let step = 0; step < steps; step++) {
    const traced = trace(mean.map((n, i) => n + result.departure[i]));
    const kernel = differencing.mmul(new Matrix(traced.kernel));
    const misfit = differencing.mmul(Matrix.columnVector(pathsM.map((path, i) => path - traced.pathsM[i])));
    result = textbookStatistical(
      kernel,
      misfit.add(kernel.mmul(Matrix.columnVector(result.departure))).to1DArray(),
      noise,
      covariance,
    );
  }
  return { ...result, unknowns: mean.map((n, i) => n + result.departure[i]) };
}
