import { reducedChiSquareLimit } from "../inversion/statistics.js";
import { contradictedDelays, strayDelays } from "./delay-faults.js";
import { findFaults } from "./faults.js";
import type { Field, Sweep } from "./field.js";
import type { TrackFit } from "./residual-tests.js";
import { blended } from "./timeline.js";

/** Errors are widened when a fit is this far beyond chance. */
const WIDENING_SIGMAS = 3;
/** A fault this large would pass for strong eddies, so their sizes wait until it is gone. */
const GROSS_SIGMAS = 10;
export const DELAY_CONFLICT_SIGMAS = 4;
/** Weights have settled when no standard error changes by more than this share. */
const SETTLED_SHARE = 0.15;
const MOST_REFITS = 3;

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
  private delaysCompared = false;

  constructor(private readonly field: Field) {}

  /** Mends faults and changes weights as a sweep asks. Says which it did. */
  act(sweep: Sweep): "mended" | "weighed" | undefined {
    const { field } = this;
    if (field.excludeDelays(strayDelays(sweep))) return "mended";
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
    if (resized || changes.some((change) => change !== 1)) return "weighed";
    return this.compareDelays() ? "mended" : undefined;
  }

  /** Holds the delays against the passes, once the eddies' sizes say how far the two may differ. Says whether any went. */
  private compareDelays(): boolean {
    if (this.delaysCompared) return false;
    this.delaysCompared = !this.field.excludeDelays(contradictedDelays(this.field));
    // The sizes were fitted to the fault.
    if (!this.delaysCompared) this.refitCount = 0;
    return !this.delaysCompared;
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
      for (let k = 0; k < partOfMode.length; k++)
        sizes.add(timeS, partOfMode[k], energy[modesAt + k], freedom[modesAt + k]);
    this.refitCount++;
    return sizes.refit(SETTLED_SHARE);
  }
}
