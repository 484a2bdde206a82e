import { RAD_PER_DEG } from "../earth/constants.js";
import { convergedShare } from "../field/convergence.js";
import { DELAY_CONFLICT_SIGMAS } from "../field/review.js";
import type { Knot } from "../field/timeline.js";
import { reducedChiSquareLimit } from "../inversion/statistics.js";
import { observationCount, type Track } from "../observations/track.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { Diagnostics, Edit, Flag, Quality } from "../schemas/retrieval-result.js";
import { above, gradeOf } from "./flags.js";
import { altitudeFlags } from "./request-flags.js";
import type { SolvedWindow } from "./solve.js";
import { tidy } from "./tidy.js";

const LOW_ELEVATION_DEG = 5;
const LEAST_DEGREES_OF_FREEDOM = 0.5;
/** A window is judged by the passes within this of it, which tell almost as much as its own. */
const NEAR_S = 3600;

function fitFlags({ fieldMisfit, lastStep, boundsSigma, priorDistanceSigma, window }: SolvedWindow): Flag[] {
  const { chiSquare, freedom } = fieldMisfit;
  const worst = (pick: (knot: Knot) => number) => Math.max(...window.overhead.blend.map(({ knot }) => pick(knot)));
  const badFit = {
    degraded: Math.max(2.5, reducedChiSquareLimit(freedom, 3.5)),
    rejected: Math.max(10, reducedChiSquareLimit(freedom, 6)),
  };
  return [
    ...above(
      "notConverged",
      100 * lastStep,
      { degraded: 100 * convergedShare(window.overhead.layout.layered), rejected: 3 },
      "The last step still changed N by # %.",
    ),
    ...above(
      "badFit",
      chiSquare / Math.max(freedom, 1),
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
      boundsSigma,
      { degraded: 3, rejected: 6 },
      "The observations ask for humidity below zero or above saturation, by # standard errors.",
    ),
    ...above(
      "zenithDelayConflict",
      worst((knot) => knot.delayConflictSigma),
      { degraded: DELAY_CONFLICT_SIGMAS, rejected: 7 },
      "The zenith delay is # standard errors from what the passes and the prior give.",
    ),
    ...above(
      "surfaceFarFromPrior",
      worst(({ guess }) => guess.surfaceDistanceSigma),
      { degraded: 4.5, rejected: 25 },
      "The surface values are # standard deviations from the prior: check the sensors, and that pressure is not reduced to sea level.",
    ),
    ...above(
      "profileFarFromPrior",
      worst(({ guess }) => guess.profileDistanceSigma),
      { degraded: 4.5, rejected: 8 },
      "The temperatures of the given profile are up to # standard deviations from the prior: check their order and heights.",
    ),
  ];
}

function informationFlags(tracks: Track[], { degreesOfFreedom }: Diagnostics): Flag[] {
  const flags: Flag[] = [];
  const lowestDeg = tracks.reduce(
    (lowest, { samples }) => Math.min(lowest, ...samples.map(({ elevationRad }) => tidy(elevationRad / RAD_PER_DEG))),
    90,
  );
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

function observationFlags(tracks: Track[], { field, holds }: SolvedWindow): Flag[] {
  const edits = field.log.entries.filter(({ timeS }) => holds(timeS, NEAR_S));
  const counted = (isOfKind: (reason: Edit["reason"]) => boolean) =>
    edits.reduce((sum, { edit, count }) => sum + (isOfKind(edit.reason) ? count : 0), 0);
  const faultyCount = counted((reason) => reason !== "noRay" && reason !== "repeated");
  const usedCount = tracks.reduce((sum, track) => sum + observationCount(track), 0);
  const lostPct = (100 * faultyCount) / Math.max(faultyCount + usedCount, 1);
  const wrongScale = edits.filter(({ edit, timeS }) => edit.reason === "wrongScale" && holds(timeS)).length;
  const [delayCount, strayCount] = [field.delays, field.strayDelays].map(
    (all) => all.filter(({ timeS }) => holds(timeS)).length,
  );
  const nothingLeft: Flag = {
    code: "noUsablePasses",
    effect: delayCount ? "degraded" : "rejected",
    detail: `No pass could be used. ${edits.at(-1)?.edit.detail}`,
  };
  return [
    ...(edits.length && !usedCount ? [nothingLeft] : []),
    ...above("wrongScale", wrongScale, { degraded: 0 }, "Passes dropped for a wrong sign or unit: #."),
    ...above(
      "zenithDelaysExcluded",
      (100 * strayCount) / Math.max(delayCount + strayCount, 1),
      { note: 0, degraded: 25 },
      "Quality control left out # % of the zenith delays, as they are far from those about them or from what the passes give.",
    ),
    ...above(
      "repeatedObservations",
      counted((reason) => reason === "repeated"),
      { note: 0 },
      "Observations that were given more than once, and count once: #.",
    ),
    ...above(
      "observationsExcluded",
      lostPct,
      { note: 0, degraded: 25, rejected: 60 },
      "Quality control left out # % of the observations; the edits say why.",
    ),
    ...above(
      "unreachedObservations",
      counted((reason) => reason === "noRay"),
      { note: 0 },
      "Observations set aside because no upward ray reaches them: #.",
    ),
  ];
}

/** @param given findings about the request as a whole. */
export function judge(
  solved: SolvedWindow,
  diagnostics: Diagnostics,
  occasion: Pick<RetrievalRequest, "station" | "surface">,
  given: Flag[],
): Quality {
  const tracks = solved.field.tracks.map(({ track }) => track).filter(({ lowestS }) => solved.holds(lowestS, NEAR_S));
  return gradeOf([
    ...observationFlags(tracks, solved),
    ...fitFlags(solved),
    ...informationFlags(tracks, diagnostics),
    ...structuredClone(given),
    ...altitudeFlags(occasion),
    ...structuredClone(solved.window.overhead.blend[0].knot.guess.flags),
  ]);
}
