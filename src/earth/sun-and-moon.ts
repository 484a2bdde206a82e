// The Astronomical Almanac's low-precision series: the Sun to 0.01°, the Moon to 0.3°. That moves a tide by 2 mm at most.
import { RAD_PER_DEG } from "./constants.js";
import { daysFromJ2000 } from "./time-scales.js";
import { rotateAboutZ } from "./vector.js";

const ASTRONOMICAL_UNIT_M = 149_597_870_700;
const EARTH_RADIUS_M = 6_378_140;

const sin = (deg: number) => Math.sin(deg * RAD_PER_DEG);
const cos = (deg: number) => Math.cos(deg * RAD_PER_DEG);

/** Greenwich mean sidereal angle, with UTC for UT1. */
export const siderealAngleRad = (gpsS: number): number =>
  (280.46061837 + 360.98564736629 * daysFromJ2000(gpsS)) * RAD_PER_DEG;

function fromEclipticM(gpsS: number, longitudeDeg: number, latitudeDeg: number, distanceM: number): number[] {
  const obliquityDeg = 23.439 - 4e-7 * daysFromJ2000(gpsS);
  const [inPlaneM, z] = [distanceM * cos(latitudeDeg), distanceM * sin(latitudeDeg)];
  const [x, y] = [inPlaneM * cos(longitudeDeg), inPlaneM * sin(longitudeDeg)];
  const [c, s] = [cos(obliquityDeg), sin(obliquityDeg)];
  return rotateAboutZ([x, c * y - s * z, s * y + c * z], -siderealAngleRad(gpsS));
}

/** In the Earth-fixed frame. */
export function sunPositionM(gpsS: number): number[] {
  const days = daysFromJ2000(gpsS);
  const anomalyDeg = 357.528 + 0.9856003 * days;
  const longitudeDeg = 280.46 + 0.9856474 * days + 1.915 * sin(anomalyDeg) + 0.02 * sin(2 * anomalyDeg);
  const distanceAu = 1.00014 - 0.01671 * cos(anomalyDeg) - 0.00014 * cos(2 * anomalyDeg);
  return fromEclipticM(gpsS, longitudeDeg, 0, distanceAu * ASTRONOMICAL_UNIT_M);
}

// Amplitude, phase, and rate per century, all in degrees.
const MOON_LONGITUDE = [
  [6.29, 135.0, 477198.87],
  [-1.27, 259.3, -413335.36],
  [0.66, 235.7, 890534.22],
  [0.21, 269.9, 954397.74],
  [-0.19, 357.5, 35999.05],
  [-0.11, 186.5, 966404.03],
];
const MOON_LATITUDE = [
  [5.13, 93.3, 483202.02],
  [0.28, 228.2, 960400.89],
  [-0.28, 318.3, 6003.15],
  [-0.17, 217.6, -407332.21],
];
const MOON_PARALLAX = [0.0518, 0.0095, 0.0078, 0.0028].map((size, i) => [size, ...MOON_LONGITUDE[i].slice(1)]);

/** In the Earth-fixed frame. */
export function moonPositionM(gpsS: number): number[] {
  const centuries = daysFromJ2000(gpsS) / 36_525;
  const series = (terms: number[][], wave: (deg: number) => number) =>
    terms.reduce((sum, term) => sum + term[0] * wave(term[1] + term[2] * centuries), 0);
  const longitudeDeg = 218.32 + 481267.881 * centuries + series(MOON_LONGITUDE, sin);
  const distanceM = EARTH_RADIUS_M / sin(0.9508 + series(MOON_PARALLAX, cos));
  return fromEclipticM(gpsS, longitudeDeg, series(MOON_LATITUDE, sin), distanceM);
}
