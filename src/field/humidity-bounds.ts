import { AirColumn } from "../atmosphere/column.js";
import { HUMIDITY_AT, MOIST_COUNT } from "../atmosphere/levels.js";
import { saturationGrowthPerK, saturationPressureHpa, specificHumidityGPerKg } from "../atmosphere/moist-air.js";
import type { Bound } from "../inversion/bounds.js";
import { clamp } from "../inversion/statistics.js";

const MOST_SATURATION = 1.02;
/** No level is drier than this share of the first guess. */
const LEAST_SHARE = 0.03;

const greatestGPerKg = (temperatureK: number, pressureHpa: number): number =>
  specificHumidityGPerKg(Math.min(MOST_SATURATION * saturationPressureHpa(temperatureK), pressureHpa / 2), pressureHpa);

/** Whether a state's humidity lies between dry and saturated. `near` is like air, which lends its pressures. */
export function isPossible(state: Float64Array, near: AirColumn, firstGuess: Float64Array): boolean {
  for (let i = 0; i < MOIST_COUNT; i++) {
    const q = state[HUMIDITY_AT + i];
    if (q < LEAST_SHARE * firstGuess[HUMIDITY_AT + i] || !(q <= greatestGPerKg(state[i], near.pressureHpa[i])))
      return false;
  }
  return true;
}

/** The same limits as linear bounds. Saturation curves upward with temperature, so its tangent at `near` errs on the safe side. */
export function humidityBounds({ temperatureK, pressureHpa }: AirColumn, firstGuess: Float64Array): Bound[] {
  const bounds: Bound[] = [];
  for (let i = 0; i < MOIST_COUNT; i++) {
    const greatest = greatestGPerKg(temperatureK[i], pressureHpa[i]);
    const perK = greatest * saturationGrowthPerK(temperatureK[i]);
    bounds.push(
      { terms: [[HUMIDITY_AT + i, 1]], least: LEAST_SHARE * firstGuess[HUMIDITY_AT + i] },
      {
        terms: [
          [HUMIDITY_AT + i, -1],
          [i, perK],
        ],
        least: perK * temperatureK[i] - greatest,
      },
    );
  }
  return bounds;
}

/** Cuts off what the bounds' tolerance, or a fit that has gone astray, leaves outside them. */
export function clipHumidity(air: AirColumn): AirColumn {
  const state = air.state.slice();
  for (let i = 0; i < MOIST_COUNT; i++) {
    state[HUMIDITY_AT + i] = clamp(air.humidityGPerKg[i], 0, 1.005 * greatestGPerKg(state[i], air.pressureHpa[i]));
  }
  return new AirColumn(air.grid, state);
}
