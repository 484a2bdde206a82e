import type { Flag } from "../schemas/retrieval-result.js";
import type { Occasion } from "./climatology.js";

const HIGH_ALTITUDE_M = 1500;
const POLAR_NORTH_DEG = 75;
const POLAR_SOUTH_DEG = -60;
const DRY_SURFACE_PCT = 15;

/** Rough boxes round the great deserts: south, north, west and east edge in degrees. */
const DESERTS: Record<string, number[]> = {
  "the Sahara": [16, 31, -16, 34],
  "the Arabian desert": [15, 34, 36, 60],
  "the Iranian and Thar deserts": [25, 35, 52, 74],
  "the central Asian deserts": [37, 46, 53, 110],
  "the Australian interior": [-31, -19, 116, 144],
  "the Namib and Kalahari": [-29, -18, 12, 25],
  "the Atacama": [-29, -15, -76, -67],
  "the deserts of North America": [27, 38, -116.5, -105],
};

/** A flag if the built-in prior has few ascents from places like this. `surfaceShare` is the measured humidity. */
export function thinDataFlag(
  { latitudeDeg, longitudeDeg, altitudeM }: Occasion,
  surfaceShare?: number,
): Flag | undefined {
  const flag = (where: string, value?: number, threshold?: number): Flag => ({
    code: "thinPrior",
    effect: "degraded",
    detail: `The built-in prior has few ascents from ${where}, so its errors are widened and untested. Use a prior of local ascents.`,
    ...(value !== undefined && { value, threshold }),
  });
  if (altitudeM > HIGH_ALTITUDE_M) return flag(`ground above ${HIGH_ALTITUDE_M} m`, altitudeM, HIGH_ALTITUDE_M);
  if (latitudeDeg > POLAR_NORTH_DEG) return flag("the high Arctic", latitudeDeg, POLAR_NORTH_DEG);
  if (latitudeDeg < POLAR_SOUTH_DEG) return flag("the Antarctic", latitudeDeg, POLAR_SOUTH_DEG);
  if (surfaceShare !== undefined && 100 * surfaceShare < DRY_SURFACE_PCT) {
    return flag(`desert air, below ${DRY_SURFACE_PCT} % humidity`, 100 * surfaceShare, DRY_SURFACE_PCT);
  }
  if (longitudeDeg === undefined) return undefined;
  const eastDeg = longitudeDeg > 180 ? longitudeDeg - 360 : longitudeDeg;
  const desert = Object.entries(DESERTS).find(
    ([, [south, north, west, east]]) =>
      latitudeDeg >= south && latitudeDeg <= north && eastDeg >= west && eastDeg <= east,
  );
  return desert && flag(desert[0]);
}
