import { RAD_PER_DEG } from "../../earth/constants.js";
import type { LocalFrame } from "../../earth/ellipsoid.js";
import { cross, dot, norm, scale, subtract, unit, type Vector } from "../../earth/vector.js";

/** The Earth's shadow at the height of these orbits; and the reach of the turn at noon, when the Sun is near their plane. */
const COS_SHADOW = Math.cos(14.5 * RAD_PER_DEG);
const COS_NOON_TURN = Math.cos(8 * RAD_PER_DEG);

export interface BodyAxes {
  x: Vector;
  y: Vector;
  z: Vector;
  /** Near the line through Sun and Earth a satellite cannot yaw as fast as it should, and each kind does otherwise. */
  isDoubtful: boolean;
}

/** A satellite's axes as ANTEX defines them: z toward the Earth, y along the solar panels. */
export function nominalAxes(satelliteM: Vector, sunM: Vector): BodyAxes {
  const z = scale(satelliteM, -1 / norm(satelliteM));
  const sunwardM = subtract(sunM, satelliteM);
  const y = unit(cross(z, sunwardM));
  const cosine = dot(z, sunwardM) / norm(sunwardM);
  return { x: cross(y, z), y, z, isDoubtful: cosine > COS_SHADOW || -cosine > COS_NOON_TURN };
}

/** The effective dipole of a crossed pair: x + k × y, across the line of sight k. */
function dipole(x: Vector, y: Vector, k: Vector): Vector {
  const along = dot(k, x);
  return [
    x[0] - along * k[0] + k[1] * y[2] - k[2] * y[1],
    x[1] - along * k[1] + k[2] * y[0] - k[0] * y[2],
    x[2] - along * k[2] + k[0] * y[1] - k[1] * y[0],
  ];
}

/** The turn of the circularly polarised carrier between the two antennas (Wu et al. 1993), continued from the last. */
export function windUpCycles(axes: BodyAxes, frame: LocalFrame, toward: Vector, lastCycles: number): number {
  const sent = dipole(axes.x, axes.y, toward);
  const received = dipole(frame.north, frame.east, toward);
  const cycles = Math.atan2(-dot(toward, cross(sent, received)), dot(sent, received)) / (2 * Math.PI);
  return cycles + Math.round(lastCycles - cycles);
}
