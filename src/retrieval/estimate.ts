import { type AirColumn, vaporPerHumidityHpa } from "../atmosphere/column.js";
import { HUMIDITY_AT, MOIST_COUNT, STATE_SIZE } from "../atmosphere/levels.js";
import { saturationGrowthPerK, saturationPressureHpa } from "../atmosphere/moist-air.js";
import { apply, inner, type Matrix, transpose, zeros } from "../inversion/dense.js";

/** What is known of the air: the most probable state, and the covariance of its error. */
export class Knowledge {
  /** Of N, between the moist levels. */
  readonly refractivityCovariance: Matrix;
  readonly refractivitySigma: Float64Array;

  constructor(
    readonly air: AirColumn,
    readonly covariance: Matrix,
  ) {
    const cross = transpose(toRefractivity(air, covariance));
    this.refractivityCovariance = toRefractivity(air, cross);
    const { data } = this.refractivityCovariance;
    this.refractivitySigma = new Float64Array(MOIST_COUNT).map((_, i) =>
      Math.sqrt(Math.max(data[i * (MOIST_COUNT + 1)], 0)),
    );
  }

  /** The error of anything with these derivatives by the state. */
  sigmaOf(gradient: Float64Array): number {
    return Math.sqrt(Math.max(inner(gradient, apply(this.covariance, gradient)), 0));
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

/** Each row, a change of state, as the change of N at the moist levels. */
export function toRefractivity(air: AirColumn, { rows, data }: Matrix): Matrix {
  const result = zeros(rows, MOIST_COUNT);
  for (let i = 0; i < rows; i++) air.pushForward(data, i * STATE_SIZE, result.data, i * MOIST_COUNT, MOIST_COUNT);
  return result;
}

/** The answer of whichever method was asked for. Its N may differ from that of `air`, from which humidity is read. */
export interface Estimate {
  refractivity: Float64Array;
  air: AirColumn;
}

/** Relative humidity at a level as a share, with its derivatives by temperature and specific humidity. */
export function saturationAt(
  { temperatureK, vaporPressureHpa, humidityGPerKg, pressureHpa }: AirColumn,
  level: number,
) {
  const saturationHpa = saturationPressureHpa(temperatureK[level]);
  const share = vaporPressureHpa[level] / saturationHpa;
  return {
    share,
    byTemperature: -share * saturationGrowthPerK(temperatureK[level]),
    byHumidity: vaporPerHumidityHpa(humidityGPerKg[level], pressureHpa[level]) / saturationHpa,
  };
}

/**
 * The expected error of an answer. The statistical solution is the mean of what the air may be, so any other answer is
 * off by that solution's error and, independently, by its distance from it.
 */
export const errorOf = (answer: number, best: number, bestSigma: number): number =>
  Math.sqrt((answer - best) ** 2 + bestSigma ** 2);
