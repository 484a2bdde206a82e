import { type AirColumn, vaporPerHumidityHpa } from "../atmosphere/column.js";
import { saturationGrowthPerK, saturationPressureHpa } from "../atmosphere/moist-air.js";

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
