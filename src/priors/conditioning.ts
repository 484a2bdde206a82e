import { HUMIDITY_AT, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { refractivity, saturationPressureHpa } from "../atmosphere/moist-air.js";
import { inner, type Matrix, zeros } from "../inversion/dense.js";
import { errorCovariance, type LinearProblem, solveStatistical } from "../inversion/statistical.js";
import { clamp } from "../inversion/statistics.js";
import { DEFAULT_SURFACE_SIGMAS, type Surface } from "../schemas/retrieval-request.js";
import type { Moments } from "./moments.js";

/** Temperature, share of saturation and pressure at the ground, and where the state keeps them. */
type Ground = Float64Array;
const GROUND_AT = [0, HUMIDITY_AT, PRESSURE_AT];
const REFRACTIVITY_SIGMA = 1;

export const measuredVaporHpa = ({ vaporPressureHpa, dewPointK }: Surface): number | undefined =>
  vaporPressureHpa ?? (dewPointK && saturationPressureHpa(dewPointK));

/** Each measured value as its misfit, in standard errors, to the air at the ground. */
function surfaceMisfits(surface: Surface): ((ground: Ground) => number)[] {
  const { pressureHpa, temperatureK, relativeHumidityPct, refractivity: measured } = surface;
  const vaporHpa = measuredVaporHpa(surface);
  const shareSigma = (surface.relativeHumiditySigmaPct ?? DEFAULT_SURFACE_SIGMAS.relativeHumiditySigmaPct) / 100;
  const misfits: ((ground: Ground) => number)[] = [];
  if (pressureHpa !== undefined)
    misfits.push(
      ([, , p]) => (p - pressureHpa) / (surface.pressureSigmaHpa ?? DEFAULT_SURFACE_SIGMAS.pressureSigmaHpa),
    );
  if (temperatureK !== undefined)
    misfits.push(([t]) => (t - temperatureK) / (surface.temperatureSigmaK ?? DEFAULT_SURFACE_SIGMAS.temperatureSigmaK));
  if (relativeHumidityPct !== undefined) misfits.push(([, r]) => (r - relativeHumidityPct / 100) / shareSigma);
  if (vaporHpa !== undefined) misfits.push(([t, r]) => (r - vaporHpa / saturationPressureHpa(t)) / shareSigma);
  if (measured !== undefined) {
    misfits.push(([t, r, p]) => (refractivity(p, t, r * saturationPressureHpa(t)) - measured) / REFRACTIVITY_SIGMA);
  }
  return misfits;
}

/** Updates relative moments with a linear observation. Returns its distance from the mean, in standard deviations. */
export function condition(moments: Moments, problem: LinearProblem): number {
  const solution = solveStatistical(problem, moments.covariance);
  moments.covariance = errorCovariance(moments.covariance, solution);
  // A regression knows no bounds; the mean of real air does.
  moments.mean = moments.mean.map((x, i) => {
    const moved = x + solution.departure[i];
    return i < HUMIDITY_AT || i === PRESSURE_AT ? moved : clamp(moved, i === HUMIDITY_AT ? 1e-3 : 0.1 * x, 1);
  });
  return Math.sqrt(inner(problem.data, solution.weights));
}

/**
 * Eq. 13, for any of the surface values: conditions relative moments on them.
 * @returns how far they lie from the mean, in standard deviations.
 */
export function conditionOnSurface(moments: Moments, surface: Surface): number {
  const misfits = surfaceMisfits(surface);
  const start = Float64Array.from(GROUND_AT, (i) => moments.mean[i]);
  const linearise = (ground: Ground, columns: number[], size: number): LinearProblem => {
    const kernel = zeros(misfits.length, size);
    const noise = zeros(misfits.length, misfits.length);
    const data = Float64Array.from(misfits, (misfit, m) => {
      noise.data[m * (misfits.length + 1)] = 1;
      return columns.reduce((sum, column, j) => {
        const slope = (misfit(ground.with(j, ground[j] + 1e-4)) - misfit(ground)) / 1e-4;
        kernel.data[m * size + column] = slope;
        return sum + slope * (ground[j] - start[j]);
      }, -misfit(ground));
    });
    return { kernel, data, noise };
  };
  const covariance: Matrix = {
    rows: 3,
    columns: 3,
    data: Float64Array.from(
      GROUND_AT.flatMap((i) => GROUND_AT.map((j) => moments.covariance.data[i * STATE_SIZE + j])),
    ),
  };
  let ground = start;
  for (let turn = 0; turn < 5; turn++) {
    const { departure } = solveStatistical(linearise(ground, [0, 1, 2], 3), covariance);
    ground = start.map((x, j) => x + departure[j]);
    ground[0] = clamp(ground[0], 170, 340);
  }
  return condition(moments, linearise(ground, GROUND_AT, STATE_SIZE));
}
