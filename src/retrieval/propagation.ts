import { LEVELS_M, MOIST_COUNT } from "../atmosphere/levels.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { Propagation } from "../schemas/retrieval-result.js";
import { errorOf } from "./estimate.js";
import { EARTH_CURVATURE_PER_M } from "./profile.js";
import { tidy } from "./tidy.js";

const ONE_KM = LEVELS_M.indexOf(1000);
const DUCT_SIGMAS = 2;

/** What the profile means for radio links and radar. `resolutionM` is at the moist levels. */
export function describePropagation(
  refractivity: Float64Array,
  known: Knowledge,
  resolutionM: Float64Array,
): Propagation {
  const { data } = known.refractivityCovariance;
  const best = known.air.refractivity;
  const change = (low: number, high: number) => {
    const variance =
      data[low * (MOIST_COUNT + 1)] + data[high * (MOIST_COUNT + 1)] - 2 * data[low * MOIST_COUNT + high];
    const value = refractivity[high] - refractivity[low];
    return { value, sigma: errorOf(value, best[high] - best[low], Math.sqrt(Math.max(variance, 0))) };
  };
  const modifiedRise = (low: number, high: number) =>
    refractivity[high] - refractivity[low] + EARTH_CURVATURE_PER_M * (LEVELS_M[high] - LEVELS_M[low]);

  const ducts: Propagation["ducts"] = [];
  for (let low = 0, high = 0; low < MOIST_COUNT - 1; low = Math.max(high, low + 1), high = low) {
    while (high + 1 < MOIST_COUNT && modifiedRise(high, high + 1) < 0) high++;
    if (high === low) continue;
    const resolved = LEVELS_M[high] - LEVELS_M[low] >= Math.min(...resolutionM.subarray(low, high + 1));
    if (resolved && modifiedRise(low, high) < -DUCT_SIGMAS * change(low, high).sigma)
      ducts.push({ baseM: LEVELS_M[low], topM: LEVELS_M[high] });
  }

  const gradient = change(0, ONE_KM);
  const rise = modifiedRise(0, ONE_KM);
  const factor = (1000 * EARTH_CURVATURE_PER_M) / rise;
  return {
    gradientPerKm: tidy(gradient.value),
    gradientSigmaPerKm: tidy(gradient.sigma),
    ...(Math.abs(rise) > 2 * gradient.sigma && {
      effectiveRadiusFactor: tidy(factor),
      effectiveRadiusFactorSigma: tidy(Math.abs((factor * gradient.sigma) / rise)),
    }),
    ducts,
  };
}
