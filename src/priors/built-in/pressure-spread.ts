import { interpolate } from "../../atmosphere/interpolation.js";
import { YEAR_DAYS } from "../../earth/iso-time.js";

// Round zonal figures. The global ascents all start at one pressure, and GPT3 has means only.
const LATITUDES_DEG = [-90, -65, -55, -45, -32, -15, 0, 15, 33, 45, 60, 90];
const SIGMA_HPA = [12, 13, 13, 10, 6, 3.5, 2.5, 3.5, 6, 8.5, 11, 11];

/** 1 at the height of the hemisphere's summer, −1 in the depth of its winter. */
const summerness = (latitudeDeg: number, dayOfYear: number): number =>
  Math.tanh(latitudeDeg / 10) * Math.cos((2 * Math.PI * (dayOfYear - 200)) / YEAR_DAYS);

/** How much the pressure at sea level varies from day to day. */
export const pressureSpreadHpa = (latitudeDeg: number, dayOfYear: number): number =>
  interpolate(LATITUDES_DEG, SIGMA_HPA, latitudeDeg) * (1 - 0.25 * summerness(latitudeDeg, dayOfYear));
