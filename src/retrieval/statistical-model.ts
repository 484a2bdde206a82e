import { AirColumn } from "../atmosphere/column.js";
import { HUMIDITY_AT, LEVEL_COUNT, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { moveInsideBounds } from "../inversion/bounds.js";
import { addAt, zeros } from "../inversion/dense.js";
import { errorCovariance, type LinearSolution, solveStatistical } from "../inversion/statistical.js";
import { clamp } from "../inversion/statistics.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { Model } from "./gauss-newton.js";
import { humidityBounds, isPossible } from "./joint-humidity.js";

export interface BoundedSolution extends LinearSolution {
  /** How far the solution had to move for its humidity to be possible, in standard errors. */
  boundsSigma: number;
}

/** Keeps one part of a state that has gone astray to what can still be traced. */
function limit(value: number, i: number, firstGuess: Float64Array): number {
  if (i < HUMIDITY_AT) return clamp(value, 140, 360);
  return i === PRESSURE_AT ? clamp(value, 0.7 * firstGuess[i], 1.3 * firstGuess[i]) : clamp(value, 0, 60);
}

/**
 * Statistical regularisation (eq. 18). The unknowns are temperature, humidity and surface pressure, whose covariance
 * implies that of N: the profile is the paper's, and humidity comes with it.
 */
export function statisticalModel({ air: guess, covariance }: Knowledge): Model<BoundedSolution> {
  const firstGuess = guess.state;
  return {
    firstGuess,
    at(unknowns) {
      const air = unknowns === firstGuess ? guess : new AirColumn(guess.grid, unknowns);
      return {
        refractivity: air.refractivity,
        chain({ rows, data }) {
          const kernel = zeros(rows, STATE_SIZE);
          for (let i = 0; i < rows; i++) air.pullBack(data, i * LEVEL_COUNT, kernel.data, i * STATE_SIZE);
          return kernel;
        },
        solve(problem) {
          const solution = solveStatistical(problem, covariance);
          const state = firstGuess.slice();
          addAt(state, 0, 1, solution.departure, 0, STATE_SIZE);
          const boundsSigma = isPossible(state, air, firstGuess)
            ? 0
            : moveInsideBounds(state, errorCovariance(covariance, solution), humidityBounds(air, firstGuess));
          for (let i = 0; i < STATE_SIZE; i++) state[i] = limit(state[i], i, firstGuess);
          return { unknowns: state, solution: { ...solution, boundsSigma } };
        },
      };
    },
  };
}
