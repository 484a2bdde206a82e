import { AirColumn, vaporPerHumidityHpa } from "../atmosphere/column.js";
import { HUMIDITY_AT, LEVEL_COUNT, LEVELS_M, MOIST_COUNT, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { refractivityPerVaporHpa } from "../atmosphere/moist-air.js";
import { moveInsideBounds } from "../inversion/bounds.js";
import { addAt, addMatrix, applyTransposed, copy, copyOf, identity, type Matrix, zeros } from "../inversion/dense.js";
import { addProducts, times } from "../inversion/products.js";
import { clamp, mean } from "../inversion/statistics.js";
import { eddyShape, LARGE_DEPTH_M, PARTS } from "./eddies.js";
import { humidityBounds, isPossible } from "./humidity-bounds.js";
import type { Layout } from "./layout.js";
import { eddyTable } from "./modes.js";
import { type Blend, blended, blendedArray, type Knot, type Timeline } from "./timeline.js";

/**
 * The first guess takes a surface value for the air all round, though part of it is the eddy at the antenna. This is
 * the N at each level that goes with each N-unit of that eddy, and so is counted twice.
 */
export const WITH_GROUND = Float64Array.from(
  LEVELS_M,
  (h) => (eddyShape(h) / eddyShape(0)) * Math.exp(-h / LARGE_DEPTH_M),
);

/** Keeps one part of a state that has gone astray to what can still be traced. */
function limit(value: number, i: number, firstGuess: Float64Array): number {
  if (i < HUMIDITY_AT) return clamp(value, 140, 360);
  return i === PRESSURE_AT ? clamp(value, 0.7 * firstGuess[i], 1.3 * firstGuess[i]) : clamp(value, 0, 60);
}

/** The variance of a rough value's mean over some times, as a share of its own. */
const averagedShare = (timesS: number[], lifetimeS: number): number =>
  mean(timesS.flatMap((a) => timesS.map((b) => Math.exp(-Math.abs(a - b) / lifetimeS))));

/** The air above the station over some times, as the first guess plus a row for each of the field's numbers. */
export class Overhead {
  readonly blend: Blend;
  readonly firstGuess: Float64Array;
  /** The profile's directions, then the even eddies if they are wanted, as changes of the air's state. */
  readonly rows: Matrix;
  /** The air through which the rays of that time are aimed. */
  readonly near: AirColumn;
  readonly layout: Layout;
  private readonly humidityPerEddy: number[] = [];

  constructor(
    timeline: Timeline,
    readonly timesS: number[],
    withEddies: boolean,
  ) {
    const [blend, { layout }] = [timeline.over(timesS), timeline];
    [this.blend, this.layout] = [blend, layout];
    const { profileCount, modes, modesAt, evenSize } = layout;
    const eddyCount = withEddies ? evenSize - modesAt : 0;
    this.near = blend[0].knot.air;
    this.firstGuess = blendedArray(blend, ({ guess }) => guess.known.air.state);
    this.rows = zeros(profileCount + eddyCount, STATE_SIZE);
    this.rows.data.set(blendedArray(blend, ({ basis }) => basis.directions.data));
    if (!eddyCount) return;

    const { temperatureK, humidityGPerKg, pressureHpa } = this.near;
    const [scale, hold] = [blended(blend, (knot) => knot.eddyScale), blended(blend, (knot) => knot.groundHold)];
    for (let i = 0; i < MOIST_COUNT; i++) {
      const perGPerKg =
        refractivityPerVaporHpa(temperatureK[i]) * vaporPerHumidityHpa(humidityGPerKg[i], pressureHpa[i]);
      this.humidityPerEddy.push(scale / perGPerKg);
      for (let k = 0; k < eddyCount; k++) {
        const { overhead } = modes[k];
        this.rows.data[(profileCount + k) * STATE_SIZE + HUMIDITY_AT + i] =
          (scale / perGPerKg) * (overhead[i] - hold * WITH_GROUND[i] * overhead[0]);
      }
    }
  }

  get hasEddies(): boolean {
    return this.humidityPerEddy.length > 0;
  }

  /** The rows, and after them the first guess less `near`, as changes of N about `near`. */
  inRefractivity(): Matrix {
    const { rows, near } = this;
    const result = zeros(rows.rows + 1, LEVEL_COUNT);
    for (let k = 0; k < rows.rows; k++)
      near.pushForward(rows.data, k * STATE_SIZE, result.data, k * LEVEL_COUNT, LEVEL_COUNT);
    const offset = copyOf(this.firstGuess);
    addAt(offset, 0, -1, near.state, 0, STATE_SIZE);
    near.pushForward(offset, 0, result.data, rows.rows * LEVEL_COUNT, LEVEL_COUNT);
    return result;
  }

  /** The covariance of the rows' numbers before any data, for the parts' `variances`. */
  steady(variances: number[]): Matrix {
    const { profileCount, partOfMode, modes } = this.layout;
    const result = identity(this.rows.rows);
    for (let k = profileCount; k < result.rows; k++) {
      const mode = k - profileCount;
      result.data[k * (result.rows + 1)] =
        variances[partOfMode[mode]] * averagedShare(this.timesS, modes[mode].lifetimeS);
    }
    return result;
  }

  /** The covariance of the air's state, given that of the rows' numbers. */
  covariance(ofNumbers: Matrix, variances: number[] = []): Matrix {
    const { rows, humidityPerEddy: scale } = this;
    const data = blendedArray(this.blend, ({ guess }) => guess.known.covariance.data);
    const result = copy({ rows: STATE_SIZE, columns: STATE_SIZE, data });
    // The first guess's covariance holds the profile's directions already.
    const change = copy(ofNumbers);
    for (let k = 0; k < this.layout.profileCount; k++) change.data[k * (change.rows + 1)]--;
    addProducts(result, 1, rows, times(change, rows));
    if (this.hasEddies) {
      const unseen = zeros(MOIST_COUNT, MOIST_COUNT);
      for (const { part, covariance, lifetimeS } of eddyTable().unseen)
        addMatrix(unseen, variances[PARTS.indexOf(part)] * averagedShare(this.timesS, lifetimeS), covariance);
      for (let i = 0; i < MOIST_COUNT; i++) {
        for (let j = 0, at = (HUMIDITY_AT + i) * STATE_SIZE + HUMIDITY_AT; j < MOIST_COUNT; j++)
          result.data[at + j] += scale[i] * scale[j] * unseen.data[i * MOIST_COUNT + j];
      }
    }
    return result;
  }

  /**
   * The most probable air whose humidity is possible, and how far that is from the numbers' own, in standard errors.
   * @param covariance gives that of the air's state, if it is needed.
   */
  air(numbers: Float64Array, covariance: () => Matrix): { air: AirColumn; boundsSigma: number } {
    const { firstGuess, near } = this;
    const state = applyTransposed(this.rows, numbers);
    addAt(state, 0, 1, firstGuess, 0, STATE_SIZE);
    const boundsSigma = isPossible(state, near, firstGuess)
      ? 0
      : moveInsideBounds(state, covariance(), humidityBounds(near, firstGuess));
    for (let i = 0; i < STATE_SIZE; i++) state[i] = limit(state[i], i, firstGuess);
    return { air: new AirColumn(near.grid, state), boundsSigma };
  }
}

const LINEAR_ROOM = zeros(32, LEVEL_COUNT);
const byAir = new WeakMap<Knot, { air: AirColumn; rows: Matrix }>();

/**
 * N at a time as a linear function of the numbers overhead, about the air through which that time's rays are aimed: a
 * row for each number, then N itself where all are zero. It holds until the next call; do not change it.
 */
export function linearRefractivity(timeline: Timeline, blend: Blend): Matrix {
  const ofKnot = (knot: Knot) => {
    const known = byAir.get(knot);
    if (known?.air === knot.air) return known.rows.data;
    const rows = new Overhead(timeline, [knot.timeS], true).inRefractivity();
    addAt(rows.data, (rows.rows - 1) * LEVEL_COUNT, 1, knot.air.refractivity, 0, LEVEL_COUNT);
    byAir.set(knot, { air: knot.air, rows });
    return rows.data;
  };
  const data = blendedArray(blend, ofKnot, LINEAR_ROOM);
  return { rows: data.length / LEVEL_COUNT, columns: LEVEL_COUNT, data };
}
