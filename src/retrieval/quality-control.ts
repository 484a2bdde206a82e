import { invertFactored, timesTransposed } from "../inversion/dense.js";
import type { LinearSolution } from "../inversion/statistical.js";
import { median, reducedChiSquareLimit, robustSigma } from "../inversion/statistics.js";
import { degrees } from "../observations/edits.js";
import { hasConstant, startArc } from "../observations/track.js";
import { chiSquareOf, type Fit, gaussNewton, type Model } from "./gauss-newton.js";
import type { Window } from "./linearise.js";
import { type TrackTests, testResiduals } from "./residual-tests.js";

const FAULT_SIGMAS = 5;
/** A pass is dropped if it fits this many times worse, in reduced chi-square, than the others and than its errors allow. */
const CONTRADICTION_RATIO = 5;
const MOST_ROUNDS = 12;
/** Errors are widened when the fit is this far beyond chance. */
const WIDENING_SIGMAS = 3.5;

export interface CheckedFit {
  fit: Fit;
  /** With the errors as stated, before any widening. */
  reducedChiSquare: number;
  chiSquare: number;
  /** How far the zenith delay lies from what all else gives. */
  zenithConflictSigma: number;
}

interface Suspect {
  sigmas: number;
  remedy(): void;
}

function largest(values: Float64Array): { at: number; size: number } {
  let at = 0;
  for (let i = 1; i < values.length; i++) if (Math.abs(values[i]) > Math.abs(values[at])) at = i;
  return { at, size: Math.abs(values[at]) };
}

/** The likeliest fault in one track. `others` are the other passes. */
function suspectIn(tests: TrackTests, others: TrackTests[], { log }: Window): Suspect {
  const { track, freedom } = tests.whitener;
  const { samples } = track;
  // A track that is noisier than stated is not full of wild points.
  const noise = Math.max(robustSigma(tests.spikes), 1);
  const [spike, step] = [largest(tests.spikes), largest(tests.steps)];
  const times = (size: number) => `${(size / noise).toFixed(1)} standard errors`;
  const suspects: Suspect[] = [
    {
      sigmas: spike.size / noise,
      remedy: () =>
        log.exclude(
          track,
          [samples[spike.at]],
          "wildPoint",
          `${times(spike.size)} off the fit, at ${degrees(samples[spike.at])}.`,
        ),
    },
  ];
  // A step beside either end is a spike by another name.
  if (hasConstant(track) && step.at > 1 && step.at < samples.length - 1) {
    const remedy = () => {
      startArc(track, step.at);
      const detail = `A step of ${times(step.size)} at ${degrees(samples[step.at])}; the rest has a constant of its own.`;
      log.split(track, samples[step.at - 1], samples[step.at], "cycleSlip", detail);
    };
    suspects.push({ sigmas: step.size / noise, remedy });
  }
  if (others.length) {
    const drop = (detail: string) => () => log.drop(track, "contradictsOthers", detail);
    const size = Math.abs(tests.scale);
    suspects.push({
      sigmas: size / noise,
      remedy: drop(`Its signal is ${times(size)} too ${tests.scale > 0 ? "large" : "small"} for the other passes.`),
    });
    const reduced = ({ leftOutChiSquare, whitener }: TrackTests) => leftOutChiSquare / Math.max(whitener.freedom, 1);
    const limit =
      Math.max(CONTRADICTION_RATIO, reducedChiSquareLimit(freedom, FAULT_SIGMAS)) *
      Math.max(median(others.map(reduced)), 1);
    if (reduced(tests) > limit) {
      const detail = `Predicted from the other passes, its reduced chi-square is ${reduced(tests).toPrecision(3)}; the limit is ${limit.toPrecision(3)}.`;
      // The last resort: any fault that can be repaired comes first.
      suspects.push({ sigmas: FAULT_SIGMAS + 1e-3 - 1e-3 / reduced(tests), remedy: drop(detail) });
    }
  }
  return suspects.reduce((a, b) => (b.sigmas > a.sigmas ? b : a));
}

/** Mends the worst faults, if there are any. One fault can make others appear, so only those near the worst are believed. */
function mendFaults(tests: TrackTests[], window: Window): boolean {
  const passes = tests.filter(({ whitener }) => whitener.track.kind !== "zenithDelay");
  const zenithSigmas = Math.abs(tests.find((test) => !passes.includes(test))?.spikes[0] ?? 0);
  // If the zenith delay is what stands out, it is no reason to drop a pass.
  const judged =
    passes.length > 1 && !(zenithSigmas > FAULT_SIGMAS && passes.every(({ scale }) => Math.abs(scale) < zenithSigmas));
  const suspects = passes.map((test, i) => ({
    ...suspectIn(test, judged ? nearest(passes, i) : [], window),
    track: test.whitener.track,
  }));
  const [worst, ...rest] = suspects.filter(({ sigmas }) => sigmas > FAULT_SIGMAS).sort((a, b) => b.sigmas - a.sigmas);
  if (!worst) return false;
  // With few passes each leans on the others, so one is mended at a time.
  for (const { remedy, track } of [
    worst,
    ...(passes.length > 12 ? rest.filter(({ sigmas }) => sigmas > 0.5 * worst.sigmas) : []),
  ]) {
    remedy();
    window.edited(track);
  }
  return true;
}

/** Up to twenty other passes: enough for a median, at a cost that stays linear. */
const nearest = (passes: TrackTests[], i: number): TrackTests[] => [
  ...passes.slice(Math.max(i - 10, 0), i),
  ...passes.slice(i + 1, i + 11),
];

/** The observations, less their constants and what the profile absorbs: the expected chi-square. */
export function freedomOf({ linear, solution }: Fit): number {
  const { rows, data } = timesTransposed(invertFactored(solution.lower), linear.noise);
  let freedom = linear.blocks.reduce((sum, { whitener }) => sum + whitener.freedom, -rows);
  for (let i = 0; i < rows; i++) freedom += data[i * (rows + 1)];
  return freedom;
}

/** Fits, tests the residuals, mends what they show and fits again; then widens errors that were clearly too small. */
export function fitWithChecks(window: Window, model: Model<LinearSolution>, maxIterations: number): CheckedFit {
  let fit = gaussNewton(window, model, maxIterations);
  const refit = () => {
    const next = gaussNewton(window, model, maxIterations, fit.converged ? fit.unknowns : undefined);
    return { ...next, iterations: Math.max(fit.converged ? fit.iterations : 0, next.iterations) };
  };
  let tests = testResiduals(fit);
  for (let round = 0; round < MOST_ROUNDS && mendFaults(tests, window); round++) {
    fit = refit();
    tests = testResiduals(fit);
  }
  const zenith = tests.find(({ whitener }) => whitener.track.kind === "zenithDelay");
  const chiSquare = chiSquareOf(fit);
  const freedom = freedomOf(fit);
  const reducedChiSquare = chiSquare / Math.max(freedom, 1);
  if (reducedChiSquare > reducedChiSquareLimit(freedom, WIDENING_SIGMAS)) {
    window.widenErrors(Math.sqrt(reducedChiSquare));
    fit = refit();
  }
  return { fit, chiSquare, reducedChiSquare, zenithConflictSigma: Math.abs(zenith?.spikes[0] ?? 0) };
}
