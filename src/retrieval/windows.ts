import type { Field, Sweep } from "../field/field.js";
import { solveField } from "../field/solve.js";
import { FieldWindow, windowProbe } from "../field/windows.js";
import type { Probe, Smoothed } from "../inversion/smoother.js";
import type { Climatology } from "../priors/climatology.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { Flag, RetrievalResult } from "../schemas/retrieval-result.js";
import { VERSION } from "../version.js";
import { describeColumn } from "./column.js";
import { withDeparture } from "./departure.js";
import { describeDiagnostics } from "./diagnostics.js";
import { lapseRateHumidity } from "./lapse-rate-humidity.js";
import { describeProfile, describeWithoutPasses, OutputHeights } from "./profile.js";
import { describePropagation } from "./propagation.js";
import { judge } from "./quality.js";
import { type Share, solveWindow } from "./solve.js";
import { describeSurface } from "./surface.js";

/** What was given for one window, apart from its observations. */
export type Occasion = Pick<RetrievalRequest, "station" | "time" | "surface" | "temperatureProfile" | "options">;

export interface Frame extends Pick<Share, "holds"> {
  /** The rising times over which the field is averaged. */
  timesS: number[];
}

export interface SolvedFrames {
  shares: Share[];
  /** Its answers are those of the frames, then those of the other probes. */
  sweep: Sweep;
  withoutPasses?: Smoothed;
}

/**
 * The iterative inversion (eqs. 14, 18) of a whole field, and each window's share of it.
 * @param others makes further probes, once the rays are aimed.
 */
export function solveFrames(
  field: Field,
  frames: Frame[],
  maxIterations?: number,
  others = (): Probe[] => [],
): SolvedFrames {
  const probes = frames.map(({ timesS }) => windowProbe(field.timeline, timesS));
  // A single window costs next to nothing to carry through every sweep; many are better asked for once.
  const carried = field.timeline.onlyS === undefined ? [] : probes;
  const { sweep: last, iterations } = solveField(field, carried, maxIterations);
  // Nothing has changed since the last sweep, so its fits serve, and are not worked out again.
  const sweep = carried === probes ? last : { ...last, answers: field.sweep([...probes, ...others()]).answers };
  const withoutPasses = field.sweepWithoutPasses(probes);
  const shares = frames.map(({ holds, timesS }, i) => ({
    field,
    sweep,
    iterations,
    window: new FieldWindow(field, timesS),
    answer: sweep.answers[i],
    answerWithoutPasses: withoutPasses?.answers[i],
    holds,
  }));
  return { shares, sweep, withoutPasses };
}

/** One window's result. `flags` are findings about the request as a whole. */
export function describeWindow(
  share: Share,
  occasion: Occasion,
  climatology: Climatology,
  flags: Flag[],
): RetrievalResult {
  const { options = {} } = occasion;
  const { method = "statistical", horizontalStructure = "typical" } = options;
  const { humidity = method === "statistical" ? "joint" : "lapseRate" } = options;
  const solved = solveWindow(share, options);
  const { refractivity, before, after, resolution } = solved;
  const { guess } = share.window.overhead.blend[0].knot;

  // Humidity, together with N or from it (eqs. 25-30).
  const air = humidity === "joint" ? after.air : lapseRateHumidity(refractivity, before.air, occasion);
  const estimate = { refractivity, air };

  const heights = new OutputHeights(options.outputHeightsM);
  const diagnostics = describeDiagnostics(solved, heights, options);
  const result: RetrievalResult = {
    station: occasion.station,
    time: occasion.time,
    profile: describeProfile(estimate, after, heights),
    column: describeColumn(estimate, after),
    withoutPasses: describeWithoutPasses(solved.withoutPasses, heights),
    surface: describeSurface(estimate, occasion.surface),
    propagation: describePropagation(refractivity, after, resolution.verticalResolutionM),
    quality: judge(solved, diagnostics, occasion, flags),
    diagnostics,
    provenance: {
      version: VERSION,
      method,
      humidity,
      firstGuess: guess.kind,
      horizontalStructure,
      prior: { name: climatology.name, digest: climatology.digest, ascentCount: guess.ascentCount },
    },
  };
  return withDeparture(result, share.window.background());
}
