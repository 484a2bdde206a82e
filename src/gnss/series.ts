import { median } from "../inversion/statistics.js";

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
