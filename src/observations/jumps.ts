import { norm, subtract } from "../earth/vector.js";
import { median, robustSigma } from "../inversion/statistics.js";
import { degrees, type EditLog } from "./edits.js";
import { hasConstant, isPath, type Sample, type Track, UNITS } from "./track.js";

/** What the first guess predicts for each sample. */
export type Predictions = Map<Sample, number>;

const JUMP_SIGMAS = 5.5;
/** L₁ − L₂ is judged by its own scatter, which is uneven along a pass. */
const GEOMETRY_FREE_SIGMAS = 10;
/** One cycle lost on both GPS carriers moves L₁ − L₂ by 5.4 cm. */
const LEAST_GEOMETRY_FREE_JUMP_M = 0.04;
const MOST_FAULTY_SHARE = 0.3;
const NEIGHBOURS = 4;

/** The share by which real air may change a step of the signal; near the horizon a duct can double it. */
export const airAllowance = (elevationRad: number): number => 0.3 + 1.5 * Math.exp(-Math.max(elevationRad, 0) / 0.012);

/** How much the orbit and clock errors may change between two samples. */
export function driftSigma({ orbitSigmaM, clockSigmaM, clockCorrelationS }: Track, from: Sample, to: Sample): number {
  const orbit =
    orbitSigmaM && from.byOrbitM && to.byOrbitM ? orbitSigmaM * norm(subtract(from.byOrbitM, to.byOrbitM)) : 0;
  return (
    orbit +
    (clockSigmaM && clockSigmaM * Math.sqrt(2 * Math.min(Math.abs(to.timeS - from.timeS) / clockCorrelationS, 1)))
  );
}

/** For each step of L₁ − L₂, whether it breaks from the trend of its neighbours. */
function geometryFreeJumps(samples: Sample[]): boolean[] {
  if (samples.length < 8 || samples[0].geometryFreeM === undefined) return [];
  const stepsS = samples.slice(1).map(({ timeS }, i) => Math.max(timeS - samples[i].timeS, 1e-3));
  const rates = stepsS.map(
    (stepS, i) => ((samples[i + 1].geometryFreeM ?? 0) - (samples[i].geometryFreeM ?? 0)) / stepS,
  );
  const middleS = stepsS.map((stepS, i) => samples[i].timeS + stepS / 2);
  const trends = rates.slice(1).map((rate, i) => (rate - rates[i]) / Math.max(middleS[i + 1] - middleS[i], 1e-3));
  const usualS = median(stepsS);
  const surprises = rates.map((rate, i) => {
    const from = Math.max(Math.min(i - NEIGHBOURS, rates.length - 2 * NEIGHBOURS - 1), 0);
    const trend = median(trends.slice(from, from + 2 * NEIGHBOURS));
    const expected = rates
      .slice(from, from + 2 * NEIGHBOURS + 1)
      .map((other, j) => other + trend * (middleS[i] - middleS[from + j]));
    // Across a gap the trend is carried further, and is less sure.
    return (rate - median(expected)) * Math.min(stepsS[i], usualS);
  });
  const limitM = Math.max(GEOMETRY_FREE_SIGMAS * robustSigma(surprises), LEAST_GEOMETRY_FREE_JUMP_M);
  return surprises.map((surprise, i) => Math.abs(surprise) > limitM + 0.05 * Math.abs(rates[i]) * usualS);
}

/** The places i at which the signal jumps between samples i − 1 and i by more than air and noise allow. */
function findJumps(track: Track, predictions: Predictions): number[] {
  const { samples } = track;
  const expected = samples
    .slice(1)
    .map((sample, i) => (predictions.get(sample) ?? 0) - (predictions.get(samples[i]) ?? 0));
  const surprises = expected.map((step, i) => samples[i + 1].value - samples[i].value - step);
  // Noise above what was stated is a bad fit, not a jump at every step.
  const noise = Math.max(Math.SQRT2 * samples[0].sigma, robustSigma(surprises));
  const slipped = geometryFreeJumps(samples);
  const isJump = (i: number): boolean => {
    const [from, to] = [samples[i], samples[i + 1]];
    const chance = JUMP_SIGMAS * (noise + driftSigma(track, from, to));
    if (Math.abs(surprises[i]) < chance) return false;
    const step = Math.abs(expected[i]);
    const allowance = airAllowance(Math.min(from.elevationRad, to.elevationRad));
    if (Math.abs(surprises[i]) > chance + allowance * step) return true;
    if (!isPath(track) || i < NEIGHBOURS || i + NEIGHBOURS >= surprises.length) return false;
    // Air changes neighbouring steps alike, the more so the closer they are.
    const share = median(
      surprises.slice(i - NEIGHBOURS, i + NEIGHBOURS + 1).map((other, j) => other / expected[i - NEIGHBOURS + j] || 0),
    );
    return (
      Math.abs(surprises[i] - share * expected[i]) >
      chance + (0.02 + (2 * allowance * step) / (predictions.get(to) ?? 1)) * step
    );
  };
  return [...surprises.keys()]
    .filter((i) => samples[i].arc === samples[i + 1].arc && (slipped[i] || isJump(i)))
    .map((i) => i + 1);
}

/** The samples in stretches of exactly `length` between jumps or the ends of the track. */
function strays(samples: Sample[], jumps: number[], length: number): Sample[] {
  const cuts = [0, ...jumps, samples.length];
  const stretches = cuts.slice(1).map((end, i) => [cuts[i], end]);
  return stretches
    .filter(([start, end]) => end - start === length)
    .flatMap(([start, end]) => samples.slice(start, end));
}

/**
 * Takes out wild points and starts a new arc at each slip, where these are large enough to see without a fit. The
 * smaller ones are found after it.
 */
export function repairJumps(track: Track, predictions: Predictions, log: EditLog): void {
  let jumps = findJumps(track, predictions);
  if (jumps.length > Math.max(3, MOST_FAULTY_SHARE * track.samples.length)) {
    log.drop(track, "tooManyFaults", `The signal jumps at ${jumps.length} of its ${track.samples.length - 1} steps.`);
    return;
  }
  for (const length of [1, 2]) {
    const wild = jumps.length ? strays(track.samples, jumps, length) : [];
    if (!wild.length) continue;
    log.exclude(track, wild, "wildPoint", "Far from the observations on either side.");
    if (!track.samples.length) return;
    jumps = findJumps(track, predictions);
  }
  if (!hasConstant(track)) return;
  const { samples } = track;
  const starts = new Set(jumps);
  let added = 0;
  for (const [i, sample] of samples.entries()) {
    if (starts.has(i)) {
      added++;
      const before = samples[i - 1];
      const size = sample.value - before.value - (predictions.get(sample) ?? 0) + (predictions.get(before) ?? 0);
      log.split(
        track,
        before,
        sample,
        "cycleSlip",
        `A jump of about ${size.toPrecision(2)} ${UNITS[track.kind]} at ${degrees(sample)}; the rest has a constant of its own.`,
      );
    }
    sample.arc += added;
  }
}
