import { locate } from "../atmosphere/interpolation.js";
import { LEVEL_COUNT, LEVELS_M } from "../atmosphere/levels.js";
import { dotAt, type Matrix, recycled } from "../inversion/dense.js";
import { isPath, type Track } from "../observations/track.js";
import { eddyShape, TABLE_RAD } from "./eddies.js";
import { eddyTable } from "./modes.js";
import { WITH_GROUND } from "./overhead.js";
import { type Blend, blended } from "./timeline.js";

const EVEN_SHAPE = Float64Array.from(LEVELS_M, eddyShape);
/** About the logarithm of the path through the vapour. */
const positionOf = (apparentRad: number): number => Math.log(Math.sin(apparentRad) + 0.02);
const POSITIONS = TABLE_RAD.map(positionOf);
/** Within a pass, the fine eddies are renewed over this time, and over this change of position. */
const FINE_LIFETIME_S = 3600;
const FINE_REACH = 4;
/** The modes wander like a random walk for about this long. */
const LONGEST_DRIFT_S = 3600;

/** A sample as `low` times one tabulated sight line plus `high` times the next. */
interface Sight {
  position: number;
  index: number;
  low: number;
  high: number;
  /** Its time from that of the track; 0 if it has none. */
  laterS: number;
}

export const hasAzimuths = ({ samples }: Track): boolean =>
  samples.every(({ azimuthRad }) => !Number.isNaN(azimuthRad));

/**
 * A path is a mean of the two sight lines beside it; Doppler and bending, which measure its slope, are their
 * difference. Either is scaled to agree with the sample's own kernel in even air.
 */
function sightsOf(track: Track, kernels: Matrix, atS: number): Sight[] {
  const { even } = eddyTable();
  return track.samples.map(({ apparentRad = 0, timeS }, i) => {
    const position = positionOf(apparentRad);
    const { index, fraction } = locate(POSITIONS, position);
    const response = dotAt(kernels.data, i * LEVEL_COUNT, EVEN_SHAPE, 0, LEVEL_COUNT);
    const slope = response / (even[index] - even[index + 1]);
    const low = isPath(track) ? (response * (1 - fraction)) / even[index] : slope;
    const high = isPath(track) ? (response * fraction) / even[index + 1] : -slope;
    return { position, index, low, high, laterS: timeS - atS || 0 };
  });
}

/** Sets one sample's row. `counted` is its response to the eddy at the ground that the first guess holds already. */
function seeModes(
  out: Matrix,
  i: number,
  { index, low, high }: Sight,
  azimuthRad: number,
  scale: number,
  counted: number,
) {
  const { modes } = eddyTable();
  const at = (i + 1) * out.columns - 1 - modes.length;
  const turnCos = Math.cos(azimuthRad);
  const turnSin = Math.sin(azimuthRad);
  for (let k = 0, reached = 0, cosine = 1, sine = 0; k < modes.length; k++) {
    const { moist, order, isSine, seen, overhead } = modes[k];
    for (; reached < order; reached++) {
      const next = cosine * turnCos - sine * turnSin;
      sine = sine * turnCos + cosine * turnSin;
      cosine = next;
    }
    const value = low * seen[index] + high * seen[index + 1];
    out.data[at + k] = (moist ? scale : 1) * (order ? value * (isSine ? sine : cosine) : value - counted * overhead[0]);
  }
}

/** The covariance of two samples, from that of the sight lines. */
function between({ columns, data }: Matrix, a: Sight, b: Sight): number {
  const at = a.index * columns + b.index;
  return (
    a.low * (b.low * data[at] + b.high * data[at + 1]) +
    a.high * (b.low * data[at + columns] + b.high * data[at + columns + 1])
  );
}

function fineCovariance(sights: Sight[], scale: number, old?: Matrix): Matrix {
  const { fine, wander } = eddyTable();
  const result = recycled(old, sights.length, sights.length);
  const driftS = sights.map(({ laterS }) => LONGEST_DRIFT_S * Math.tanh(laterS / LONGEST_DRIFT_S));
  for (let i = 0; i < sights.length; i++) {
    const a = sights[i];
    for (let j = 0; j <= i; j++) {
      const b = sights[j];
      const apart = Math.abs(a.position - b.position) / FINE_REACH + Math.abs(a.laterS - b.laterS) / FINE_LIFETIME_S;
      const sharedS = driftS[i] * driftS[j] > 0 ? Math.min(Math.abs(driftS[i]), Math.abs(driftS[j])) : 0;
      result.data[i * sights.length + j] =
        scale * scale * (between(fine, a, b) * Math.exp(-apart) + sharedS * between(wander, a, b));
    }
  }
  return result;
}

/**
 * What the eddies do to one track at their typical size. Each sample's row of `system` ends with what each mode adds,
 * and then one more column.
 * @param atS the one time at which the track sees the modes.
 * @returns the covariance of the fine eddies, and of the modes' change away from that time; lower triangle only.
 */
export function seeEddies(
  system: Matrix,
  track: Track,
  kernels: Matrix,
  atS: number,
  blend: Blend,
  old?: Matrix,
): Matrix {
  const [scale, hold] = [blended(blend, (knot) => knot.eddyScale), blended(blend, (knot) => knot.groundHold)];
  const sights = sightsOf(track, kernels, atS);
  const pointed = hasAzimuths(track);
  for (const [i, { azimuthRad }] of track.samples.entries()) {
    const counted = hold * dotAt(kernels.data, i * LEVEL_COUNT, WITH_GROUND, 0, LEVEL_COUNT);
    seeModes(system, i, sights[i], pointed ? azimuthRad : 0, scale, counted);
  }
  return fineCovariance(sights, scale, old);
}
