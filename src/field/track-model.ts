import { LEVEL_COUNT, LEVELS_M } from "../atmosphere/levels.js";
import {
  addAt,
  addMatrix,
  applyTransposed,
  block,
  column,
  copy,
  inner,
  type Matrix,
  mirror,
  recycled,
  row,
  vector,
  zeros,
} from "../inversion/dense.js";
import { growthPerS } from "../inversion/markov.js";
import { times, timesTransposed } from "../inversion/products.js";
import { reduce } from "../inversion/reduce.js";
import type { Datum } from "../inversion/smoother.js";
import type { EditLog } from "../observations/edits.js";
import { driftCovariance } from "../observations/error-model.js";
import { predict } from "../observations/forward.js";
import { keepsEnough } from "../observations/prepare.js";
import { hasConstant, observationCount, type Sample, type Track } from "../observations/track.js";
import { Whitener } from "../observations/whitening.js";
import { PARTS, slantM } from "./eddies.js";
import { hasAzimuths, seeEddies } from "./eddy-view.js";
import { linearRefractivity } from "./overhead.js";
import { type Blend, blended, type Timeline } from "./timeline.js";

export const [FINE, NOISE] = [PARTS.indexOf("fine"), PARTS.indexOf("noise")];
/** In uneven air, a direction that moves a track by fewer standard errors than this is lost among the fine eddies. */
const NEGLIGIBLE_SIGMAS = 0.1;
const MOST_DIRECTIONS = 12;
/** The first guess's change during a pass is taken over this time on either side. */
const TREND_S = 900;
/** No pass is so long that its air changes in a straight line for more than this. */
const LONGEST_TREND_S = 3 * 3600;
/** For the whitened system, which is needed only until it is reduced. */
const WHITE_ROOM = zeros(64, 128);

/** A track about one profile, linear in the field's state. */
export interface Linear {
  /** The N through which the rays were aimed, what that gives for each sample, and the derivatives by it. */
  refractivity: Float64Array;
  predicted: Float64Array;
  kernels: Matrix;
  /** What the first guess and its slopes give for each sample. */
  expected: Float64Array;
  /** A row for each sample: its derivatives by the state, then its misfit to `expected` less a rough constant. */
  system: Matrix;
  /** The covariance of the fine eddies at their typical size; lower triangle only. Absent in layered air. */
  fine?: Matrix;
}

/** The same with its errors made white, and cut down to the few numbers that tell of the field. */
export interface Weighed {
  covariance: Matrix;
  whitener: Whitener;
  /** Rows: each value of `datum` as a sum of the whitened samples. */
  basis: Matrix;
  /** The whitened misfit that no field can change. */
  outside: Float64Array;
  datum: Datum;
}

/** The time about which a track tells most: its low end weighs more. */
export function centreS({ samples }: Track): number {
  let [sum, total] = [0, 0];
  for (const { timeS, elevationRad } of samples) {
    const weight = 1 / (Math.max(elevationRad, 0) + 0.03);
    sum += weight * (timeS - samples[0].timeS);
    total += weight;
  }
  return samples[0].timeS + sum / total;
}

/** What the background's horizontal slopes add to a sample. */
function slopeEffect(blend: Blend, { apparentRad = 0, azimuthRad }: Sample, kernel: Float64Array): number {
  return blended(blend, ({ guess: { slopes } }) => {
    if (!slopes || Number.isNaN(azimuthRad)) return 0;
    const [north, east] = [Math.cos(azimuthRad), Math.sin(azimuthRad)];
    let sum = 0;
    for (const [i, heightM] of LEVELS_M.entries())
      sum += kernel[i] * slantM(apparentRad, heightM) * (north * slopes.north[i] + east * slopes.east[i]);
    return sum * Math.cos(apparentRad);
  });
}

/** One track as an observation of the field. */
export class TrackModel {
  /** Multiplies the variance of its own errors, where it is clearly rougher than the rest. */
  widening = 1;
  repairCount = 0;
  /** Room for the precision of each sweep's fit. */
  precision?: Matrix;
  private current?: Linear;
  private weighed?: Weighed & { key: unknown[] };

  /** @param timeS when it enters the field. */
  constructor(
    readonly track: Track,
    readonly timeS: number,
    private readonly timeline: Timeline,
    private readonly log: EditLog,
  ) {}

  /** To be called when its samples or arcs have changed. */
  edited(): void {
    this.current = undefined;
    keepsEnough(this.track, this.log, observationCount(this.track));
  }

  /** As `aim` last left it. */
  get linear(): Linear {
    if (!this.current) throw new Error("The track's rays have not been aimed.");
    return this.current;
  }

  /** Aims every ray through the present air (eq. 14). A sample that none reaches is set aside for good. */
  aim(): void {
    const { track } = this;
    const [{ knot }] = this.timeline.over([this.timeS]);
    while (track.samples.length && this.current?.refractivity !== knot.air.refractivity) {
      const kernels = recycled(this.current?.kernels, track.samples.length, LEVEL_COUNT);
      const predicted = vector(kernels.rows);
      const unreached = track.samples.filter((sample, i) => {
        predicted[i] = predict(track, sample, knot.tracer, row(kernels, i)) ?? Number.NaN;
        return Number.isNaN(predicted[i]);
      });
      if (!unreached.length) this.current = this.linearise(predicted, kernels);
      else {
        this.log.excludeUnreached(
          track,
          unreached,
          "the air that the observations ask for; the lowest of them may be faulty",
        );
        this.edited();
      }
    }
  }

  private linearise(predicted: Float64Array, kernels: Matrix): Linear {
    const { track, timeline, timeS } = this;
    const { layout } = timeline;
    const { size, profileCount } = layout;
    const blend = timeline.over([timeS]);
    const { refractivity } = blend[0].knot.air;
    const linear = linearRefractivity(timeline, blend);
    const seen = timesTransposed(kernels, linear);
    const trend = timeline.trendPerS(timeS, TREND_S);
    const system = recycled(this.current?.system, kernels.rows, size + 1);
    const fine = layout.layered ? undefined : seeEddies(system, track, kernels, timeS, blend, this.current?.fine);
    const expected = vector(kernels.rows);
    let constant = 0;
    for (const [i, sample] of track.samples.entries()) {
      const at = i * (size + 1);
      const laterS = LONGEST_TREND_S * Math.tanh((timeline.timeOf(sample.timeS) - timeS) / LONGEST_TREND_S);
      for (let k = 0; k < profileCount; k++) {
        system.data[at + k] = seen.data[i * seen.columns + k];
        system.data[at + profileCount + k] = system.data[at + k] * laterS * growthPerS(layout.lifetimeOf(k));
      }
      const kernel = row(kernels, i);
      expected[i] =
        predicted[i] +
        (seen.data[(i + 1) * seen.columns - 1] - inner(kernel, refractivity)) +
        laterS * inner(kernel, trend) +
        (fine ? slopeEffect(blend, sample, kernel) : 0);
      // A constant may be thousands of kilometres: it goes before it can cost precision.
      if (hasConstant(track) && sample.arc !== track.samples[i - 1]?.arc) constant = sample.value - expected[i];
      system.data[at + size] = sample.value - constant - expected[i];
    }
    return { refractivity, predicted, kernels, expected, system, fine };
  }

  /**
   * The result holds until the track is weighed anew.
   * @param variances those of the parts at its time.
   */
  weigh(variances: number[]): Weighed {
    const key = [this.linear, variances, this.widening];
    if (this.weighed?.key.every((part, i) => part === key[i])) return this.weighed;
    this.weighed = { ...this.weighAnew(variances), key };
    return this.weighed;
  }

  private weighAnew(variances: number[]): Weighed {
    const { track, timeline } = this;
    const { size, evenSize, modesAt, partOfMode } = timeline.layout;
    const { fine } = this.linear;
    const system = fine && !hasAzimuths(track) ? copy(this.linear.system) : this.linear.system;
    const scales = vector(size + 1).fill(1, 0, modesAt);
    for (let k = 0; k < partOfMode.length; k++) scales[modesAt + k] = Math.sqrt(variances[partOfMode[k]]);

    const covariance = driftCovariance(track, this.weighed?.covariance);
    const count = covariance.rows;
    for (let i = 0; i < count; i++) covariance.data[i * (count + 1)] += variances[NOISE] * track.samples[i].sigma ** 2;
    if (fine) addMatrix(covariance, variances[FINE], fine);
    if (system !== this.linear.system) {
      // With no azimuth it cannot share the eddies that are not even, and they are its own error.
      const uneven = block(system, 0, count, evenSize, size);
      uneven.data = uneven.data.map((x, at) => x * scales[evenSize + (at % uneven.columns)]);
      addMatrix(covariance, 1, timesTransposed(uneven, uneven));
      for (let i = 0; i < count; i++) row(system, i).fill(0, evenSize, size);
    }
    for (let i = 0; i < covariance.data.length; i++) covariance.data[i] *= this.widening;
    mirror(covariance);

    const whitener = new Whitener(track, covariance, this.weighed?.whitener);
    const white = times(whitener.matrix, system, WHITE_ROOM);
    const { basis, reduced } = fine ? reduce(white, scales, NEGLIGIBLE_SIGMAS, MOST_DIRECTIONS) : reduce(white, scales);
    const [values, outside] = [column(reduced, size), column(white, size)];
    addAt(outside, 0, -1, applyTransposed(basis, values), 0, count);
    const datum = { timeS: this.timeS, rows: block(reduced, 0, reduced.rows, 0, size), values };
    return { covariance, whitener, basis, outside, datum };
  }
}
