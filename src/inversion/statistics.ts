/** NaN for an empty list. */
export function median(values: ArrayLike<number>): number {
  const sorted = new Float64Array(values).sort();
  const middle = sorted.length >> 1;
  return sorted.length % 2 ? sorted[middle] : (sorted[middle - 1] + sorted[middle]) / 2;
}

/** Turns the median size of a normal variable into its standard deviation. */
export const SIGMA_PER_MEDIAN_SIZE = 1.4826;

/** The standard deviation of zero-mean Gaussian values, unmoved by a minority of wild ones. */
export const robustSigma = (values: number[] | Float64Array): number =>
  SIGMA_PER_MEDIAN_SIZE * median(values.map(Math.abs));

export const mean = (values: readonly number[]): number => values.reduce((sum, x) => sum + x, 0) / values.length;

export const rms = (values: readonly number[]): number => Math.sqrt(mean(values.map((x) => x * x)));

export function standardDeviation(values: readonly number[]): number {
  const centre = mean(values);
  return rms(values.map((x) => x - centre)) * Math.sqrt(values.length / (values.length - 1));
}

export const clamp = (x: number, low: number, high: number): number => Math.min(Math.max(x, low), high);

/** The reduced chi-square that is as rare as `sigmas` standard deviations (Wilson and Hilferty 1931). */
export function reducedChiSquareLimit(degreesOfFreedom: number, sigmas: number): number {
  const variance = 2 / (9 * Math.max(degreesOfFreedom, 1));
  return (1 - variance + sigmas * Math.sqrt(variance)) ** 3;
}

/** Never -0, which JSON would not give back. */
export const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals)) + 0;

export const significant = (value: number, digits: number): number => Number(value.toPrecision(digits));
