import { siderealAngleRad } from "./sun-and-moon.js";
import { add, dot, norm, scale, unit, type Vector } from "./vector.js";

const EARTH_RADIUS_M = 6_378_136.6;
const SUN_PER_EARTH_MASS = 332_946.0482;
const MOON_PER_EARTH_MASS = 0.0123000371;
const LOVE_NUMBER = 0.6078;
const SHIDA_NUMBER = 0.0847;

/** IERS Conventions 2010, eq. 7.5. */
function raisedByM(up: Vector, bodyM: Vector, massRatio: number): number[] {
  const toward = unit(bodyM);
  const cosine = dot(toward, up);
  const sizeM = massRatio * EARTH_RADIUS_M * (EARTH_RADIUS_M / norm(bodyM)) ** 3;
  const radial = LOVE_NUMBER * (1.5 * cosine ** 2 - 0.5) - 3 * SHIDA_NUMBER * cosine ** 2;
  return add(scale(up, sizeM * radial), scale(toward, sizeM * 3 * SHIDA_NUMBER * cosine));
}

/** Displacement of a place by the solid Earth's tide, the permanent part included as the ITRF has it. Good to 3 mm. */
export function solidTideM(positionM: Vector, sunM: Vector, moonM: Vector, gpsS: number): number[] {
  const up = unit(positionM);
  const tideM = add(raisedByM(up, sunM, SUN_PER_EARTH_MASS), raisedByM(up, moonM, MOON_PER_EARTH_MASS));
  // The core's resonance lowers the Love number of the K1 wave (IERS Conventions 2010, table 7.3a).
  const sinTwiceLatitude = 2 * up[2] * Math.hypot(up[0], up[1]);
  const resonanceM = -0.012 * sinTwiceLatitude * Math.sin(siderealAngleRad(gpsS) + Math.atan2(up[1], up[0]));
  return add(tideM, scale(up, resonanceM));
}
