import { addMatrix, apply, cholesky, copy, type Matrix, solveLower, solveLowerRows, zeros } from "./dense.js";
import { eigenvectors } from "./eigen.js";
import { timesTransposed } from "./products.js";
import { type LinearProblem, type LinearSolution, solveStatistical } from "./statistical.js";

/** The parts of δ (eq. 24), as norms of whitened data. */
export interface Discrepancy {
  /** α is never less than this, so that no noise can drive the solution to an absurd size. */
  leastAlpha: number;
  /** Misfit, squared, that lies outside the problem's data and that no solution changes. */
  outsideSquared: number;
  /** δL. Default: the part of the noise that a solution could absorb; the rest is in δμ. */
  dataError?: number;
  /** δh. Default 0. */
  kernelError?: number;
  /** δμ. Default: the misfit at the least α. */
  incompatibility?: number;
}

export interface TikhonovSolution extends LinearSolution {
  /** Infinite if the first guess already fits. */
  alpha: number;
}

/** The matrix of the norm (1/h) ∫ [x² + (h x′)²] of eq. 20, for x linear between points that span a length h. */
export function sobolevNorm(points: readonly number[]): Matrix {
  const size = points.length;
  const length = points[size - 1] - points[0];
  const norm = zeros(size, size);
  for (let i = 0; i + 1 < size; i++) {
    const step = (points[i + 1] - points[i]) / length;
    const at = i * (size + 1);
    norm.data[at] += step / 3 + 1 / step;
    norm.data[at + size + 1] += step / 3 + 1 / step;
    norm.data[at + 1] = norm.data[at + size] = step / 6 - 1 / step;
  }
  return norm;
}

/** In the eigenvectors of K Ω⁻¹ Kᵀ each component of the data is left unfitted by the share α / (α + λ). */
function spectrum(
  { kernel, data, noise }: LinearProblem,
  inverseNorm: Matrix,
): { values: number[]; parts: Float64Array } {
  if (!kernel.rows) return { values: [], parts: data };
  const lower = cholesky(noise);
  const [white, whiteData] = [copy(kernel), data.slice()];
  solveLowerRows(lower, white);
  solveLower(lower, whiteData);
  const gram = timesTransposed(timesTransposed(white, inverseNorm), white);
  const { values, vectors } = eigenvectors(gram);
  return { values: values.map((value) => Math.max(value, 0)), parts: apply(vectors, whiteData) };
}

/** The generalised discrepancy principle (eqs. 21-24): α is the root of misfit² = (δL + δh)² + δμ². */
function chooseAlpha(problem: LinearProblem, inverseNorm: Matrix, discrepancy: Discrepancy): number {
  const { leastAlpha, outsideSquared, kernelError = 0 } = discrepancy;
  const { values, parts } = spectrum(problem, inverseNorm);
  const misfit = (alpha: number) =>
    values.reduce((sum, value, i) => sum + (parts[i] / (1 + value / alpha)) ** 2, outsideSquared);
  const absorbed = values.reduce((sum, value) => sum + 1 - 1 / (1 + value / leastAlpha) ** 2, 0);
  const { dataError = Math.sqrt(absorbed), incompatibility = Math.sqrt(misfit(leastAlpha)) } = discrepancy;
  const target = (dataError + kernelError) ** 2 + incompatibility ** 2;
  if (misfit(Number.POSITIVE_INFINITY) <= target) return Number.POSITIVE_INFINITY;
  let [low, high] = [leastAlpha, leastAlpha * 1e20];
  for (let turn = 0; turn < 40; turn++) {
    const middle = Math.sqrt(low * high);
    if (misfit(middle) > target) high = middle;
    else low = middle;
  }
  return low;
}

/** Minimises misfit² + α xᵀ Ω x exactly: it is the statistical solution for a covariance of Ω⁻¹ / α. */
export function solveTikhonov(problem: LinearProblem, inverseNorm: Matrix, discrepancy: Discrepancy): TikhonovSolution {
  const alpha = chooseAlpha(problem, inverseNorm, discrepancy);
  const covariance = zeros(inverseNorm.rows, inverseNorm.rows);
  addMatrix(covariance, 1 / alpha, inverseNorm);
  return { ...solveStatistical(problem, covariance), alpha };
}
