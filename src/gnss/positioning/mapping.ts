// A. E. Niell (1996), Global mapping functions for the atmosphere delay at radio wavelengths, JGR 101, 3227-3246.

import { standardPressureHpa } from "../../atmosphere/moist-air.js";
import { RAD_PER_DEG } from "../../earth/constants.js";
import { daysFromJ2000 } from "../../earth/time-scales.js";
import { clamp } from "../../inversion/statistics.js";

// The coefficients a, b and c, each at latitudes of 15°, 30°, 45°, 60° and 75°.
const HYDROSTATIC_MEAN = [
  [1.2769934e-3, 1.268323e-3, 1.2465397e-3, 1.2196049e-3, 1.2045996e-3],
  [2.9153695e-3, 2.9152299e-3, 2.9288445e-3, 2.9022565e-3, 2.9024912e-3],
  [62.610505e-3, 62.837393e-3, 63.721774e-3, 63.824265e-3, 64.258455e-3],
];
const HYDROSTATIC_SWING = [
  [0, 1.2709626e-5, 2.6523662e-5, 3.4000452e-5, 4.1202191e-5],
  [0, 2.1414979e-5, 3.0160779e-5, 7.2562722e-5, 11.723375e-5],
  [0, 9.01284e-5, 4.3497037e-5, 84.795348e-5, 170.37206e-5],
];
const WET = [
  [5.8021897e-4, 5.6794847e-4, 5.8118019e-4, 5.9727542e-4, 6.1641693e-4],
  [1.4275268e-3, 1.5138625e-3, 1.4572752e-3, 1.5007428e-3, 1.7599082e-3],
  [4.3472961e-2, 4.672951e-2, 4.3908931e-2, 4.4626982e-2, 5.4736038e-2],
];
const PER_KILOMETRE = [2.53e-5, 5.49e-3, 1.14e-3];

const fraction = (sine: number, k: number[]): number =>
  (1 + k[0] / (1 + k[1] / (1 + k[2]))) / (sine + k[0] / (sine + k[1] / (sine + k[2])));

/** Slant delay over zenith delay, as functions of the sine of the elevation. They hold down to 3°. */
export function niellMapping(latitudeDeg: number, altitudeM: number, gpsS: number) {
  const place = clamp(Math.abs(latitudeDeg) / 15 - 1, 0, 4);
  const below = Math.min(Math.floor(place), 3);
  const here = (row: number[]) => row[below] + (place - below) * (row[below + 1] - row[below]);
  // Winter is deepest on 28 January in the north, and half a year later in the south.
  const winter = Math.sign(latitudeDeg) * Math.cos((2 * Math.PI * (daysFromJ2000(gpsS) - 26.5)) / 365.25);
  const hydrostatic = HYDROSTATIC_MEAN.map((row, i) => here(row) - winter * here(HYDROSTATIC_SWING[i]));
  const wet = WET.map(here);
  return {
    hydrostatic: (sine: number): number =>
      fraction(sine, hydrostatic) + ((1 / sine - fraction(sine, PER_KILOMETRE)) * altitudeM) / 1000,
    wet: (sine: number): number => fraction(sine, wet),
  };
}

/** Saastamoinen's zenith delay of dry air in a standard atmosphere. */
export const standardHydrostaticDelayM = (latitudeDeg: number, altitudeM: number): number =>
  (0.0022768 * standardPressureHpa(altitudeM)) /
  (1 - 0.00266 * Math.cos(2 * latitudeDeg * RAD_PER_DEG) - 2.8e-7 * altitudeM);
