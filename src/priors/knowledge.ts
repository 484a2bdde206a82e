import type { AirColumn } from "../atmosphere/column.js";
import { HUMIDITY_AT, MOIST_COUNT, STATE_SIZE } from "../atmosphere/levels.js";
import { type Matrix, mirror, zeros } from "../inversion/dense.js";
import { times, timesTransposed } from "../inversion/products.js";

/** Room for the covariance of N with the state, which is too large to allocate for every result. */
const [cross, column] = [new Float64Array(MOIST_COUNT * STATE_SIZE), new Float64Array(MOIST_COUNT)];

/** What is known of the air: the most probable state, and the covariance of its error. */
export class Knowledge {
  /** Of N, between the moist levels. */
  readonly refractivityCovariance: Matrix;
  readonly refractivitySigma: Float64Array;

  constructor(
    readonly air: AirColumn,
    readonly covariance: Matrix,
  ) {
    for (let j = 0; j < STATE_SIZE; j++) {
      air.pushForward(covariance.data, j * STATE_SIZE, column, 0, MOIST_COUNT);
      for (let i = 0; i < MOIST_COUNT; i++) cross[i * STATE_SIZE + j] = column[i];
    }
    this.refractivityCovariance = zeros(MOIST_COUNT, MOIST_COUNT);
    const { data } = this.refractivityCovariance;
    for (let i = 0; i < MOIST_COUNT; i++) air.pushForward(cross, i * STATE_SIZE, data, i * MOIST_COUNT, i + 1);
    mirror(this.refractivityCovariance);
    this.refractivitySigma = new Float64Array(MOIST_COUNT).map((_, i) =>
      Math.sqrt(Math.max(data[i * (MOIST_COUNT + 1)], 0)),
    );
  }

  /**
   * The errors of things with these derivatives by the state.
   * @returns a function that gives the error of any weighted sum of them.
   */
  errorsOf(gradients: Float64Array[]): (...weights: number[]) => number {
    const rows = zeros(gradients.length, STATE_SIZE);
    for (const [i, gradient] of gradients.entries()) rows.data.set(gradient, i * STATE_SIZE);
    const { columns, data } = timesTransposed(times(rows, this.covariance), rows);
    return (...weights) => {
      let variance = 0;
      for (let i = 0; i < weights.length; i++)
        for (let j = 0; j < weights.length; j++) variance += weights[i] * weights[j] * data[i * columns + j];
      return Math.sqrt(Math.max(variance, 0));
    };
  }

  /** The error of a function of one level's temperature and specific humidity. */
  sigmaAt(level: number, byTemperature: number, byHumidity: number): number {
    const { data } = this.covariance;
    const humidity = HUMIDITY_AT + level;
    const variance =
      byTemperature ** 2 * data[level * (STATE_SIZE + 1)] +
      2 * byTemperature * byHumidity * data[level * STATE_SIZE + humidity] +
      byHumidity ** 2 * data[humidity * (STATE_SIZE + 1)];
    return Math.sqrt(Math.max(variance, 0));
  }
}
