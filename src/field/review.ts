import { reducedChiSquareLimit, robustSigma } from "../inversion/statistics.js";
import { findFaults } from "./faults.js";
import type { Field, Sweep } from "./field.js";
import type { TrackFit } from "./residual-tests.js";
import { blended } from "./timeline.js";

/** Errors are widened when a fit is this far beyond chance. */
const WIDENING_SIGMAS = 3;
/** A fault this large would pass for strong eddies, so their sizes wait until it is gone. */
const GROSS_SIGMAS = 10;
export const DELAY_CONFLICT_SIGMAS = 4;
const STRAY_DELAY_SIGMAS = 6;
const FEWEST_DELAYS_TO_JUDGE = 6;
/** Weights have settled when no standard error changes by more than this share. */
const SETTLED_SHARE = 0.15;
const MOST_REFITS = 3;

/** Takes out each zenith delay that is far from what the delays about it and the passes give. Says whether there were any. */
function excludeStrayDelays(field: Field, { delays }: Sweep): boolean {
  if (delays.length < FEWEST_DELAYS_TO_JUDGE) return false;
  const sigmas = delays.map(({ residual, precision }) => Math.abs(residual[0]) / Math.sqrt(precision.data[0]));
  const limit = STRAY_DELAY_SIGMAS * Math.max(robustSigma(sigmas), 1);
  const isStray = (i: number) => sigmas[i] > limit && sigmas[i] >= Math.max(...sigmas.slice(Math.max(i - 3, 0), i + 4));
  field.strayDelays.push(...field.delays.filter((_, i) => isStray(i)));
  field.delays = field.delays.filter((_, i) => !isStray(i));
  return field.delays.length < delays.length;
}

const isBeyondChance = (chiSquare: number, freedom: number): boolean =>
  chiSquare > Math.max(freedom, 1) * reducedChiSquareLimit(freedom, WIDENING_SIGMAS);

/** Real errors have heavy tails: a pass that is clearly rougher than the rest gets errors to match. Returns their change. */
function widen({ model, chiSquare, freedom }: TrackFit): number {
  if (model.widening === 1 && !isBeyondChance(chiSquare, freedom)) return 1;
  const change = Math.max(chiSquare / Math.max(freedom, 1), 1 / model.widening);
  if (Math.abs(Math.log(change)) / 2 < SETTLED_SHARE) return 1;
  model.widening = Math.max(change * model.widening, 1);
  return change;
}

/** Quality control and the fit of the errors' sizes, after each sweep. */
export class Review {
  private refitCount = 0;

  constructor(private readonly field: Field) {}

  /** Mends faults and changes weights as a sweep asks. Says which it did. */
  act(sweep: Sweep): "mended" | "weighed" | undefined {
    const { field } = this;
    if (excludeStrayDelays(field, sweep)) return "mended";
    const conflictAt = ({ model }: TrackFit) =>
      blended(field.timeline.over([model.timeS]), (knot) => knot.delayConflictSigma);
    const { suspects, believed } = findFaults(sweep.tracks, field.log);
    // If a wrong zenith delay explains more, no pass is to blame.
    const mended = believed.filter(({ fit, sigmas }) => sigmas > conflictAt(fit));
    const suspected = new Set(suspects.map(({ fit }) => fit));
    const sound = sweep.tracks.filter((fit) => !suspected.has(fit) && conflictAt(fit) < DELAY_CONFLICT_SIGMAS);
    for (const { fit, mend } of mended) {
      mend();
      fit.model.edited();
    }
    if (mended.some(({ sigmas }) => sigmas > GROSS_SIGMAS)) return "mended";

    const changes = sound.map(widen);
    const resized = this.resize(sweep, sound, changes);
    if (mended.length) return "mended";
    return resized || changes.some((change) => change !== 1) ? "weighed" : undefined;
  }

  /** Fits the sizes of the eddies and of the noise. Layered air has no eddies, and its noise is as stated unless clearly more. */
  private resize({ evidence, tracks }: Sweep, sound: TrackFit[], widenings: number[]): boolean {
    const { sizes, timeline } = this.field;
    const { layered, modesAt, partOfMode } = timeline.layout;
    if (this.refitCount >= MOST_REFITS || 2 * sound.length <= tracks.length) return false;
    const chiSquare = sound.reduce((sum, fit, i) => sum + fit.chiSquare / widenings[i], 0);
    const freedom = sound.reduce((sum, fit) => sum + fit.freedom, 0);
    if (layered && !isBeyondChance(chiSquare, freedom)) return false;

    for (const [i, { model, shares }] of sound.entries())
      for (const { part, energy, freedom } of shares) sizes.add(model.timeS, part, energy / widenings[i], freedom);
    for (const { timeS, energy, freedom } of evidence)
      for (const [k, part] of partOfMode.entries()) sizes.add(timeS, part, energy[modesAt + k], freedom[modesAt + k]);
    this.refitCount++;
    return sizes.refit(SETTLED_SHARE);
  }
}
