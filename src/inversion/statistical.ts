import { addMatrix, applyTransposed, cholesky, copy, type Matrix, solveFactored, solveLowerRows } from "./dense.js";
import { addProducts, times, timesTransposed } from "./products.js";

/** data = kernel · x + an error whose covariance is `noise`, for a departure x from the first guess. */
export interface LinearProblem {
  kernel: Matrix;
  data: Float64Array;
  noise: Matrix;
}

export interface LinearSolution {
  departure: Float64Array;
  /** K B */
  response: Matrix;
  /** Cholesky factor of C = K B Kᵀ + W. */
  lower: Matrix;
  /** C⁻¹ data */
  weights: Float64Array;
}

/** Eq. 18 in its data-space form, x = B Kᵀ (K B Kᵀ + W)⁻¹ y, which holds for a singular B too. */
export function solveStatistical({ kernel, data, noise }: LinearProblem, covariance: Matrix): LinearSolution {
  const response = times(kernel, covariance);
  const total = timesTransposed(response, kernel);
  addMatrix(total, 1, noise);
  const lower = cholesky(total);
  const weights = solveFactored(lower, data);
  return { departure: applyTransposed(response, weights), response, lower, weights };
}

/** F, such that the error covariance of the solution is B − Fᵀ F. */
export function learnedFactor({ response, lower }: LinearSolution): Matrix {
  const factor = copy(response);
  solveLowerRows(lower, factor);
  return factor;
}

export function errorCovariance(covariance: Matrix, solution: LinearSolution): Matrix {
  const factor = learnedFactor(solution);
  const result = copy(covariance);
  addProducts(result, -1, factor, factor);
  return result;
}
