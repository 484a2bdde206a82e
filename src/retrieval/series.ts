import { parseTimeS, type Span } from "../earth/iso-time.js";
import { formatUnix } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import { withShallowDailyCycle } from "../field/daily-cycle.js";
import { Field, type Observed } from "../field/field.js";
import { layoutOf } from "../field/layout.js";
import { type FieldState, openState, saveState } from "../field/state.js";
import { SurfaceRecord } from "../field/surfaces.js";
import { Timeline } from "../field/timeline.js";
import { screenSurfaces } from "../observations/sensors/screen.js";
import { makeFirstGuess } from "../priors/first-guess.js";
import type { Prior } from "../priors/prior.js";
import type { Surface } from "../schemas/retrieval-request.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { FailedWindow, SeriesRequest, SeriesResult, SeriesWindow } from "../schemas/series.js";
import { checkSeriesRequest, spanOfSeries } from "../validation/series.js";
import { FieldDelays, slantDelaysOf } from "./delay-series.js";
import { orbitFlags } from "./request-flags.js";
import { climatologyFor } from "./retrieve.js";
import { frameOf, scheduleWindows } from "./schedule.js";
import { describeWindow, solveFrames } from "./windows.js";

export type { FieldState };

/** The progress when the passes are screened, and when the field is solved. */
const [SCREENED, SOLVED] = [0.25, 0.9];

export interface SeriesContext {
  prior?: Prior;
  onProgress?: (fraction: number) => void;
  /** From an earlier call. What was observed before its time is ignored, and so is any pass that began by then. */
  state?: FieldState;
  /** The state that is returned holds the observations before this time, which should be a whole hour. */
  settleBeforeUnixS?: number;
  /** Findings that bear on every window. */
  flags?: Flag[];
  /** The time to cover with windows. Default: that of the passes and the zenith delays. */
  span?: Span;
  /** The result's zenith delays. Default: the field's own. */
  zenithDelay?: SeriesResult["zenithDelay"];
}

/** Gradients and surface values further than this from every window tell next to nothing of it. */
const REACH_S = 12 * 3600;

function bearsOn({ fromUnixS, untilUnixS }: Span): (reading: { time: string }) => boolean {
  return ({ time }) =>
    Math.abs(parseTimeS(time) - (fromUnixS + untilUnixS) / 2) <= (untilUnixS - fromUnixS) / 2 + REACH_S;
}

/** A note for each list that is wholly of another time, as a wrong date would otherwise lose it in silence. */
function otherTimeFlags(request: SeriesRequest): Flag[] {
  const { fromUnixS, untilUnixS } = spanOfSeries(request);
  return (["surfaces", "gradients"] as const).flatMap((key) => {
    const readings: { time: string }[] = request[key] ?? [];
    if (!readings.length || readings.some(bearsOn({ fromUnixS, untilUnixS }))) return [];
    const detail = `The ${key === "surfaces" ? "surface values" : key} were not used, as they are of another time: one is of ${readings[0].time}, and the observations run from ${formatUnix(Math.round(fromUnixS))} to ${formatUnix(Math.round(untilUnixS))}.`;
    return { code: "ofAnotherTime", effect: "note", detail };
  });
}

function observedIn({ station, passes, zenithDelays = [], gradients = [] }: SeriesRequest, covered: Span): Observed {
  return {
    station,
    passes,
    delays: zenithDelays.map(({ time, totalM, sigmaM }) => ({ timeS: parseTimeS(time), valuesM: [totalM], sigmaM })),
    gradients: gradients.filter(bearsOn(covered)).map(({ time, northMm, eastMm, sigmaMm }) => ({
      timeS: parseTimeS(time),
      valuesM: [northMm / 1000, eastMm / 1000],
      sigmaM: sigmaMm / 1000,
    })),
  };
}

/** Solves a checked series, whose surface values are screened, from where an earlier call left off. */
export function advanceSeries(
  request: SeriesRequest,
  context: SeriesContext = {},
): { result: SeriesResult; state?: FieldState } {
  const { state, settleBeforeUnixS: settleS, onProgress = () => {} } = context;
  const { station, backgrounds, options: { windowS, stepS, ...options } = {} } = request;
  const climatology = climatologyFor(options, context.prior);
  const layout = layoutOf(options.horizontalStructure === "none");
  const { fromUnixS, untilUnixS } = context.span ?? spanOfSeries(request);
  const openFromS = state?.unixS ?? fromUnixS;
  const covered = { fromUnixS: Math.max(fromUnixS, openFromS), untilUnixS };
  const spans = scheduleWindows(covered, windowS, stepS);

  // The field's mean: a first guess for each hour, from the surface values and the backgrounds of that hour (eq. 13).
  const surfaces = new SurfaceRecord([...(state?.surfaces ?? []), ...(request.surfaces ?? [])]);
  const timeline = new Timeline(layout, (timeS) => {
    const [surface, daily] = [surfaces.at(timeS), surfaces.dailyAt(timeS)];
    const from = (values: Surface) =>
      makeFirstGuess({ station, time: formatUnix(timeS), surface: values, backgrounds, options }, climatology);
    return { guess: daily ? withShallowDailyCycle(from(surface), from(daily)) : from(surface), surface };
  });

  const observed = observedIn(request, covered);
  const keepAtS = settleS !== undefined && settleS > openFromS ? settleS : undefined;
  const field = new Field(observed, timeline, state && openState(state, layout), keepAtS);
  onProgress(SCREENED);

  const frames = spans.map((span) => frameOf(span, covered)).filter(({ holds }) => field.hasDataIn(holds));
  const ownDelays = new FieldDelays(field);
  const { shares, sweep, withoutPasses } = solveFrames(field, frames, options.maxIterations, () =>
    context.zenithDelay ? [] : ownDelays.probes(),
  );
  onProgress(SOLVED);

  const flags = [...orbitFlags(request), ...(context.flags ?? [])];
  const shareOf = new Map(frames.map(({ span }, i) => [span, shares[i]]));
  const [windows, failedWindows]: [SeriesWindow[], FailedWindow[]] = [[], []];
  for (const span of spans) {
    const middleS = (span.fromUnixS + span.untilUnixS) / 2;
    const [time, start, end] = [middleS, span.fromUnixS, span.untilUnixS].map(formatUnix);
    const share = shareOf.get(span);
    try {
      if (!share) throw new InputError("No usable pass or zenith delay falls in this window.");
      const occasion = { station, time, surface: surfaces.over(span.fromUnixS, span.untilUnixS), options };
      windows.push({ ...describeWindow(share, occasion, climatology, flags), start, end });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failedWindows.push({ time, start, end, reason: error.message });
    }
  }
  if (!windows.length) throw new InputError(`No window gave a profile. ${failedWindows[0].reason}`);
  onProgress(1);

  const zenithDelay = context.zenithDelay ?? ownDelays.describe(sweep.answers.slice(frames.length));
  const result = {
    station,
    windows,
    failedWindows,
    zenithDelay,
    slantDelays: slantDelaysOf(sweep, field, windows),
    flags,
  };
  if (keepAtS === undefined) return { result, state };
  const evidence = field.sizes.evidenceBefore(keepAtS);
  const past = { timeS: keepAtS, evidence, belief: sweep.kept, withoutPasses: withoutPasses?.kept };
  return { result, state: saveState(past, surfaces.keptBefore(keepAtS)) };
}

/** The same for a checked series whose surface values are as the sensors wrote them. */
export function screenAndAdvance(checked: SeriesRequest, context: SeriesContext): ReturnType<typeof advanceSeries> {
  const { surfaces, flags } = screenSurfaces(checked.surfaces ?? [], checked);
  const ofRun = flags.filter(({ code }) => code === "weatherLeftOut");
  const ofWindows = flags.filter((flag) => !ofRun.includes(flag));
  const { result, state } = advanceSeries({ ...checked, surfaces }, { ...context, flags: ofWindows });
  return { result: { ...result, flags: [...ofRun, ...otherTimeFlags(checked), ...result.flags] }, state };
}

/**
 * Profiles, window by window, from one station's observations over hours or days, solved together.
 * @throws InputError if the request is not valid, or gives no window.
 */
export function retrieveSeries(
  request: SeriesRequest | unknown,
  prior?: Prior,
  onProgress?: (fraction: number) => void,
): SeriesResult {
  return screenAndAdvance(checkSeriesRequest(request), { prior, onProgress }).result;
}
