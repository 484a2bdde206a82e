import { toGeodetic } from "../earth/ellipsoid.js";
import { geoidHeightM } from "../earth/geoid.js";
import { parseTimeS } from "../earth/iso-time.js";
import { norm } from "../earth/vector.js";
import { reducedChiSquareLimit } from "../inversion/statistics.js";
import type { FirstGuess } from "../priors/first-guess.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { Diagnostics, Flag, Quality } from "../schemas/retrieval-result.js";
import { CONVERGED_SHARE } from "./gauss-newton.js";
import { freedomOf } from "./quality-control.js";
import type { Solved } from "./solve.js";
import { tidy } from "./tidy.js";

const LOW_ELEVATION_DEG = 5;
const LEAST_DEGREES_OF_FREEDOM = 0.5;
const LONGEST_REACH_H = 6;
const LOW_ORBIT_RADIUS_M = 15_000_000;

type Thresholds = Partial<Record<Flag["effect"], number>>;

/** A flag, if the value is above a threshold; its effect is that of the highest one passed. */
function above(code: string, value: number, thresholds: Thresholds, finding: string): Flag[] {
  for (const effect of ["rejected", "degraded", "note"] as const) {
    const threshold = thresholds[effect];
    if (threshold === undefined || value <= threshold) continue;
    const limit = threshold ? ` The limit is ${Number(threshold.toPrecision(3))}.` : "";
    const detail = finding.replace("#", String(Number.isInteger(value) ? value : Number(value.toPrecision(3)))) + limit;
    return [{ code, effect, detail, value: tidy(value), threshold: tidy(threshold) }];
  }
  return [];
}

function fitFlags({ fit, checked }: Solved, { priorDistanceSigma }: Diagnostics, guess: FirstGuess): Flag[] {
  const freedom = freedomOf(checked.fit);
  const badFit = {
    degraded: Math.max(2.5, reducedChiSquareLimit(freedom, 3.5)),
    rejected: Math.max(10, reducedChiSquareLimit(freedom, 6)),
  };
  const lastStepPct = 100 * Math.max(fit.lastStep, checked.fit.lastStep);
  return [
    ...above(
      "notConverged",
      lastStepPct,
      { degraded: 100 * CONVERGED_SHARE, rejected: 3 },
      "The last step still changed N by # %.",
    ),
    ...above(
      "badFit",
      checked.reducedChiSquare,
      badFit,
      "The observations scatter more than their errors allow: reduced chi-square is #.",
    ),
    ...above(
      "farFromPrior",
      priorDistanceSigma,
      { degraded: 4.5, rejected: 7 },
      "The profile is # standard deviations from the prior.",
    ),
    ...above(
      "impossibleHumidity",
      checked.fit.solution.boundsSigma,
      { degraded: 3, rejected: 6 },
      "The observations ask for humidity below zero or above saturation, by # standard errors.",
    ),
    ...above(
      "zenithDelayConflict",
      checked.zenithConflictSigma,
      { degraded: 4, rejected: 7 },
      "The zenith delay is # standard errors from what the passes and the prior give.",
    ),
    ...above(
      "surfaceFarFromPrior",
      guess.surfaceDistanceSigma,
      { degraded: 4.5, rejected: 25 },
      "The surface values are # standard deviations from the prior: check the sensors, and that pressure is not reduced to sea level.",
    ),
    ...above(
      "profileFarFromPrior",
      guess.profileDistanceSigma,
      { degraded: 4.5, rejected: 8 },
      "The temperatures of the given profile are up to # standard deviations from the prior: check their order and heights.",
    ),
  ];
}

/** An orbit error looks just like water, so one that is not stated cannot be seen in the fit. */
function orbitFlags({ passes, options }: RetrievalRequest): Flag[] {
  const unstated = passes.flatMap((pass) =>
    "frequenciesHz" in pass && pass.orbitSigmaM === undefined ? [norm(pass.observations[0].satellitePositionM)] : [],
  );
  if (!unstated.length || options?.horizontalStructure === "none") return [];
  const detail =
    "The orbits were taken as exact. Each metre of their error can pass for millimetres of water: state orbitSigmaM, about 0.03 for precise GNSS orbits, 1.5 for broadcast ones and 15 for Transit.";
  return [
    {
      code: "orbitErrorNotStated",
      effect: unstated.some((radiusM) => radiusM < LOW_ORBIT_RADIUS_M) ? "degraded" : "note",
      detail,
    },
  ];
}

/** With no barometer the pressure comes from the altitude, and 25 m of that pass for a millimetre of water. */
function altitudeFlags({ station: { positionM, altitudeM }, surface }: RetrievalRequest): Flag[] {
  if (!positionM || surface?.pressureHpa !== undefined) return [];
  const { latitudeDeg, longitudeDeg, ellipsoidHeightM } = toGeodetic(positionM);
  const expectedM = ellipsoidHeightM - geoidHeightM(latitudeDeg, longitudeDeg);
  const finding = `altitudeM is # m from the ${expectedM.toFixed(1)} m that positionM gives: it must be above sea level, not above the ellipsoid.`;
  return above("altitudeDisagrees", Math.abs(altitudeM - expectedM), { note: 25, degraded: 60 }, finding);
}

function informationFlags({ passes, degreesOfFreedom }: Diagnostics): Flag[] {
  const flags: Flag[] = [];
  const lowestDeg = passes.reduce((lowest, { elevationDeg }) => Math.min(lowest, ...elevationDeg), 90);
  if (lowestDeg > LOW_ELEVATION_DEG) {
    const detail = `No observation is below ${LOW_ELEVATION_DEG}°, so the shape of the profile is the prior's. The column values may still be good.`;
    flags.push({ code: "noLowElevations", effect: "degraded", detail, value: lowestDeg, threshold: LOW_ELEVATION_DEG });
  }
  if (degreesOfFreedom < LEAST_DEGREES_OF_FREEDOM) {
    const detail = `The observations gave fewer than ${LEAST_DEGREES_OF_FREEDOM} independent numbers, so the result is mostly the first guess.`;
    flags.push({
      code: "littleInformation",
      effect: "degraded",
      detail,
      value: degreesOfFreedom,
      threshold: LEAST_DEGREES_OF_FREEDOM,
    });
  }
  return flags;
}

function observationFlags(
  { window: { log, tracks } }: Solved,
  { observationCount }: Diagnostics,
  request: RetrievalRequest,
): Flag[] {
  const lostPct = (100 * log.faultyCount) / Math.max(log.faultyCount + observationCount, 1);
  const wrongScale = log.edits.filter(({ reason }) => reason === "wrongScale").length;
  const timeS = parseTimeS(request.time);
  let reachS = 0;
  for (const { samples } of tracks)
    for (const sample of samples) reachS = Math.max(reachS, Math.abs(sample.timeS - timeS) || 0);
  const nothingLeft: Flag = {
    code: "noUsablePasses",
    effect: request.zenithDelay ? "degraded" : "rejected",
    detail: `No pass could be used. ${log.edits.at(-1)?.detail}`,
  };
  return [
    ...(request.passes.length && !observationCount ? [nothingLeft] : []),
    ...above("wrongScale", wrongScale, { degraded: 0 }, "Passes dropped for a wrong sign or unit: #."),
    ...above(
      "observationsExcluded",
      lostPct,
      { note: 0, degraded: 25, rejected: 60 },
      "Quality control left out # % of the observations; the edits say why.",
    ),
    ...above(
      "unreachedObservations",
      log.unreachedCount,
      { note: 0 },
      "Observations set aside because no upward ray reaches them: #.",
    ),
    ...above(
      "farInTime",
      reachS / 3600,
      { degraded: LONGEST_REACH_H },
      "Some observations are # hours from the request's time.",
    ),
  ];
}

export function gradeOf(flags: Flag[]): Quality {
  const has = (effect: Flag["effect"]) => flags.some((flag) => flag.effect === effect);
  return { grade: has("rejected") ? "rejected" : has("degraded") ? "degraded" : "good", flags };
}

export function judge(solved: Solved, diagnostics: Diagnostics, guess: FirstGuess, request: RetrievalRequest): Quality {
  return gradeOf([
    ...observationFlags(solved, diagnostics, request),
    ...fitFlags(solved, diagnostics, guess),
    ...informationFlags(diagnostics),
    ...orbitFlags(request),
    ...altitudeFlags(request),
    ...structuredClone(guess.flags),
  ]);
}
