import { LEVEL_COUNT, LEVELS_M, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { cholesky, type Matrix, row, solveLowerRows, zeros } from "../inversion/dense.js";
import { times, timesTransposed } from "../inversion/products.js";
import type { Knowledge } from "../priors/knowledge.js";
import { Tracer } from "../rays/tracer.js";
import type { Layout } from "./layout.js";

const MEAN_RADIUS_M = 6_371_000;

/** The paths are nearly alike, so a trace of noise is added to keep their covariance positive through rounding. */
export function factorOfPaths(covariance: Matrix): Matrix {
  for (let i = 0; i < covariance.rows; i++) covariance.data[i * (covariance.rows + 1)] *= 1 + 1e-12;
  return cholesky(covariance);
}

/**
 * The few directions in which observations can move the profile. They are independent and of unit variance, and change
 * smoothly with the first guess, so a number keeps its meaning from hour to hour. All else stays as the prior has it.
 */
export interface Basis {
  /** Rows: the change of the air's state for each direction. */
  directions: Matrix;
  /** Rows: the paths behind them, as derivatives by N. */
  paths: Matrix;
}

export function basisOf({ air, covariance }: Knowledge, { seenAtRad, profileCount }: Layout): Basis {
  const tracer = new Tracer(LEVELS_M, air.refractivity);
  const paths = zeros(seenAtRad.length, LEVEL_COUNT);
  const measures = zeros(profileCount, STATE_SIZE);
  measures.data[PRESSURE_AT] = 1;
  for (const [i, angleRad] of seenAtRad.entries()) {
    tracer.kernelAbove(Math.min(angleRad, 1.5), MEAN_RADIUS_M, row(paths, i));
    air.pullBack(paths.data, i * LEVEL_COUNT, measures.data, (i + 1) * STATE_SIZE);
  }
  const directions = times(measures, covariance);
  solveLowerRows(factorOfPaths(timesTransposed(directions, measures)), directions);
  return { directions, paths };
}
