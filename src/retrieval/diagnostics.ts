import { MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { RAD_PER_DEG } from "../earth/constants.js";
import { addOuter, apply, copy, inner, type Matrix, row, solveFactored } from "../inversion/dense.js";
import { rms } from "../inversion/statistics.js";
import { SHARED_GRADIENT_SIGMA_M } from "../observations/error-model.js";
import { observationCount, UNITS } from "../observations/track.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { RetrievalOptions } from "../schemas/retrieval-request.js";
import type { Diagnostics, PassFit } from "../schemas/retrieval-result.js";
import { precipitableWater } from "./column.js";
import { errorOf } from "./estimate.js";
import { type Fit, whiteResidual } from "./gauss-newton.js";
import type { OutputHeights } from "./profile.js";
import type { Solved } from "./solve.js";
import { tidy } from "./tidy.js";

function describePasses(fit: Fit, noiseScale: number): PassFit[] {
  const all = whiteResidual(fit);
  return fit.linear.blocks.flatMap(({ whitener, start }) => {
    const { track, size, freedom } = whitener;
    const { pass, kind, satellite, samples } = track;
    if (kind === "zenithDelay") return [];
    const white = all.subarray(start, start + size);
    const residual = Array.from(whitener.colour(white), tidy);
    const azimuthDeg = samples.map(({ azimuthRad }) => (azimuthRad / RAD_PER_DEG + 360) % 360);
    return {
      pass,
      ...(satellite !== undefined && { satellite }),
      kind,
      unit: UNITS[kind],
      observationCount: observationCount(track),
      reducedChiSquare: tidy((noiseScale ** 2 * inner(white, white)) / Math.max(freedom, 1)),
      residualRms: tidy(rms(residual)),
      elevationDeg: samples.map(({ elevationRad }) => tidy(elevationRad / RAD_PER_DEG)),
      ...(!azimuthDeg.some(Number.isNaN) && { azimuthDeg: azimuthDeg.map(tidy) }),
      residual,
    };
  });
}

function describeGradients({ linear, solution }: Fit): Diagnostics["gradients"] {
  if (!linear.gradients) return undefined;
  const [north, east] = linear.gradients.map((response) => ({
    mm: tidy(1000 * SHARED_GRADIENT_SIGMA_M * inner(response, solution.weights)),
    sigmaMm: tidy(
      1000 *
        SHARED_GRADIENT_SIGMA_M *
        Math.sqrt(Math.max(1 - inner(response, solveFactored(solution.lower, response)), 0)),
    ),
  }));
  return { northMm: north.mm, northSigmaMm: north.sigmaMm, eastMm: east.mm, eastSigmaMm: east.sigmaMm };
}

function describePrior(before: Knowledge, heights: OutputHeights): Diagnostics["prior"] {
  const { valueMm, sigmaMm } = precipitableWater(before);
  return {
    refractivity: heights.sampleLog(before.air.refractivity),
    refractivitySigma: heights.sample((i) => before.refractivitySigma[i]),
    specificHumidityGPerKg: heights.sample((i) => before.air.humidityGPerKg[i]),
    specificHumiditySigmaGPerKg: heights.sample((i) => before.sigmaAt(i, 0, 1)),
    precipitableWaterMm: tidy(valueMm),
    precipitableWaterSigmaMm: tidy(sigmaMm),
  };
}

function describeMatrices(
  { refractivity, after, resolution }: Solved,
  options: RetrievalOptions,
): Diagnostics["matrices"] {
  const rows = (matrix: Matrix) => MOIST_LEVELS_M.map((_, i) => Array.from(row(matrix, i), tidy));
  const covariance = copy(after.refractivityCovariance);
  addOuter(
    covariance,
    1,
    refractivity.slice(0, MOIST_COUNT).map((n, i) => n - after.air.refractivity[i]),
  );
  return {
    heightM: [...MOIST_LEVELS_M],
    ...(options.averagingKernel && { averagingKernel: rows(resolution.averagingKernel) }),
    ...(options.errorCovariance && { errorCovariance: rows(covariance) }),
  };
}

/** √(xᵀ B⁻¹ x) of the statistical solution's departure x, found without inverting B. */
function priorDistanceSigma({ problem, solution }: Fit): number {
  return Math.sqrt(Math.max(inner(solution.weights, apply(problem.kernel, solution.departure)), 0));
}

export function describeDiagnostics(solved: Solved, heights: OutputHeights, options: RetrievalOptions): Diagnostics {
  const { fit, checked, window, before, after, refractivity, resolution, alpha } = solved;
  const passes = describePasses(fit, window.noiseScale);
  const gradients = describeGradients(checked.fit);
  const errorAfter = (i: number) => errorOf(refractivity[i], after.air.refractivity[i], after.refractivitySigma[i]);
  return {
    converged: fit.converged,
    iterations: fit.iterations,
    observationCount: passes.reduce((sum, pass) => sum + pass.observationCount, 0),
    chiSquare: tidy(solved.chiSquare),
    reducedChiSquare: tidy(solved.reducedChiSquare),
    priorDistanceSigma: tidy(priorDistanceSigma(checked.fit)),
    degreesOfFreedom: tidy(resolution.degreesOfFreedom),
    ...(Number.isFinite(alpha) && { alpha }),
    errorReduction: heights.sample((i) => 1 - errorAfter(i) / before.refractivitySigma[i]),
    verticalResolutionM: heights.sample((i) => Math.round(resolution.verticalResolutionM[i])),
    prior: describePrior(before, heights),
    ...(gradients && { gradients }),
    passes,
    edits: window.log.edits,
    ...((options.averagingKernel || options.errorCovariance) && { matrices: describeMatrices(solved, options) }),
  };
}
