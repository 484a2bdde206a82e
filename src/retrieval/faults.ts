import { median, reducedChiSquareLimit, robustSigma } from "../inversion/statistics.js";
import { degrees, type EditLog } from "../observations/edits.js";
import { hasConstant, startArc, type Track } from "../observations/track.js";
import type { Window } from "./linearise.js";
import type { TrackTests } from "./residual-tests.js";

const FAULT_SIGMAS = 5;
/** A pass is dropped if it fits this many times worse, in reduced chi-square, than the others and than its errors allow. */
const CONTRADICTION_RATIO = 5;
/** A pass that still needs repair after this many is dropped, if there are others. */
const MOST_REPAIRS = 8;
/** A slip or a wild point is sudden: a smooth misfit must show as a bad fit, and not be cut into steps. */
const SUDDEN_SIGMAS = 2.5;

interface Fault {
  /** Its size in standard errors, as these were stated. */
  sigmas: number;
  mend(): void;
}

function largest(values: Float64Array): { at: number; sigmas: number } {
  let at = 0;
  for (let i = 1; i < values.length; i++) if (Math.abs(values[i]) > Math.abs(values[at])) at = i;
  return { at, sigmas: Math.abs(values[at]) };
}

/** The likelier of a wild point and a slip. */
function localFault({ whitener: { track }, spikes, steps, changes }: TrackTests, noise: number, log: EditLog): Fault {
  const { samples } = track;
  const sudden = (i: number) => Math.abs(changes[i - 1]) > SUDDEN_SIGMAS * noise;
  const spike = largest(spikes.map((size, i) => (sudden(i) || sudden(i + 1) ? size : 0)));
  const step = largest(steps.map((size, i) => (sudden(i) ? size : 0)));
  // A step beside either end is a spike by another name.
  if (hasConstant(track) && step.sigmas > spike.sigmas && step.at > 1 && step.at < samples.length - 1) {
    const mend = () => {
      const detail = `A step of ${step.sigmas.toFixed(1)} standard errors at ${degrees(samples[step.at])}; the rest has a constant of its own.`;
      startArc(track, step.at);
      log.split(track, samples[step.at - 1], samples[step.at], "cycleSlip", detail);
    };
    return { sigmas: step.sigmas, mend };
  }
  const mend = () =>
    log.exclude(
      track,
      [samples[spike.at]],
      "wildPoint",
      `${spike.sigmas.toFixed(1)} standard errors off the fit, at ${degrees(samples[spike.at])}.`,
    );
  return { sigmas: spike.sigmas, mend };
}

const leftOutReduced = ({ leftOutChiSquare, whitener }: TrackTests): number =>
  leftOutChiSquare / Math.max(whitener.freedom, 1);

/** What is wrong with a pass, if anything. `others` are other passes. */
function diagnose(tests: TrackTests, others: TrackTests[], repairCount: number, log: EditLog): Fault | undefined {
  const { track, freedom } = tests.whitener;
  // A track that is noisier than stated is not full of wild points.
  const noise = Math.max(robustSigma(tests.changes), 1);
  const least = FAULT_SIGMAS * noise;
  const local = localFault(tests, noise, log);
  if (!others.length) return local.sigmas > least ? local : undefined;

  const drop = (sigmas: number, detail: string) => ({
    sigmas,
    mend: () => log.drop(track, "contradictsOthers", detail),
  });
  const scaleSigmas = Math.abs(tests.scale);
  if (scaleSigmas > Math.max(least, local.sigmas)) {
    return drop(
      scaleSigmas,
      `Its signal is ${scaleSigmas.toFixed(1)} standard errors too ${tests.scale > 0 ? "large" : "small"} for the other passes.`,
    );
  }
  if (local.sigmas > least)
    return repairCount < MOST_REPAIRS
      ? local
      : drop(local.sigmas, `After ${MOST_REPAIRS} repairs it still does not fit the other passes.`);
  const limit =
    Math.max(CONTRADICTION_RATIO, reducedChiSquareLimit(freedom, FAULT_SIGMAS)) *
    Math.max(median(others.map(leftOutReduced)), 1);
  if (leftOutReduced(tests) <= limit) return undefined;
  const detail = `Predicted from the other passes, its reduced chi-square is ${leftOutReduced(tests).toPrecision(3)}; the limit is ${limit.toPrecision(3)}.`;
  return drop(Math.sqrt(Math.max(tests.leftOutChiSquare - 2 * freedom, 0)) / 2, detail);
}

/**
 * Mends the worst faults, and says whether there were any. A faulty pass pulls the fit away from the sound ones, so
 * only the pass that the rest predict worst is believed, with any that come close.
 * @param repairs how often each track has been mended; it is kept up to date.
 */
export function mendFaults(tests: TrackTests[], window: Window, repairs: Map<Track, number>): boolean {
  const zenith = tests.find(({ whitener }) => whitener.track.kind === "zenithDelay");
  const passes = tests.filter((test) => test !== zenith);
  const suspects = passes.flatMap((test, i) => {
    const { track, freedom } = test.whitener;
    // Twenty others are enough for a median, and keep the cost linear.
    const others = [...passes.slice(Math.max(i - 10, 0), i), ...passes.slice(i + 1, i + 11)];
    const fault = diagnose(test, others, repairs.get(track) ?? 0, window.log);
    return fault ? { ...fault, track, excess: test.leftOutChiSquare - freedom } : [];
  });
  const [worst] = suspects.sort((a, b) => b.excess - a.excess);
  // If a wrong zenith delay explains more, no pass is to blame.
  if (!worst || Math.abs(zenith?.spikes[0] ?? 0) > worst.sigmas) return false;
  for (const { mend, track } of suspects.filter(
    (suspect) => suspect === worst || (passes.length > 4 && suspect.excess > 0.5 * worst.excess),
  )) {
    mend();
    window.edited(track);
    repairs.set(track, (repairs.get(track) ?? 0) + 1);
  }
  return true;
}
