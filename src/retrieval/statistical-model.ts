import { AirColumn } from "../atmosphere/column.js";
import { HUMIDITY_AT, LEVEL_COUNT, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { zeros } from "../inversion/dense.js";
import { type LinearSolution, solveStatistical } from "../inversion/statistical.js";
import { clamp } from "../inversion/statistics.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { Model } from "./gauss-newton.js";

/** Keeps one part of a state that has gone astray to what can still be traced. */
export function limitState(value: number, i: number, firstGuess: Float64Array): number {
  if (i < HUMIDITY_AT) return clamp(value, 140, 360);
  return i === PRESSURE_AT ? clamp(value, 0.7 * firstGuess[i], 1.3 * firstGuess[i]) : clamp(value, -10, 60);
}

/**
 * Statistical regularisation (eq. 18). The unknowns are temperature, humidity and surface pressure, whose covariance
 * implies that of N: the profile is the paper's, and humidity comes with it.
 */
export function statisticalModel({ air: { grid, state }, covariance }: Knowledge): Model<LinearSolution> {
  return {
    firstGuess: state,
    at(unknowns) {
      const air = new AirColumn(grid, unknowns);
      return {
        refractivity: air.refractivity,
        chain({ rows, data }) {
          const kernel = zeros(rows, STATE_SIZE);
          for (let i = 0; i < rows; i++) air.pullBack(data, i * LEVEL_COUNT, kernel.data, i * STATE_SIZE);
          return kernel;
        },
      };
    },
    solve: (problem) => solveStatistical(problem, covariance),
    limit: (value, i) => limitState(value, i, state),
  };
}
