import { addRows, apply, block, inner, type Matrix, recycled, vector, zeros } from "./dense.js";

/** Below this share of the strongest direction, what is left is rounding. */
const ROUNDING_SHARE = 1e-7;
/** Most calls fill only a few of the rows that they may need. */
const [BASIS_ROOM, REDUCED_ROOM] = [zeros(32, 64), zeros(32, 64)];

export interface Reduction {
  /** Orthonormal rows in data space: the only directions in which the unknowns can be seen. */
  basis: Matrix;
  /** The system in that basis. */
  reduced: Matrix;
}

/**
 * Compresses any number of white observations to the dozen or so that carry information, by Gram-Schmidt with pivoting.
 * The cost is linear in the observations, and all that follows is independent of their number.
 *
 * @param system a row for each observation, a column for each unknown.
 * @param scales the size that each unknown may have; 0 for a column that is only carried along.
 * @param negligibleSigmas a direction that moves the data by less than this many standard errors is left out.
 */
export function reduce(
  system: Matrix,
  scales: Float64Array,
  negligibleSigmas = 5e-3,
  mostDirections = system.columns,
): Reduction {
  const { rows: count, columns, data } = system;
  const most = Math.min(columns, count, mostDirections);
  const basis = { ...recycled(BASIS_ROOM, most, count), rows: 0 };
  const reduced = { ...recycled(REDUCED_ROOM, most, columns), rows: 0 };
  const sizes = vector(columns);
  for (let i = 0; i < count; i++) for (let j = 0; j < columns; j++) sizes[j] += data[i * columns + j] ** 2;
  const direction = vector(count);
  for (let least = negligibleSigmas ** 2; basis.rows < most; reduced.rows = ++basis.rows) {
    let pivot = -1;
    let largest = least;
    for (let j = 0; j < columns; j++) {
      const size = sizes[j] * scales[j] * scales[j];
      if (!(size > largest)) continue;
      pivot = j;
      largest = size;
    }
    if (pivot < 0) break;
    least = Math.max(least, ROUNDING_SHARE ** 2 * largest);

    for (let i = 0; i < count; i++) direction[i] = data[i * columns + pivot];
    // Twice, as once leaves rounding errors that are large beside what remains.
    for (let turn = 0; turn < 2; turn++) {
      const along = apply(basis, direction);
      for (let k = 0; k < along.length; k++) along[k] = -along[k];
      addRows(direction, 0, along, basis.rows, basis);
    }
    const length = Math.sqrt(inner(direction, direction));
    for (let i = 0; i < count; i++) direction[i] /= length;
    basis.data.set(direction, basis.rows * count);
    const start = reduced.rows * columns;
    addRows(reduced.data, start, direction, count, system);
    for (let j = 0; j < columns; j++) sizes[j] -= reduced.data[start + j] ** 2;
    sizes[pivot] = 0;
  }
  return { basis: block(basis, 0, basis.rows), reduced: block(reduced, 0, reduced.rows) };
}
