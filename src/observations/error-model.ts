import { dot } from "../earth/vector.js";
import { type Matrix, recycled } from "../inversion/dense.js";
import type { Track } from "./track.js";

/** The covariance of a track's orbit and clock errors; lower triangle only. */
export function driftCovariance({ samples, orbitSigmaM, clockSigmaM, clockCorrelationS }: Track, old?: Matrix): Matrix {
  const size = samples.length;
  const covariance = recycled(old, size, size);
  const add = (term: (i: number, j: number) => number) => {
    for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) covariance.data[i * size + j] += term(i, j);
  };
  if (orbitSigmaM)
    add((i, j) => orbitSigmaM ** 2 * dot(samples[i].byOrbitM ?? [0, 0, 0], samples[j].byOrbitM ?? [0, 0, 0]));
  if (clockSigmaM)
    add((i, j) => clockSigmaM ** 2 * Math.exp(-Math.abs(samples[i].timeS - samples[j].timeS) / clockCorrelationS));
  return covariance;
}
