import { median, reducedChiSquareLimit, robustSigma } from "../inversion/statistics.js";
import type { EditLog } from "../observations/edits.js";
import { scaleSigmas, type TrackFit } from "./residual-tests.js";
import { FAULT_SIGMAS, findLocalFaults, mendLocalFaults } from "./slips.js";

/** A pass is dropped if it fits this many times worse, in reduced chi-square, than the others and than its errors allow. */
const CONTRADICTION_RATIO = 5;
/** A pass that still needs repair after this many is dropped, if there are others. */
const MOST_REPAIRS = 8;
const MOST_REPAIRS_ALONE = 20;
/** A pass is held against this many on either side in time: enough for a median, at a cost that stays linear. */
const NEIGHBOURS = 10;

export interface Suspect {
  fit: TrackFit;
  /** The fault's size in standard errors. */
  sigmas: number;
  drops: boolean;
  mend(): void;
}

const leftOutReduced = ({ leftOutChiSquare, weighed, model }: TrackFit): number =>
  (model.widening * leftOutChiSquare) / Math.max(weighed.whitener.freedom, 1);

const excessOf = ({ fit }: Suspect): number => (leftOutReduced(fit) - 1) * fit.weighed.whitener.freedom;

const around = <T>(all: T[], i: number): T[] => [
  ...all.slice(Math.max(i - NEIGHBOURS, 0), i),
  ...all.slice(i + 1, i + 1 + NEIGHBOURS),
];

/** What is wrong with a pass, if anything. `scale` is its test of scale, and `usualScale` the size of the others'. */
function diagnose(
  fit: TrackFit,
  others: TrackFit[],
  scale: number,
  usualScale: number,
  log: EditLog,
): Suspect | undefined {
  const { model } = fit;
  const { track, freedom } = fit.weighed.whitener;
  const { faults, noise } = findLocalFaults(
    fit,
    (others.length ? MOST_REPAIRS + 1 : MOST_REPAIRS_ALONE) - model.repairCount,
  );
  const mend = () => {
    mendLocalFaults(track, faults, log);
    model.repairCount += faults.length;
  };
  const local = faults[0] && { fit, sigmas: faults[0].sigmas, drops: false, mend };
  if (!others.length) return local;

  const drop = (sigmas: number, detail: string) => ({
    fit,
    sigmas,
    drops: true,
    mend: () => log.drop(track, "contradictsOthers", detail),
  });
  if (Math.abs(scale) > Math.max(FAULT_SIGMAS * Math.max(noise, usualScale), local?.sigmas ?? 0)) {
    const way = scale > 0 ? "large" : "small";
    return drop(
      Math.abs(scale),
      `Its signal is ${Math.abs(scale).toFixed(1)} standard errors too ${way} for the other passes.`,
    );
  }
  if (local) {
    const hopeless = model.repairCount + faults.length > MOST_REPAIRS;
    return hopeless
      ? drop(local.sigmas, `After ${MOST_REPAIRS} repairs it still does not fit the other passes.`)
      : local;
  }
  const limit =
    Math.max(CONTRADICTION_RATIO, reducedChiSquareLimit(freedom, FAULT_SIGMAS)) *
    Math.max(median(others.map(leftOutReduced)), 1);
  if (leftOutReduced(fit) <= limit) return undefined;
  const detail = `Predicted from the other passes, its reduced chi-square is ${leftOutReduced(fit).toPrecision(3)}; the limit is ${limit.toPrecision(3)}.`;
  return drop(Math.sqrt(Math.max(leftOutReduced(fit) - 2, 0) * freedom) / 2, detail);
}

/**
 * The faulty passes, and those of them to mend now. A faulty pass pulls the fit away from the sound ones about it, so
 * only the one that the rest predict worst is believed, with any that come close.
 * @param fits in order of time.
 */
export function findFaults(fits: TrackFit[], log: EditLog): { suspects: Suspect[]; believed: Suspect[] } {
  const scales = fits.map(scaleSigmas);
  const verdicts = fits.map((fit, i) => {
    const others = around(fits, i);
    return diagnose(fit, others, scales[i], others.length < NEIGHBOURS ? 1 : robustSigma(around(scales, i)), log);
  });
  const share = fits.length > 4 ? 0.5 : 1;
  const isBelieved = (suspect: Suspect, i: number) =>
    around(verdicts, i).every(
      (other) =>
        !other ||
        !(other.drops || suspect.drops) ||
        excessOf(suspect) >= share * Math.max(excessOf(other), 0) ||
        excessOf(suspect) >= excessOf(other),
    );
  return {
    suspects: verdicts.flatMap((suspect) => suspect ?? []),
    believed: verdicts.flatMap((suspect, i) => (suspect && isBelieved(suspect, i) ? suspect : [])),
  };
}
