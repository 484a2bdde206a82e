import { RAD_PER_DEG } from "./constants.js";
import { cross, dot, norm, type Vector } from "./vector.js";

// WGS 84
const SEMI_MAJOR_AXIS_M = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);

export interface Geodetic {
  latitudeDeg: number;
  longitudeDeg: number;
  ellipsoidHeightM: number;
}

/** Unit vectors of a place's horizon, in the Earth-fixed frame. */
export interface LocalFrame {
  east: Vector;
  north: Vector;
  up: Vector;
}

const primeVerticalRadiusM = (sinLatitude: number): number =>
  SEMI_MAJOR_AXIS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLatitude ** 2);

/** Radius of curvature along an azimuth (Euler's formula), or the Gaussian mean where there is none. */
export function curvatureRadiusM(latitudeDeg: number, azimuthDeg?: number): number {
  const acrossM = primeVerticalRadiusM(Math.sin(latitudeDeg * RAD_PER_DEG));
  const meridianM = (acrossM * acrossM * acrossM * (1 - ECCENTRICITY_SQUARED)) / SEMI_MAJOR_AXIS_M ** 2;
  if (azimuthDeg === undefined) return Math.sqrt(acrossM * meridianM);
  const northward = Math.cos(azimuthDeg * RAD_PER_DEG) ** 2;
  return 1 / (northward / meridianM + (1 - northward) / acrossM);
}

export function localFrame(latitudeDeg: number, longitudeDeg: number): LocalFrame {
  const [sinLat, cosLat] = [Math.sin(latitudeDeg * RAD_PER_DEG), Math.cos(latitudeDeg * RAD_PER_DEG)];
  const [sinLon, cosLon] = [Math.sin(longitudeDeg * RAD_PER_DEG), Math.cos(longitudeDeg * RAD_PER_DEG)];
  return {
    east: [-sinLon, cosLon, 0],
    north: [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    up: [cosLat * cosLon, cosLat * sinLon, sinLat],
  };
}

type Place = Pick<Geodetic, "latitudeDeg" | "longitudeDeg">;

/** Along the ground, on the sphere that fits midway: within one per cent. */
export function groundDistanceM(from: Place, to: Place): number {
  const [a, b] = [from, to].map(({ latitudeDeg, longitudeDeg }) => localFrame(latitudeDeg, longitudeDeg).up);
  return curvatureRadiusM((from.latitudeDeg + to.latitudeDeg) / 2) * Math.atan2(norm(cross(a, b)), dot(a, b));
}

export function toEarthFixedM({ latitudeDeg, longitudeDeg, ellipsoidHeightM }: Geodetic): number[] {
  const { up } = localFrame(latitudeDeg, longitudeDeg);
  const radiusM = primeVerticalRadiusM(up[2]);
  const equatorialM = radiusM + ellipsoidHeightM;
  return [equatorialM * up[0], equatorialM * up[1], (radiusM * (1 - ECCENTRICITY_SQUARED) + ellipsoidHeightM) * up[2]];
}

export function toGeodetic([x, y, z]: Vector): Geodetic {
  const axisDistanceM = Math.hypot(x, y);
  // Each turn gains a factor of the eccentricity squared, so six reach a micrometre.
  let liftedZM = z;
  let radiusM = SEMI_MAJOR_AXIS_M;
  for (let turn = 0; turn < 6; turn++) {
    const sinLatitude = Math.sin(Math.atan2(liftedZM, axisDistanceM));
    radiusM = primeVerticalRadiusM(sinLatitude);
    liftedZM = z + radiusM * ECCENTRICITY_SQUARED * sinLatitude;
  }
  return {
    latitudeDeg: Math.atan2(liftedZM, axisDistanceM) / RAD_PER_DEG,
    longitudeDeg: Math.atan2(y, x) / RAD_PER_DEG,
    ellipsoidHeightM: Math.hypot(axisDistanceM, liftedZM) - radiusM,
  };
}
