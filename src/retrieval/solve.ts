import { inSlots, type Reading } from "../field/delays.js";
import type { Field, Sweep } from "../field/field.js";
import type { TrackFit } from "../field/residual-tests.js";
import { NOISE } from "../field/track-model.js";
import type { Estimated, FieldWindow } from "../field/windows.js";
import { inner } from "../inversion/dense.js";
import type { Gaussian } from "../inversion/smoother.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { RetrievalOptions } from "../schemas/retrieval-request.js";
import { type Resolution, resolveField } from "./resolution.js";
import { fitTikhonov } from "./tikhonov.js";

/** The solved field, and one window's share of it. */
export interface Share {
  field: Field;
  sweep: Sweep;
  iterations: number;
  window: FieldWindow;
  answer: Gaussian;
  /** The same from the zenith delays alone; absent where there never were any. */
  answerWithoutPasses?: Gaussian;
  /** Whether an observation's time lies in the window, or within some seconds of it. */
  holds(timeS: number, marginS?: number): boolean;
}

export interface Misfit {
  /** With the errors as stated, before any widening. */
  chiSquare: number;
  freedom: number;
}

export interface SolvedWindow extends Share {
  /** The passes whose lowest point lies in the window. */
  fits: TrackFit[];
  before: Knowledge;
  withoutPasses: Knowledge;
  /** The field's solution. Either method needs it, for quality control and for errors. */
  after: Knowledge;
  fieldMisfit: Misfit;
  boundsSigma: number;
  priorDistanceSigma: number;
  gradients: Estimated[];
  /** The rest belongs to the method that was asked for. */
  refractivity: Float64Array;
  resolution: Resolution;
  misfit: Misfit;
  /** For each of `fits`: the whitened misfit that is left. */
  residuals: Float64Array[];
  lastStep: number;
  alpha?: number;
}

/** How much larger a track's chi-square would be with its errors as stated. */
export function understatement({ model, shares, chiSquare }: TrackFit, { sizes }: Field): number {
  const noiseShare = (shares.find(({ part }) => part === NOISE)?.energy ?? 0) / chiSquare || 0;
  const widened = model.widening * (1 + noiseShare * Math.max(sizes.at(model.timeS)[NOISE] - 1, 0));
  return widened * model.track.scatter;
}

function misfitOf(fits: TrackFit[], { field, sweep, holds }: Share): Misfit {
  const misfit = { chiSquare: 0, freedom: 0 };
  for (const fit of fits) {
    const { scatter } = fit.model.track;
    // Scatter within the bins is a misfit even where their means fit well.
    misfit.chiSquare += Math.max(understatement(fit, field) * fit.chiSquare, scatter > 1 ? scatter * fit.freedom : 0);
    misfit.freedom += fit.freedom;
  }
  for (const { reading, residual, precision } of sweep.delays) {
    if (!holds(reading.timeS)) continue;
    misfit.chiSquare += residual[0] ** 2;
    misfit.freedom += precision.data[0];
  }
  return misfit;
}

const meanOf = (delays: Reading[]): Reading | undefined => inSlots(delays, Number.POSITIVE_INFINITY)[0];

export function solveWindow(share: Share, options: RetrievalOptions): SolvedWindow {
  const { field, sweep, window, answer, answerWithoutPasses, holds } = share;
  const fits = sweep.tracks
    .filter(({ model }) => holds(model.track.lowestS))
    .sort((a, b) => a.model.track.pass - b.model.track.pass);
  const before = window.before();
  const { known: after, boundsSigma } = window.after(answer);
  const numbers = window.numbers(answer);
  const profileNumbers = numbers.mean.subarray(0, field.timeline.layout.profileCount);
  const fieldMisfit = misfitOf(fits, share);
  const lastStep = Math.max(...window.overhead.blend.map(({ knot }) => knot.lastStep));
  const common = {
    ...share,
    fits,
    before,
    withoutPasses: answerWithoutPasses ? window.after(answerWithoutPasses).known : before,
    after,
    fieldMisfit,
    boundsSigma,
    priorDistanceSigma: Math.sqrt(inner(profileNumbers, profileNumbers)),
    gradients: window.gradients(answer),
  };
  if (options.method !== "tikhonov") {
    return {
      ...common,
      refractivity: after.air.refractivity,
      resolution: resolveField(window, numbers.covariance),
      misfit: fieldMisfit,
      residuals: fits.map(({ residual }) => residual),
      lastStep,
    };
  }

  const delay = meanOf(field.delays.filter(({ timeS }) => holds(timeS)));
  const { chiSquare, freedom, ...fit } = fitTikhonov(fits, delay, window, before, options);
  const understated = fits.reduce(
    (sum, one, i) => sum + (understatement(one, field) - 1) * inner(fit.residuals[i], fit.residuals[i]),
    0,
  );
  return {
    ...common,
    ...fit,
    misfit: { chiSquare: chiSquare + understated, freedom },
    lastStep: Math.max(lastStep, fit.lastStep),
  };
}
