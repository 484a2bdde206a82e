import { addAt, addOuter, apply, copy, inner } from "../inversion/dense.js";
import { robustSigma } from "../inversion/statistics.js";
import { degrees, type EditLog } from "../observations/edits.js";
import { hasConstant, startArc, type Track } from "../observations/track.js";
import type { TrackFit } from "./residual-tests.js";

export const FAULT_SIGMAS = 5;
/** A slip or a wild point is sudden: a smooth misfit must show as a bad fit, and not be cut into steps. */
const SUDDEN_SIGMAS = 2.5;

/** A step before a sample, or an error in that sample alone. */
export interface LocalFault {
  kind: "step" | "spike";
  at: number;
  /** The size that it would be given as one more unknown, in its own standard error (Baarda's test). */
  sigmas: number;
}

/**
 * The slips and wild points that a track's fit shows, the worst first. Each is allowed for before the next is sought.
 * @returns also the track's noise over the assumed one: a track that is noisier than stated is not full of wild points.
 */
export function findLocalFaults(fit: TrackFit, most: number): { faults: LocalFault[]; noise: number } {
  const { track } = fit.model;
  const { samples } = track;
  const size = samples.length;
  const { covariance } = fit.weighed;
  let [pull, precision] = [fit.pull, fit.precision];
  const faults: LocalFault[] = [];
  for (;;) {
    const residual = apply(covariance, pull);
    const changes = samples.map(({ arc }, i) => {
      if (arc !== samples[i - 1]?.arc) return 0;
      const at = i * (size + 1);
      const variance = covariance.data[at] + covariance.data[at - size - 1] - 2 * covariance.data[at - 1];
      return (residual[i] - residual[i - 1]) / Math.sqrt(variance);
    });
    const noise = Math.max(robustSigma(changes.slice(1)), 1);
    const sudden = (i: number) => Math.abs(changes[i]) > SUDDEN_SIGMAS * noise;

    let worst: LocalFault = { kind: "spike", at: 0, sigmas: 0 };
    const consider = (kind: LocalFault["kind"], at: number, sum: number, weight: number) => {
      const sigmas = weight * covariance.data[at * (size + 1)] > 1e-9 ? Math.abs(sum) / Math.sqrt(weight) : 0;
      if (sigmas > worst.sigmas) worst = { kind, at, sigmas };
    };
    for (let i = size - 1, stepSum = 0, stepWeight = 0; i >= 0; i--) {
      const own = precision.data[i * (size + 1)];
      stepSum += pull[i];
      stepWeight += own;
      for (let j = i + 1; j < size; j++) stepWeight += 2 * precision.data[i * size + j];
      if (sudden(i) || sudden(i + 1)) consider("spike", i, pull[i], own);
      // A step beside either end is a spike by another name.
      if (sudden(i) && hasConstant(track) && i > 1 && i < size - 1) consider("step", i, stepSum, stepWeight);
    }
    if (worst.sigmas <= FAULT_SIGMAS * noise || faults.length >= most) return { faults, noise };

    faults.push(worst);
    const shape = new Float64Array(size).fill(1, worst.at, worst.kind === "step" ? size : worst.at + 1);
    const response = apply(precision, shape);
    const weight = inner(shape, response);
    [pull, precision] = [pull.slice(), copy(precision)];
    addAt(pull, 0, -inner(shape, pull) / weight, response, 0, size);
    addOuter(precision, -1 / weight, response);
  }
}

export function mendLocalFaults(track: Track, faults: LocalFault[], log: EditLog): void {
  const { samples } = track;
  for (const { at, sigmas } of faults.filter(({ kind }) => kind === "step")) {
    const detail = `A step of ${sigmas.toFixed(1)} standard errors at ${degrees(samples[at])}; the rest has a constant of its own.`;
    startArc(track, at);
    log.split(track, samples[at - 1], samples[at], "cycleSlip", detail);
  }
  for (const { at, sigmas } of faults.filter(({ kind }) => kind === "spike")) {
    const detail = `${sigmas.toFixed(1)} standard errors off the fit, at ${degrees(samples[at])}.`;
    log.exclude(track, [samples[at]], "wildPoint", detail);
  }
}
