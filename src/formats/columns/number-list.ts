const NONE = new Float64Array(0);
const FIRST_LENGTH = 128;

/** A list of numbers that grows outside the JavaScript heap. */
export class NumberList {
  length = 0;
  private store = NONE;

  push(value: number): void {
    if (this.length === this.store.length) {
      const larger = new Float64Array(Math.max(2 * this.length, FIRST_LENGTH));
      larger.set(this.store);
      this.store = larger;
    }
    this.store[this.length++] = value;
  }

  get last(): number {
    return this.length > 0 ? this.store[this.length - 1] : Number.NEGATIVE_INFINITY;
  }

  /** A view, valid until the next push. */
  get values(): Float64Array {
    return this.store.subarray(0, this.length);
  }
}
