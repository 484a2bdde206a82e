import { locate } from "../atmosphere/interpolation.js";
import { LEVELS_M } from "../atmosphere/levels.js";
import { dotAt, type Matrix, row, zeros } from "../inversion/dense.js";
import { isPath, type Track } from "../observations/track.js";
import { eddyShape } from "./eddies.js";
import { eddyTable } from "./modes.js";
import { WITH_GROUND } from "./overhead.js";
import { TABLE_RAD } from "./sight-lines.js";

const EVEN_SHAPE = Float64Array.from(LEVELS_M, eddyShape);
/** About the logarithm of the path through the vapour. */
const positionOf = (apparentRad: number): number => Math.log(Math.sin(apparentRad) + 0.02);
const POSITIONS = TABLE_RAD.map(positionOf);
/** Within a pass, the fine eddies are renewed over this time, and over this change of position. */
const FINE_LIFETIME_S = 3600;
const FINE_REACH = 4;
/** The modes wander like a random walk for about this long. */
const LONGEST_DRIFT_S = 3600;

/** What the eddies do to one track, at their typical size. */
export interface EddyView {
  /** For each sample, a row of what each mode adds. */
  modes: Matrix;
  /** The covariance of all that the modes leave; lower triangle only. */
  fine: Matrix;
}

export const hasAzimuths = ({ samples }: Track): boolean =>
  samples.every(({ azimuthRad }) => !Number.isNaN(azimuthRad));

/**
 * A path is a mean of the two tabulated sight lines beside it; Doppler and bending, which measure its slope, are their
 * difference. Either is scaled to agree with the sample's own kernel in even air.
 * @param atS the one time at which the track sees the modes. Their change away from it is part of `fine`.
 * @param scale and `hold` are the knots' `eddyScale` and `groundHold`.
 */
export function viewEddies(track: Track, kernels: Matrix, atS: number, scale: number, hold: number): EddyView {
  const { modes, even, fine } = eddyTable();
  const { samples } = track;
  const view = { modes: zeros(samples.length, modes.length), fine: zeros(samples.length, samples.length) };
  const pointed = hasAzimuths(track);
  const sights = samples.map(({ apparentRad = 0, azimuthRad, timeS }, i) => {
    const position = positionOf(apparentRad);
    const { index, fraction } = locate(POSITIONS, position);
    const kernel = row(kernels, i);
    const response = dotAt(kernel, 0, EVEN_SHAPE, 0, kernel.length);
    const slope = response / (even[index] - even[index + 1]);
    const low = isPath(track) ? (response * (1 - fraction)) / even[index] : slope;
    const high = isPath(track) ? (response * fraction) / even[index + 1] : -slope;

    const counted = hold * dotAt(kernel, 0, WITH_GROUND, 0, kernel.length);
    const azimuth = pointed ? azimuthRad : 0;
    for (const [k, { moist, order, phaseRad, seen, overhead }] of modes.entries()) {
      const value = low * seen[index] + high * seen[index + 1];
      view.modes.data[i * modes.length + k] =
        (moist ? scale : 1) * (order ? value * Math.cos(order * azimuth - phaseRad) : value - counted * overhead[0]);
    }
    return { position, index, low: scale * low, high: scale * high, timeS };
  });

  const { columns, data } = fine;
  const changing = view.modes.data.map((value, at) => (2 * value) / modes[at % modes.length].lifetimeS);
  const driftS = sights.map(({ timeS }) => LONGEST_DRIFT_S * Math.tanh((timeS - atS || 0) / LONGEST_DRIFT_S));
  for (const [i, a] of sights.entries()) {
    for (let j = 0; j <= i; j++) {
      const b = sights[j];
      const at = a.index * columns + b.index;
      const covariance =
        a.low * (b.low * data[at] + b.high * data[at + 1]) +
        a.high * (b.low * data[at + columns] + b.high * data[at + columns + 1]);
      const apart =
        Math.abs(a.position - b.position) / FINE_REACH + (Math.abs(a.timeS - b.timeS) / FINE_LIFETIME_S || 0);
      const sharedS = driftS[i] * driftS[j] > 0 ? Math.min(Math.abs(driftS[i]), Math.abs(driftS[j])) : 0;
      view.fine.data[i * samples.length + j] =
        covariance * Math.exp(-apart) +
        (sharedS && sharedS * dotAt(changing, i * modes.length, view.modes.data, j * modes.length, modes.length));
    }
  }
  return view;
}
