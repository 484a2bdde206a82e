import { AirColumn } from "../atmosphere/column.js";
import { HUMIDITY_AT, MOIST_COUNT } from "../atmosphere/levels.js";
import { saturationGrowthPerK, saturationPressureHpa, specificHumidityGPerKg } from "../atmosphere/moist-air.js";
import { type Bound, moveInsideBounds } from "../inversion/bounds.js";
import type { Matrix } from "../inversion/dense.js";
import { clamp } from "../inversion/statistics.js";
import type { FirstGuess } from "../priors/first-guess.js";
import { limitState } from "./statistical-model.js";

const MOST_SATURATION = 1.02;
/** No level is drier than this share of the first guess. */
const LEAST_SHARE = 0.03;

const greatestGPerKg = ({ temperatureK, pressureHpa }: AirColumn, i: number): number =>
  specificHumidityGPerKg(
    Math.min(MOST_SATURATION * saturationPressureHpa(temperatureK[i]), pressureHpa[i] / 2),
    pressureHpa[i],
  );

/**
 * The most probable air that is neither drier than dry nor far above saturation.
 * @returns it, and how far that is from the unbounded solution in standard errors.
 */
export function boundHumidity(
  state: Float64Array,
  covariance: Matrix,
  guess: FirstGuess,
): { air: AirColumn; movedSigma: number } {
  const { grid, humidityGPerKg: usual } = guess.known.air;
  let air = new AirColumn(grid, state);
  const inside = air.humidityGPerKg.every((q, i) => q >= LEAST_SHARE * usual[i] && q <= greatestGPerKg(air, i));
  if (inside) return { air, movedSigma: 0 };

  const bounds: Bound[] = [];
  for (let i = 0; i < MOIST_COUNT; i++) {
    // Saturation curves upward with temperature, so its tangent errs on the safe side.
    const greatest = greatestGPerKg(air, i);
    const perK = greatest * saturationGrowthPerK(state[i]);
    bounds.push(
      { terms: [[HUMIDITY_AT + i, 1]], least: LEAST_SHARE * usual[i] },
      {
        terms: [
          [HUMIDITY_AT + i, -1],
          [i, perK],
        ],
        least: perK * state[i] - greatest,
      },
    );
  }
  const moved = state.slice();
  const movedSigma = moveInsideBounds(moved, covariance, bounds);
  // Only what the method's tolerance leaves, or a fit that has gone astray, is cut off here.
  for (let i = 0; i < moved.length; i++) moved[i] = limitState(moved[i], i, guess.known.air.state);
  air = new AirColumn(grid, moved);
  for (let i = 0; i < MOIST_COUNT; i++)
    moved[HUMIDITY_AT + i] = clamp(moved[HUMIDITY_AT + i], 0, 1.005 * greatestGPerKg(air, i));
  return { air: new AirColumn(grid, moved), movedSigma };
}
