import { readFileSync } from "node:fs";
import { invertLower, type Matrix, transpose, zeros } from "./dense.js";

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

/** out += factor · A B, with A read across or down. Copying in and out costs far less than SIMD saves. */
function multiply(out: Matrix, factor: number, a: Matrix, b: Matrix, transposed: boolean, isZero = false): void {
  const { rows, columns, data } = out;
  if (!rows || !columns || !b.rows) return;
  const bAt = a.data.length;
  const outAt = bAt + b.data.length;
  const needed = outAt + data.length + 4 * (columns + b.rows + 1);
  if (needed > heap.length) {
    memory.grow(Math.ceil((8 * (needed - heap.length)) / PAGE_BYTES));
    heap = new Float64Array(memory.buffer);
  }
  heap.set(a.data);
  heap.set(b.data, bAt);
  if (isZero) heap.fill(0, outAt, outAt + data.length);
  else heap.set(data, outAt);
  const across = 8 * a.columns;
  addProduct(8 * outAt, factor, 0, transposed ? 8 : across, transposed ? across : 8, 8 * bAt, rows, b.rows, columns);
  data.set(heap.subarray(outAt, outAt + data.length));
}

/** A B */
export function times(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, b.columns);
  multiply(result, 1, a, b, false, true);
  return result;
}

/** A Bᵀ */
export const timesTransposed = (a: Matrix, b: Matrix): Matrix => times(a, transpose(b));

/** out += factor · Aᵀ B */
export const addProducts = (out: Matrix, factor: number, a: Matrix, b: Matrix): void =>
  multiply(out, factor, a, b, true);

/** (L Lᵀ)⁻¹ */
export function invertFactored(lower: Matrix): Matrix {
  const [inverse, result] = [invertLower(lower), zeros(lower.rows, lower.rows)];
  addProducts(result, 1, inverse, inverse);
  return result;
}
