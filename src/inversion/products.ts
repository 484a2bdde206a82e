import { readFileSync } from "node:fs";
import { invertLower, type Matrix, recycled, zeros } from "./dense.js";

interface Kernel {
  memory: { buffer: ArrayBuffer; grow(pages: number): void };
  addProduct(
    c: number,
    factor: number,
    a: number,
    aRowStep: number,
    aInnerStep: number,
    b: number,
    rows: number,
    inner: number,
    columns: number,
  ): void;
}

// Node's types leave WebAssembly to the DOM's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

const PAGE_BYTES = 65_536;
/** Built from product.wat. The path holds from `src/`, `dist/` and the bundled command alike. */
const bytes = readFileSync(new URL("../../dist/inversion/product.wasm", import.meta.url));
const { memory, addProduct } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
let heap = new Float64Array(memory.buffer);

/** Makes room in the kernel's memory for A, B and the result, one after the other. */
function reserve(length: number, out: Matrix, inner: number): void {
  const needed = length + out.data.length + 4 * (out.columns + inner + 1);
  if (needed <= heap.length) return;
  memory.grow(Math.ceil((8 * (needed - heap.length)) / PAGE_BYTES));
  heap = new Float64Array(memory.buffer);
}

/** Copying in and out costs far less than SIMD saves. */
function product(a: Matrix, b: Matrix, transposesB: boolean, old?: Matrix): Matrix {
  const out = recycled(old, a.rows, transposesB ? b.rows : b.columns);
  const bAt = a.data.length;
  const outAt = bAt + b.data.length;
  const { length } = out.data;
  if (!length || !a.columns) return out;
  reserve(outAt, out, a.columns);
  heap.set(a.data);
  if (transposesB) {
    const { rows, columns, data } = b;
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) heap[bAt + j * rows + i] = data[i * columns + j];
  } else heap.set(b.data, bAt);
  heap.fill(0, outAt, outAt + length);
  addProduct(8 * outAt, 1, 0, 8 * a.columns, 8, 8 * bAt, out.rows, a.columns, out.columns);
  out.data.set(heap.subarray(outAt, outAt + length));
  return out;
}

/** A B, in the room of `old` if it fits. */
export const times = (a: Matrix, b: Matrix, old?: Matrix): Matrix => product(a, b, false, old);

/** A Bᵀ */
export const timesTransposed = (a: Matrix, b: Matrix): Matrix => product(a, b, true);

/** out += factor · Aᵀ B, and with `andBack` also factor · Bᵀ A. */
export function addProducts(out: Matrix, factor: number, a: Matrix, b: Matrix, andBack = false): void {
  const bAt = a.data.length;
  const outAt = bAt + b.data.length;
  const { length } = out.data;
  if (!length || !a.rows) return;
  const copyAt = outAt + (andBack ? bAt : 0);
  reserve(copyAt, out, a.rows);
  heap.set(a.data);
  heap.set(b.data, bAt);
  // The rows A, B, A hold A over B and, from the second block on, B over A.
  if (andBack) heap.set(a.data, outAt);
  heap.set(out.data, copyAt);
  addProduct(8 * copyAt, factor, 0, 8, 8 * a.columns, 8 * bAt, out.rows, andBack ? 2 * a.rows : a.rows, out.columns);
  out.data.set(heap.subarray(copyAt, copyAt + length));
}

/** (L Lᵀ)⁻¹ */
export function invertFactored(lower: Matrix): Matrix {
  const [inverse, result] = [invertLower(lower), zeros(lower.rows, lower.rows)];
  addProducts(result, 1, inverse, inverse);
  return result;
}
