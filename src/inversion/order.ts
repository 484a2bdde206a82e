import { median } from "./statistics.js";

/** How many of the rising values are at or below the bound. */
export function countUpTo(rising: ArrayLike<number>, bound: number): number {
  let low = 0;
  let high = rising.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The usual step between rising times; 0 if there is only one. */
export const usualStepS = (timesS: Float64Array): number =>
  median(timesS.subarray(1).map((timeS, i) => timeS - timesS[i])) || 0;

/** The median of the first few values of a buffer, which it reorders. For an epoch's satellites it beats a sorted copy. */
export function selectMedian(values: Float64Array, count: number): number {
  for (let i = 1; i < count; i++) {
    const value = values[i];
    let at = i;
    for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
  return (values[(count - 1) >> 1] + values[count >> 1]) / 2;
}
