import type { AirColumn } from "../atmosphere/column.js";
import { refractivityPerVaporHpa } from "../atmosphere/moist-air.js";
import { RAD_PER_ARCSEC, RAD_PER_DEG } from "../earth/constants.js";
import { dot } from "../earth/vector.js";
import { type Matrix, zeros } from "../inversion/dense.js";
import { isPath, type Sample, type Track } from "./track.js";

/** North and east delay gradients, shared by the passes of a window. */
export const SHARED_GRADIENT_SIGMA_M = 0.0007;
const OWN_GRADIENT_SIGMA_M = 0.0005;
const EDDY_SIGMA_M = 0.002;
/** The air all round the station holds this share more or less vapour than the air above it, however many passes see it. */
const SURROUNDINGS_SIGMA_SHARE = 0.04;

/** Follows the elevation above about 2°, and stays positive below, where the mappings would fail. */
const softenedRad = (elevationRad: number): number => (elevationRad + Math.hypot(elevationRad, 0.6 * RAD_PER_DEG)) / 2;

/** Chao's mapping for water vapour. */
function wetMapping(elevationRad: number): number {
  const angle = softenedRad(elevationRad) + 0.0015;
  return 1 / (Math.sin(angle) + 0.00035 / (Math.abs(Math.tan(angle)) + 0.017));
}

/** Chen and Herring's mapping for gradients. */
function gradientMapping(elevationRad: number): number {
  const angle = Math.min(softenedRad(elevationRad), Math.PI / 2);
  return 1 / (Math.sin(angle) * Math.tan(angle) + 0.0032);
}

/**
 * How a path error that is `errorM` at this elevation shows in a sample. Doppler and bending see its slope; since that
 * of a rough error cannot be taken, they get its size over the angle in which the air along the ray is renewed.
 */
function asSeen(track: Track, sample: Sample, errorM: number): number {
  if (isPath(track)) return errorM;
  const liftedRad = softenedRad(sample.elevationRad) + RAD_PER_DEG;
  const slopeMPerRad = (2 * errorM) / liftedRad;
  if (track.kind === "doppler") return slopeMPerRad * track.hertzPerMPerS * (sample.centralRadPerS ?? 0);
  return slopeMPerRad / (sample.antennaRadiusM * Math.sin(liftedRad) * RAD_PER_ARCSEC);
}

/** Whether the track has the azimuths that tie it to the shared gradients. */
export const sharesGradients = (track: Track): boolean =>
  track.kind !== "bending" &&
  track.kind !== "zenithDelay" &&
  track.samples.every(({ azimuthRad }) => !Number.isNaN(azimuthRad));

/** A sample's change for each metre of gradient toward the satellite. */
export const gradientResponse = (track: Track, sample: Sample): number =>
  asSeen(track, sample, gradientMapping(sample.elevationRad));

/** One standard deviation, in N, of the difference between a station's air and its surroundings. */
export const surroundingsSigma = ({ vaporPressureHpa, temperatureK }: AirColumn): Float64Array =>
  vaporPressureHpa.map((e, i) => SURROUNDINGS_SIGMA_SHARE * e * refractivityPerVaporHpa(temperatureK[i]));

/** W for one track, lower triangle only: noise, orbit, clock and, in real air, its own gradient and eddies. */
export function errorCovarianceOf(track: Track, layered: boolean): Matrix {
  const { samples, orbitSigmaM, clockSigmaM, clockCorrelationS } = track;
  const size = samples.length;
  const covariance = zeros(size, size);
  const { data } = covariance;
  const add = (term: (i: number, j: number) => number) => {
    for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) data[i * size + j] += term(i, j);
  };
  for (const [i, { sigma }] of samples.entries()) data[i * (size + 1)] = sigma ** 2;
  if (orbitSigmaM)
    add((i, j) => orbitSigmaM ** 2 * dot(samples[i].byOrbitM ?? [0, 0, 0], samples[j].byOrbitM ?? [0, 0, 0]));
  if (clockSigmaM)
    add((i, j) => clockSigmaM ** 2 * Math.exp(-Math.abs(samples[i].timeS - samples[j].timeS) / clockCorrelationS));
  if (layered || track.kind === "zenithDelay") return covariance;

  const gradientSigmaM = Math.hypot(OWN_GRADIENT_SIGMA_M, sharesGradients(track) ? 0 : SHARED_GRADIENT_SIGMA_M);
  const gradient = Float64Array.from(samples, (sample) => gradientSigmaM * gradientResponse(track, sample));
  const wet = Float64Array.from(samples, ({ elevationRad }) => wetMapping(elevationRad));
  const eddy = wet.map((mapping, i) => asSeen(track, samples[i], EDDY_SIGMA_M * mapping * Math.sqrt(mapping / 10)));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      // exp(−|ln(m / m′)|)
      const correlation = wet[i] < wet[j] ? wet[i] / wet[j] : wet[j] / wet[i];
      data[i * size + j] += gradient[i] * gradient[j] + eddy[i] * eddy[j] * correlation;
    }
  }
  return covariance;
}
