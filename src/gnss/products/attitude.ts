import { RAD_PER_DEG } from "../../earth/constants.js";
import type { LocalFrame } from "../../earth/ellipsoid.js";
import { add, cross, dot, scale, subtract, unit, type Vector } from "../../earth/vector.js";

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
  const z = scale(unit(satelliteM), -1);
  const sunward = unit(subtract(sunM, satelliteM));
  const y = unit(cross(z, sunward));
  const cosine = dot(z, sunward);
  return { x: cross(y, z), y, z, isDoubtful: cosine > COS_SHADOW || -cosine > COS_NOON_TURN };
}

/** The turn of the circularly polarised carrier between the two antennas (Wu et al. 1993), continued from the last. */
export function windUpCycles(axes: BodyAxes, frame: LocalFrame, toward: Vector, lastCycles: number): number {
  const across = (axis: Vector) => subtract(axis, scale(toward, dot(toward, axis)));
  const sent = add(across(axes.x), cross(toward, axes.y));
  const received = add(across(frame.north), cross(toward, frame.east));
  const cycles = Math.atan2(-dot(toward, cross(sent, received)), dot(sent, received)) / (2 * Math.PI);
  return cycles + Math.round(lastCycles - cycles);
}
