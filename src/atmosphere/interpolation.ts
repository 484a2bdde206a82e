/** The interval of rising `xs` that holds x, and how far along it x lies; past the ends, the end itself. */
export function locate(xs: ArrayLike<number>, x: number): { index: number; fraction: number } {
  let low = 0;
  let high = xs.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return { index: low, fraction: Math.min(Math.max((x - xs[low]) / (xs[high] - xs[low]), 0), 1) };
}

export function interpolate(xs: ArrayLike<number>, ys: ArrayLike<number>, x: number): number {
  const { index, fraction } = locate(xs, x);
  return ys[index] * (1 - fraction) + ys[index + 1] * fraction;
}

/** For positive values whose logarithm is linear between the points. */
export function interpolateLog(xs: ArrayLike<number>, ys: ArrayLike<number>, x: number): number {
  const { index, fraction } = locate(xs, x);
  return ys[index] * (ys[index + 1] / ys[index]) ** fraction;
}

/** The depth that each of the first `count` levels stands for in the trapezoid rule. */
export const trapezoidWeightsM = (heightM: ArrayLike<number>, count = heightM.length): Float64Array =>
  Float64Array.from(
    { length: count },
    (_, i) => (heightM[Math.min(i + 1, count - 1)] - heightM[Math.max(i - 1, 0)]) / 2,
  );
