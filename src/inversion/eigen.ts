import { EigenvalueDecomposition, Matrix as LibraryMatrix } from "ml-matrix";
import type { Matrix } from "./dense.js";

/** Of a symmetric matrix, the largest value first. Each vector is a row. */
export function eigenvectors({ rows: size, data }: Matrix): { values: number[]; vectors: Matrix } {
  const eigen = new EigenvalueDecomposition(LibraryMatrix.from1DArray(size, size, data), { assumeSymmetric: true });
  const vectors = eigen.eigenvectorMatrix.transpose().to2DArray().reverse();
  return {
    values: eigen.realEigenvalues.toReversed(),
    vectors: { rows: size, columns: size, data: Float64Array.from(vectors.flat()) },
  };
}
