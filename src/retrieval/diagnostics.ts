import { MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { RAD_PER_DEG } from "../earth/constants.js";
import { convergedShare } from "../field/convergence.js";
import { hasAzimuths } from "../field/eddy-view.js";
import { addOuter, copy, inner, type Matrix, row } from "../inversion/dense.js";
import { rms } from "../inversion/statistics.js";
import { azimuthDegOf, observationCount, UNITS } from "../observations/track.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { RetrievalOptions } from "../schemas/retrieval-request.js";
import type { Diagnostics, PassFit } from "../schemas/retrieval-result.js";
import { columnOf } from "./column.js";
import { errorOf } from "./estimate.js";
import { describeBriefly, type OutputHeights } from "./profile.js";
import { type SolvedWindow, understatement } from "./solve.js";
import { tidy } from "./tidy.js";

function describePasses({ fits, residuals, field }: SolvedWindow): PassFit[] {
  return fits.map((fit, i) => {
    const { whitener } = fit.weighed;
    const { track, freedom } = whitener;
    const { pass, kind, satellite, samples } = track;
    const white = residuals[i];
    const residual = Array.from(whitener.colour(white), tidy);
    return {
      pass,
      ...(satellite !== undefined && { satellite }),
      kind,
      unit: UNITS[kind],
      observationCount: observationCount(track),
      reducedChiSquare: tidy((understatement(fit, field) * inner(white, white)) / Math.max(freedom, 1)),
      residualRms: tidy(rms(residual)),
      elevationDeg: samples.map(({ elevationRad }) => tidy(elevationRad / RAD_PER_DEG)),
      ...(hasAzimuths(track) && { azimuthDeg: samples.map((sample) => tidy(azimuthDegOf(sample))) }),
      residual,
      ...(white === fit.residual && { leftOutResidual: Array.from(whitener.colour(fit.leftOut), tidy) }),
    };
  });
}

/** What the field says of the air round the station. Layered air has none of it. */
function describeUnevenness({
  field,
  window,
  gradients,
}: SolvedWindow): Pick<Diagnostics, "gradients" | "eddyStrength"> {
  if (field.timeline.layout.layered) return {};
  const [[northMm, northSigmaMm], [eastMm, eastSigmaMm]] = gradients.map((pair) => pair.map((m) => tidy(1000 * m)));
  const pointed = field.gradients.length > 0 || field.tracks.some(({ track }) => hasAzimuths(track));
  return {
    ...(pointed && { gradients: { northMm, northSigmaMm, eastMm, eastSigmaMm } }),
    eddyStrength: tidy(window.eddyStrength()),
  };
}

function describePrior(before: Knowledge, heights: OutputHeights): Diagnostics["prior"] {
  const { precipitableWaterMm, precipitableWaterSigmaMm } = columnOf(before);
  return { ...describeBriefly(before, heights), precipitableWaterMm, precipitableWaterSigmaMm };
}

function describeMatrices(
  { refractivity, after, resolution }: SolvedWindow,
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
    ...(options.averagingKernel && { averagingKernel: rows(resolution.averagingKernel()) }),
    ...(options.errorCovariance && { errorCovariance: rows(covariance) }),
  };
}

export function describeDiagnostics(
  solved: SolvedWindow,
  heights: OutputHeights,
  options: RetrievalOptions,
): Diagnostics {
  const { field, holds, before, after, refractivity, resolution, misfit, alpha } = solved;
  const passes = describePasses(solved);
  const errorAfter = (i: number) => errorOf(refractivity[i], after.air.refractivity[i], after.refractivitySigma[i]);
  return {
    converged: solved.lastStep < convergedShare(field.timeline.layout.layered),
    iterations: solved.iterations,
    observationCount: passes.reduce((sum, pass) => sum + pass.observationCount, 0),
    chiSquare: tidy(misfit.chiSquare),
    reducedChiSquare: tidy(misfit.chiSquare / Math.max(misfit.freedom, 1)),
    priorDistanceSigma: tidy(solved.priorDistanceSigma),
    degreesOfFreedom: tidy(resolution.degreesOfFreedom),
    ...(Number.isFinite(alpha) && { alpha }),
    errorReduction: heights.sample((i) => 1 - errorAfter(i) / before.refractivitySigma[i]),
    verticalResolutionM: heights.sample((i) => Math.round(resolution.verticalResolutionM[i])),
    prior: describePrior(before, heights),
    ...describeUnevenness(solved),
    passes,
    edits: field.log.entries.filter(({ timeS }) => holds(timeS)).map(({ edit }) => edit),
    ...((options.averagingKernel || options.errorCovariance) && { matrices: describeMatrices(solved, options) }),
  };
}
