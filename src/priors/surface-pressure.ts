import { interpolate } from "../atmosphere/interpolation.js";
import { YEAR_DAYS } from "../earth/iso-time.js";

// Round zonal means. The global ascents all start at one pressure, so they cannot give these.
const LATITUDES_DEG = [-90, -65, -55, -45, -32, -15, 0, 15, 33, 45, 60, 90];
const MEAN_HPA = [994, 987, 1000, 1012, 1017, 1013, 1011, 1012, 1016, 1016, 1012, 1014];
const SIGMA_HPA = [12, 13, 13, 10, 6, 3.5, 2.5, 3.5, 6, 8.5, 11, 11];

/** 1 at the height of the hemisphere's summer, −1 in the depth of its winter. */
const summerness = (latitudeDeg: number, dayOfYear: number): number =>
  Math.tanh(latitudeDeg / 10) * Math.cos((2 * Math.PI * (dayOfYear - 200)) / YEAR_DAYS);

export function seaLevelPressure(latitudeDeg: number, dayOfYear: number): { meanHpa: number; sigmaHpa: number } {
  return {
    meanHpa: interpolate(LATITUDES_DEG, MEAN_HPA, latitudeDeg),
    sigmaHpa: interpolate(LATITUDES_DEG, SIGMA_HPA, latitudeDeg) * (1 - 0.25 * summerness(latitudeDeg, dayOfYear)),
  };
}
