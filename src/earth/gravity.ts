import { RAD_PER_DEG } from "./constants.js";

export const STANDARD_GRAVITY_M_PER_S2 = 9.80665;

/** Normal gravity at sea level (Somigliana, WGS 84), and the radius that gives its true fall with height. */
function seaLevel(latitudeDeg: number): { gravityMPerS2: number; radiusM: number } {
  const sin2 = Math.sin(latitudeDeg * RAD_PER_DEG) ** 2;
  return {
    gravityMPerS2: (9.7803253359 * (1 + 0.00193185265 * sin2)) / Math.sqrt(1 - 0.00669437999 * sin2),
    radiusM: 6_378_137 / (1.006803 - 0.006706 * sin2),
  };
}

/** Converters between geometric and geopotential altitude at one latitude. */
export function altitudeScale(latitudeDeg: number) {
  const { gravityMPerS2, radiusM } = seaLevel(latitudeDeg);
  const limitM = (radiusM * gravityMPerS2) / STANDARD_GRAVITY_M_PER_S2;
  return {
    toGeopotentialM: (altitudeM: number): number => (limitM * altitudeM) / (radiusM + altitudeM),
    toGeometricM: (geopotentialM: number): number => (radiusM * geopotentialM) / (limitM - geopotentialM),
  };
}
