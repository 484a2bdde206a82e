const NONE = new Float64Array(0);
const [FIRST_LENGTH, SHORT_LENGTH] = [384, 1024];

/** A list of numbers that grows outside the JavaScript heap. */
export class NumberList {
  length = 0;
  private store = NONE;

  push(value: number): void {
    if (this.length === this.store.length) this.grow();
    this.store[this.length++] = value;
  }

  /** Making an array costs more than filling it, so short lists grow in long strides. */
  private grow(): void {
    const larger = new Float64Array(Math.max(FIRST_LENGTH, this.length * (this.length < SHORT_LENGTH ? 4 : 2)));
    larger.set(this.store);
    this.store = larger;
  }

  get last(): number {
    return this.length > 0 ? this.store[this.length - 1] : Number.NEGATIVE_INFINITY;
  }

  /** A view, valid until the next push. */
  get values(): Float64Array {
    return this.store.subarray(0, this.length);
  }
}
