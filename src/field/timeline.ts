import type { AirColumn } from "../atmosphere/column.js";
import { LEVELS_M, MOIST_COUNT } from "../atmosphere/levels.js";
import { refractivityPerVaporHpa } from "../atmosphere/moist-air.js";
import { type Matrix, recycled, vector } from "../inversion/dense.js";
import type { FirstGuess } from "../priors/first-guess.js";
import { Tracer } from "../rays/tracer.js";
import { DEFAULT_SURFACE_SIGMAS, type Surface } from "../schemas/retrieval-request.js";
import { type Basis, basisOf } from "./basis.js";
import { VAPOR_SCALE_HEIGHT_M } from "./eddies.js";
import type { Layout } from "./layout.js";

const KNOT_STEP_S = 3600;
/** A hygrometer with this error leaves the eddies at the ground half free. */
const LOOSE_HUMIDITY_PCT = 15;

export interface Guessed {
  guess: FirstGuess;
  surface?: Surface;
}

/** The vapour's N at the ground in air of the usual shape whose eddies would be as strong as this air's. */
function eddyScale({ vaporPressureHpa, temperatureK, grid }: AirColumn): number {
  const wet = (i: number) => vaporPressureHpa[i] * refractivityPerVaporHpa(temperatureK[i]);
  let [own, usual] = [0, 0];
  for (let i = 0; i < MOIST_COUNT; i++) {
    own += grid.depthM[i] * wet(i) ** 0.6;
    usual += grid.depthM[i] * Math.exp((-0.6 * LEVELS_M[i]) / VAPOR_SCALE_HEIGHT_M);
  }
  return (wet(0) ** 0.4 * own) / usual;
}

function groundHold({ guess, surface = {} }: Guessed): number {
  const { vaporPressureHpa, relativeHumidityPct, dewPointK, refractivity } = surface;
  const { relativeHumiditySigmaPct = DEFAULT_SURFACE_SIGMAS.relativeHumiditySigmaPct } = surface;
  if (guess.kind === "ensembleMean") return 0;
  if (refractivity !== undefined) return 1;
  const measured = (vaporPressureHpa ?? relativeHumidityPct ?? dewPointK) !== undefined;
  return measured ? 1 / (1 + (relativeHumiditySigmaPct / LOOSE_HUMIDITY_PCT) ** 2) : 0;
}

const bases = new WeakMap<FirstGuess, Map<Layout, Basis>>();

/** The first guess at one time, and the air through which the rays of that time are aimed. */
export class Knot {
  readonly guess: FirstGuess;
  readonly basis: Basis;
  readonly eddyScale: number;
  /** From 0 to 1: how far a measurement holds the air overhead at the ground, whatever the eddies do. */
  readonly groundHold: number;
  air: AirColumn;
  tracer: Tracer;
  /** The largest change of N that the last step asked for, as a share of N. */
  lastStep = 0;
  /** How far the zenith delays lie from what all else gives, in standard errors. */
  delayConflictSigma = 0;

  constructor(
    readonly timeS: number,
    guessed: Guessed,
    layout: Layout,
  ) {
    const { guess } = guessed;
    const known = bases.get(guess) ?? new Map<Layout, Basis>();
    this.guess = guess;
    this.basis = known.get(layout) ?? basisOf(guess.known, layout);
    bases.set(guess, known.set(layout, this.basis));
    this.air = guess.known.air;
    this.tracer = new Tracer(LEVELS_M, this.air.refractivity);
    this.eddyScale = layout.layered ? 0 : eddyScale(this.air);
    this.groundHold = groundHold(guessed);
  }

  aimThrough(air: AirColumn): void {
    this.air = air;
    this.tracer = new Tracer(LEVELS_M, air.refractivity);
  }
}

/** Knots with weights that sum to 1, the heaviest first. */
export type Blend = { knot: Knot; weight: number }[];

export const blended = (blend: Blend, pick: (knot: Knot) => number): number =>
  blend.reduce((sum, { knot, weight }) => sum + weight * pick(knot), 0);

/** The weighted sum of an array of each knot. It may be the knot's own: do not change it. */
export function blendedArray(blend: Blend, pick: (knot: Knot) => Float64Array, room?: Matrix): Float64Array {
  const first = pick(blend[0].knot);
  if (blend.length === 1) return first;
  const sum = recycled(room, 1, first.length).data;
  for (const { knot, weight } of blend) {
    const values = pick(knot);
    for (let i = 0; i < sum.length; i++) sum[i] += weight * values[i];
  }
  return sum;
}

/** The field's mean through time: a first guess for each whole hour that is asked for, and lines between them. */
export class Timeline {
  private readonly byTime = new Map<number, Knot>();

  /** @param onlyS the time of the one first guess that a single window has. */
  constructor(
    readonly layout: Layout,
    private readonly guessAt: (timeS: number) => Guessed,
    readonly onlyS?: number,
  ) {}

  get knots(): Knot[] {
    return [...this.byTime.values()];
  }

  /** When an observation enters the field. In one window of layered air, nothing changes. */
  timeOf(timeS: number): number {
    return this.onlyS !== undefined && (this.layout.layered || Number.isNaN(timeS)) ? this.onlyS : timeS;
  }

  /** The knots that stand for the mean over some times. */
  over(timesS: number[]): Blend {
    if (this.onlyS !== undefined) return [{ knot: this.knot(this.onlyS), weight: 1 }];
    const weights = new Map<number, number>();
    for (const timeS of timesS) {
      const beforeS = Math.floor(timeS / KNOT_STEP_S) * KNOT_STEP_S;
      for (const knotS of [beforeS, beforeS + KNOT_STEP_S]) {
        const weight = (1 - Math.abs(timeS - knotS) / KNOT_STEP_S) / timesS.length;
        if (weight > 0) weights.set(knotS, (weights.get(knotS) ?? 0) + weight);
      }
    }
    return [...weights]
      .map(([knotS, weight]) => ({ knot: this.knot(knotS), weight }))
      .sort((a, b) => b.weight - a.weight);
  }

  /** How fast the first guess's N changes, over `halfS` on either side of a time. */
  trendPerS(timeS: number, halfS: number): Float64Array {
    const [before, after] = [timeS - halfS, timeS + halfS].map((atS) =>
      blendedArray(this.over([atS]), ({ guess }) => guess.known.air.refractivity),
    );
    const trend = vector(after.length);
    for (let i = 0; i < trend.length; i++) trend[i] = (after[i] - before[i]) / (2 * halfS);
    return trend;
  }

  private knot(timeS: number): Knot {
    const knot = this.byTime.get(timeS) ?? new Knot(timeS, this.guessAt(timeS), this.layout);
    this.byTime.set(timeS, knot);
    return knot;
  }
}
