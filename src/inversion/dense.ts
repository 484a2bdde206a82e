/**
 * The few dense operations that the solvers need, on flat arrays. A general matrix library is several times slower
 * at these sizes; the tests hold the solvers to one.
 */
export interface Matrix {
  rows: number;
  columns: number;
  /** Row after row. */
  data: Float64Array;
}

/** Short arrays are cut from slabs: a buffer of its own costs an array more than most of the sums done with it. */
const [SLAB_LENGTH, LONGEST_CUT] = [4096, 600];
let slab = new ArrayBuffer(0);
let used = SLAB_LENGTH;

/** Zeros. It may share its buffer with other arrays. */
export function vector(length: number): Float64Array {
  if (length > LONGEST_CUT) return new Float64Array(length);
  if (used + length >= SLAB_LENGTH) [slab, used] = [new ArrayBuffer(8 * SLAB_LENGTH), 0];
  used += length;
  return new Float64Array(slab, 8 * (used - length), length);
}

export function copyOf(values: Float64Array): Float64Array {
  const result = vector(values.length);
  result.set(values);
  return result;
}

export const zeros = (rows: number, columns: number): Matrix => ({ rows, columns, data: vector(rows * columns) });

/** Zeros in the room of a matrix that is no longer needed, if it is large enough: fresh memory is slow to touch. */
export function recycled(old: Matrix | undefined, rows: number, columns: number): Matrix {
  if (!old || old.data.length < rows * columns) return zeros(rows, columns);
  return { rows, columns, data: old.data.subarray(0, rows * columns).fill(0) };
}

export const copy = ({ rows, columns, data }: Matrix): Matrix => ({ rows, columns, data: copyOf(data) });

export const identity = (size: number): Matrix => addIdentity(zeros(size, size));

/** A view, not a copy. */
export const row = ({ columns, data }: Matrix, i: number): Float64Array =>
  data.subarray(i * columns, (i + 1) * columns);

export function column({ rows, columns, data }: Matrix, j: number): Float64Array {
  const result = vector(rows);
  for (let i = 0; i < rows; i++) result[i] = data[i * columns + j];
  return result;
}

export function dotAt(a: Float64Array, aStart: number, b: Float64Array, bStart: number, length: number): number {
  // Two sums, so that one addition need not wait for the last.
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < length; i += 2) {
    even += a[aStart + i] * b[bStart + i];
    odd += a[aStart + i + 1] * b[bStart + i + 1];
  }
  return i < length ? even + odd + a[aStart + i] * b[bStart + i] : even + odd;
}

export const inner = (a: Float64Array, b: Float64Array): number => dotAt(a, 0, b, 0, a.length);

/** y += factor · x */
export function addAt(
  y: Float64Array,
  yStart: number,
  factor: number,
  x: Float64Array,
  xStart: number,
  length: number,
) {
  for (let i = 0; i < length; i++) y[yStart + i] += factor * x[xStart + i];
}

/** A x. Four rows share each load of x. */
export function apply({ rows, columns, data }: Matrix, x: Float64Array): Float64Array {
  const out = vector(rows);
  let i = 0;
  for (; i + 3 < rows; i += 4) {
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let j = 0, at = i * columns; j < columns; j++, at++) {
      const value = x[j];
      s0 += value * data[at];
      s1 += value * data[at + columns];
      s2 += value * data[at + 2 * columns];
      s3 += value * data[at + 3 * columns];
    }
    out[i] = s0;
    out[i + 1] = s1;
    out[i + 2] = s2;
    out[i + 3] = s3;
  }
  for (; i < rows; i++) out[i] = dotAt(data, i * columns, x, 0, columns);
  return out;
}

/**
 * out += Σ factors[i] · (row first + i of A), over the first `length` columns. Four rows share each load and store of
 * `out`, which doubles the speed.
 */
export function addRows(
  out: Float64Array,
  outStart: number,
  factors: Float64Array,
  count: number,
  { columns, data }: Matrix,
  first = 0,
  length = columns,
): void {
  let i = 0;
  for (; i + 3 < count; i += 4) {
    const f0 = factors[i];
    const f1 = factors[i + 1];
    const f2 = factors[i + 2];
    const f3 = factors[i + 3];
    if (f0 === 0 && f1 === 0 && f2 === 0 && f3 === 0) continue;
    const r0 = (first + i) * columns;
    const r1 = r0 + columns;
    const r2 = r1 + columns;
    const r3 = r2 + columns;
    for (let j = 0; j < length; j++)
      out[outStart + j] += f0 * data[r0 + j] + f1 * data[r1 + j] + f2 * data[r2 + j] + f3 * data[r3 + j];
  }
  for (; i < count; i++) addAt(out, outStart, factors[i], data, (first + i) * columns, length);
}

/** Aᵀ x */
export function applyTransposed(a: Matrix, x: Float64Array): Float64Array {
  const result = vector(a.columns);
  addRows(result, 0, x, a.rows, a);
  return result;
}

/** A += I, and returns A. */
export function addIdentity(a: Matrix): Matrix {
  for (let i = 0; i < a.rows; i++) a.data[i * (a.columns + 1)]++;
  return a;
}

/** A copy of some rows and columns: those from each `first` up to each `end`. */
export function block(a: Matrix, firstRow: number, endRow: number, firstColumn = 0, endColumn = a.columns): Matrix {
  const result = zeros(endRow - firstRow, endColumn - firstColumn);
  for (let i = 0; i < result.rows; i++)
    addAt(result.data, i * result.columns, 1, a.data, (firstRow + i) * a.columns + firstColumn, result.columns);
  return result;
}

/** Copies the lower triangle into the upper. */
export function mirror({ rows: size, data }: Matrix): void {
  for (let i = 1; i < size; i++) for (let j = 0; j < i; j++) data[j * size + i] = data[i * size + j];
}

export function transpose({ rows, columns, data }: Matrix): Matrix {
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  return result;
}

/** A += factor · B */
export const addMatrix = (a: Matrix, factor: number, b: Matrix): void =>
  addAt(a.data, 0, factor, b.data, 0, a.data.length);

/** A += factor · x xᵀ */
export function addOuter({ rows, data }: Matrix, factor: number, x: Float64Array): void {
  for (let i = 0; i < rows; i++) if (x[i] !== 0) addAt(data, i * rows, factor * x[i], x, 0, rows);
}

/** L with L Lᵀ = A, from A's lower triangle. A pivot lost to rounding is raised to the size of that rounding. */
export function cholesky({ rows: size, data: a }: Matrix, old?: Matrix): Matrix {
  const lower = recycled(old, size, size);
  const l = lower.data;
  for (let i = 0; i < size; i++) {
    const start = i * size;
    for (let j = 0; j < i; j++) l[start + j] = (a[start + j] - dotAt(l, start, l, j * size, j)) / l[j * size + j];
    const pivot = a[start + i] - dotAt(l, start, l, start, i);
    l[start + i] = Math.sqrt(Math.max(pivot, 1e-14 * a[start + i], 1e-30));
  }
  return lower;
}

/** x ← L⁻¹ x */
export function solveLower({ rows: size, data: l }: Matrix, x: Float64Array): void {
  for (let i = 0; i < size; i++) x[i] = (x[i] - dotAt(l, i * size, x, 0, i)) / l[i * size + i];
}

/** A ← L⁻¹ A */
export function solveLowerRows({ rows: size, data: l }: Matrix, a: Matrix): void {
  const { columns, data } = a;
  const factors = vector(size);
  for (let i = 0; i < size; i++) {
    const start = i * columns;
    const scale = 1 / l[i * size + i];
    for (let c = start; c < start + columns; c++) data[c] *= scale;
    for (let j = 0; j < i; j++) factors[j] = -scale * l[i * size + j];
    addRows(data, start, factors, i, a);
  }
}

/** (L Lᵀ)⁻¹ b */
export function solveFactored(lower: Matrix, b: Float64Array): Float64Array {
  const { rows: size, data: l } = lower;
  const x = copyOf(b);
  solveLower(lower, x);
  for (let i = size - 1; i >= 0; i--) {
    x[i] /= l[i * size + i];
    addAt(x, 0, -x[i], l, i * size, i);
  }
  return x;
}

/** L⁻¹ */
export function invertLower({ rows: size, data: l }: Matrix, old?: Matrix): Matrix {
  const result = recycled(old, size, size);
  const { data } = result;
  for (let i = 0; i < size; i++) {
    const scale = 1 / l[i * (size + 1)];
    for (let k = 0; k < i; k++) addAt(data, i * size, -scale * l[i * size + k], data, k * size, k + 1);
    data[i * (size + 1)] = scale;
  }
  return result;
}
