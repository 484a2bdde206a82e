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

/**
 * Weights that integrate a smooth function over the first `count` levels: the trapezoid rule, less each layer's
 * Δh³ f″ / 12. Vapour falls off so fast that the plain rule gives it 0.1 % too much.
 */
export function quadratureWeightsM(heightM: ArrayLike<number>, count: number): Float64Array {
  const weights = trapezoidWeightsM(heightM, count);
  for (let i = 1; i + 1 < count; i++) {
    const [belowM, aboveM] = [heightM[i] - heightM[i - 1], heightM[i + 1] - heightM[i]];
    // The thinner layer sets the size, so that uneven levels cannot turn a weight negative.
    const shift = Math.min(belowM, aboveM) ** 2 / 12;
    weights[i - 1] -= shift / belowM;
    weights[i] += shift / belowM + shift / aboveM;
    weights[i + 1] -= shift / aboveM;
  }
  return weights;
}
