import { RAD_PER_DEG } from "../../earth/constants.js";
import type { LocalFrame } from "../../earth/ellipsoid.js";
import { cross, type Vector } from "../../earth/vector.js";

/** The Earth's shadow at the height of these orbits; and the reach of the turn at noon, when the Sun is near their plane. */
const COS_SHADOW = Math.cos(14.5 * RAD_PER_DEG);
const COS_NOON_TURN = Math.cos(8 * RAD_PER_DEG);

interface BodyAxes {
  x: Vector;
  y: Vector;
  z: Vector;
  /** Near the line through Sun and Earth a satellite cannot yaw as fast as it should, and each kind does otherwise. */
  isDoubtful: boolean;
}

// These run for every observation, so they are written out in components: vectors in between cost more than the sums.

/** A satellite's axes as ANTEX defines them: z toward the Earth, y along the solar panels. */
export function nominalAxes(satelliteM: Vector, sunM: Vector): BodyAxes {
  const inward = -1 / Math.sqrt(satelliteM[0] ** 2 + satelliteM[1] ** 2 + satelliteM[2] ** 2);
  const z = [inward * satelliteM[0], inward * satelliteM[1], inward * satelliteM[2]];
  const y = cross(z, sunM);
  const acrossM = Math.sqrt(y[0] ** 2 + y[1] ** 2 + y[2] ** 2);
  for (let axis = 0; axis < 3; axis++) y[axis] /= acrossM;
  const alongM = z[0] * sunM[0] + z[1] * sunM[1] + z[2] * sunM[2] - 1 / inward;
  const cosine = alongM / Math.sqrt(alongM ** 2 + acrossM ** 2);
  return { x: cross(y, z), y, z, isDoubtful: cosine > COS_SHADOW || -cosine > COS_NOON_TURN };
}

/** The turn of the circularly polarised carrier between the two antennas (Wu et al. 1993), continued from the last. */
export function windUpCycles({ x, y }: BodyAxes, { north, east }: LocalFrame, k: Vector, lastCycles: number): number {
  // The effective dipoles are x + k × y and north + k × east, without their parts along the line of sight k.
  const sent0 = x[0] + k[1] * y[2] - k[2] * y[1];
  const sent1 = x[1] + k[2] * y[0] - k[0] * y[2];
  const sent2 = x[2] + k[0] * y[1] - k[1] * y[0];
  const got0 = north[0] + k[1] * east[2] - k[2] * east[1];
  const got1 = north[1] + k[2] * east[0] - k[0] * east[2];
  const got2 = north[2] + k[0] * east[1] - k[1] * east[0];
  const along = (k[0] * sent0 + k[1] * sent1 + k[2] * sent2) * (k[0] * got0 + k[1] * got1 + k[2] * got2);
  const cosine = sent0 * got0 + sent1 * got1 + sent2 * got2 - along;
  const sine =
    k[0] * (sent2 * got1 - sent1 * got2) + k[1] * (sent0 * got2 - sent2 * got0) + k[2] * (sent1 * got0 - sent0 * got1);
  const cycles = Math.atan2(sine, cosine) / (2 * Math.PI);
  return cycles + Math.round(lastCycles - cycles);
}
