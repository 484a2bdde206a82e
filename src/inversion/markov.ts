import { copyOf, type Matrix, vector } from "./dense.js";

/**
 * Independent parts that each forget their past. Part i < `smoothCount` is smooth (Matérn 3/2) and has unit variance;
 * part i + `smoothCount` is its rate. The rest are rough: correlated as exp(−Δt / lifetime).
 */
export interface MarkovProcess {
  size: number;
  smoothCount: number;
  lifetimeS: Float64Array;
  /** The steady variance of each rough part at a time. */
  variancesAt(timeS: number): Float64Array;
}

/** A smooth part grows by its rate times this, each second. */
export const growthPerS = (lifetimeS: number): number => Math.sqrt(3) / lifetimeS;

/** One step in time: x ← T x + a push whose covariance is Q. */
export class Transition {
  /** The diagonals of T and of Q. */
  private readonly keep: Float64Array;
  readonly push: Float64Array;
  /** For each smooth part: T and Q between it and its rate. */
  private readonly turn: number[] = [];
  private readonly jointPush: number[] = [];

  /** An endless step starts from the steady state. */
  constructor({ size, smoothCount, lifetimeS, variancesAt }: MarkovProcess, stepS: number, timeS: number) {
    const [keep, push] = [vector(size), vector(size)];
    [this.keep, this.push] = [keep, push];
    for (let i = 0; i < smoothCount; i++) {
      const z = Math.min(stepS * growthPerS(lifetimeS[i]), 100);
      const decay = Math.exp(-z);
      const rate = i + smoothCount;
      const turn = z * decay;
      keep[i] = decay + turn;
      keep[rate] = decay - turn;
      push[i] = 1 - keep[i] ** 2 - turn ** 2;
      push[rate] = 1 - keep[rate] ** 2 - turn ** 2;
      this.turn.push(turn);
      this.jointPush.push(2 * turn ** 2);
    }
    const variances = variancesAt(timeS);
    for (let i = 2 * smoothCount; i < size; i++) {
      keep[i] = Math.exp(-stepS / lifetimeS[i]);
      push[i] = variances[i] * (1 - keep[i] ** 2);
    }
  }

  /** x ← T x, or Tᵀ x for a `sign` of −1, for the stretch of x that begins at `start`. */
  move(x: Float64Array, sign = 1, start = 0): void {
    const { keep, turn } = this;
    const count = turn.length;
    for (let i = 0; i < count; i++) {
      const value = x[start + i];
      const rate = x[start + i + count];
      x[start + i] = keep[i] * value + sign * turn[i] * rate;
      x[start + i + count] = keep[i + count] * rate - sign * turn[i] * value;
    }
    for (let i = 2 * count, size = keep.length; i < size; i++) x[start + i] *= keep[i];
  }

  /** A ← T A Tᵀ, or Tᵀ A T for a `sign` of −1. */
  moveMatrix({ rows: size, data }: Matrix, sign = 1): void {
    const { keep, turn } = this;
    const count = turn.length;
    const rough = 2 * count;
    for (let i = 0; i < rough; i++) this.move(data, sign, i * size);
    for (let i = rough; i < size; i++) {
      for (let j = rough, at = i * size + rough, factor = keep[i]; j < size; j++) data[at++] *= factor * keep[j];
    }
    for (let i = 0; i < count; i++) {
      const across = sign * turn[i];
      for (let a = i * size, b = (i + count) * size, end = a + size; a < end; a++, b++) {
        const value = data[a];
        data[a] = keep[i] * value + across * data[b];
        data[b] = keep[i + count] * data[b] - across * value;
      }
    }
    for (let i = rough; i < size; i++) for (let j = 0; j < rough; j++) data[i * size + j] = data[j * size + i];
  }

  /** A += Q */
  addPush({ rows: size, data }: Matrix): void {
    const count = this.turn.length;
    for (let i = 0; i < size; i++) data[i * (size + 1)] += this.push[i];
    for (let i = 0; i < count; i++) {
      data[i * size + i + count] += this.jointPush[i];
      data[(i + count) * size + i] += this.jointPush[i];
    }
  }

  /** Q x */
  pushed(x: Float64Array): Float64Array {
    const count = this.turn.length;
    const result = copyOf(x);
    for (let i = 0; i < result.length; i++) result[i] *= this.push[i];
    for (let i = 0; i < count; i++) {
      result[i] += this.jointPush[i] * x[i + count];
      result[i + count] += this.jointPush[i] * x[i];
    }
    return result;
  }
}
