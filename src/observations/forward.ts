import { RAD_PER_ARCSEC } from "../earth/constants.js";
import type { Tracer } from "../rays/tracer.js";
import { isPath, type Sample, type Track } from "./track.js";

/** A path is of second order in the aim: this miss costs it under 0.1 mm. */
const PATH_AIM_RAD = 4e-6;

/**
 * What a sample would read in the tracer's air, less any constant; nothing if no ray reaches it.
 * @param kernel receives its derivative by N at each level.
 */
export function predict(track: Track, sample: Sample, tracer: Tracer, kernel?: Float64Array): number | undefined {
  const path = isPath(track);
  const ray = path
    ? tracer.trace(sample, kernel, sample.apparentRad, PATH_AIM_RAD)
    : tracer.trace(sample, undefined, sample.apparentRad);
  if (!ray) return undefined;
  sample.apparentRad = ray.apparentElevationRad;
  if (path) return ray.excessPathM;

  // Bending and Doppler shift both measure the ray's invariant a (eqs. 5-7).
  const response = kernel ?? new Float64Array(tracer.levelCount);
  const shiftM = tracer.impactResponse(ray, response);
  const { impactM, satelliteLegM } = ray;
  let byImpact: number;
  let value: number;
  if (track.kind === "bending") {
    byImpact = (1 / satelliteLegM - 1 / (impactM * Math.tan(ray.apparentElevationRad))) / RAD_PER_ARCSEC;
    value = ray.bendingRad / RAD_PER_ARCSEC;
  } else {
    const { centralRadPerS = 0, radialMPerS = 0, antennaRadiusM, elevationRad, rangeM } = sample;
    const perLeg = radialMPerS / Math.hypot(impactM, satelliteLegM);
    const chordRate =
      antennaRadiusM * Math.cos(elevationRad) * centralRadPerS +
      (rangeM + antennaRadiusM * Math.sin(elevationRad)) * perLeg;
    byImpact = track.hertzPerMPerS * (centralRadPerS - (impactM * perLeg) / satelliteLegM);
    value = track.hertzPerMPerS * (impactM * centralRadPerS + satelliteLegM * perLeg - chordRate);
  }
  for (let i = 0; i < response.length; i++) response[i] *= byImpact;
  // For the same a, denser air at the antenna means a steeper arrival.
  if (track.kind === "bending") {
    response[0] +=
      (1e-6 * sample.antennaRadiusM * Math.cos(ray.apparentElevationRad)) /
      (impactM * Math.tan(ray.apparentElevationRad) * RAD_PER_ARCSEC);
  }
  return value + byImpact * shiftM;
}
