/** NaN for an empty list. */
export function median(values: ArrayLike<number>): number {
  const sorted = new Float64Array(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Turns the median size of a normal variable into its standard deviation. */
export const SIGMA_PER_MEDIAN_SIZE = 1.4826;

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
