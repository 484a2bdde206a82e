// A station and a new piece to the station's next state, and the windows that are new or revised.

import { HOUR_S, SECONDS_PER_DAY } from "../earth/constants.js";
import type { Span } from "../earth/iso-time.js";
import { formatUnix } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import { MissingProductsError } from "../gnss/positioning/coverage.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { FailedWindow } from "../schemas/series.js";
import type { StationWindow } from "../schemas/station.js";
import {
  ALWAYS,
  lengthS,
  type Memory,
  type Notice,
  type Observations,
  SIDE_REACH_S,
  SLIVER_S,
  type SolveContext,
  type Solved,
} from "./observations.js";
import { place } from "./placing.js";
import { windowSOf } from "./settings.js";
import { areSame, type StationState } from "./state.js";
import { spanOfWindow, windowsOf } from "./windows.js";

/** The windows of this many whole hours before the newest observation are revised with every piece. */
const OPEN_HOURS = 4;
/** The tail starts this long before them, so that the passes which reach into them are whole. */
const LEAD_IN_S = HOUR_S;
/** The air of a day ago says no more than the prior does. */
const FIELD_LIFE_S = SECONDS_PER_DAY;
const NOTICE_LIFE_S = SECONDS_PER_DAY;
const LONGEST_AHEAD_S = 3 * SECONDS_PER_DAY;

export interface StationContext extends SolveContext {
  /** Changes whenever the products, the settings or the prior do. Without it, every piece is solved, a repeat too. */
  basis?: string;
}

export interface Advance {
  state: StationState;
  /** Each takes the place of what is stored for its time. */
  windows: StationWindow[];
  /** Past revision: each is stored only if it `improves` on what is there. */
  lateWindows: StationWindow[];
  failedWindows: FailedWindow[];
  /** Observations that have had no profile and are no longer in the state. Give them again when products come. */
  unsolved: Observations[];
  /** Messages and readings for times that are yet to come. Give them again before the next piece. */
  ahead?: Observations;
  flags: Flag[];
}

/** Windows that start here or later can still be revised. */
export function openFromUnixS({ newestUnixS }: StationState, windowS: number): number {
  const stepS = Math.max(HOUR_S, windowS);
  return Math.floor(((newestUnixS ?? -ALWAYS) + SLIVER_S - OPEN_HOURS * HOUR_S) / stepS) * stepS;
}

/** The starts of the whole hours that a span reaches into. */
function hoursOf({ fromUnixS, untilUnixS }: Span): number[] {
  const first = Math.floor(fromUnixS / HOUR_S);
  return Array.from({ length: Math.ceil(untilUnixS / HOUR_S) - first }, (_, i) => (first + i) * HOUR_S);
}

/** One step of a station. */
class Step {
  readonly outcome: Omit<Advance, "state"> = {
    windows: [],
    lateWindows: [],
    failedWindows: [],
    unsolved: [],
    flags: [],
  };
  readonly solvedHours: Set<number>;
  notices: Notice[];

  constructor(
    private readonly context: StationContext,
    { solvedHoursUnixS, notices }: StationState,
    private readonly openFromS: number,
  ) {
    this.solvedHours = new Set(solvedHoursUnixS);
    this.notices = notices;
  }

  /** A fault of the observations or the products is a flag: the piece is kept all the same. */
  solve(observations: Observations, memory: Memory, settleBeforeUnixS?: number): Solved | undefined {
    try {
      const solved = observations.solve(this.context, memory, settleBeforeUnixS);
      if (solved.moved) this.notices = [...this.notices, solved.moved];
      for (const flag of solved.result.flags) if (!(solved.moved && flag.code === "markerMoved")) this.note(flag);
      this.collect(observations, solved, settleBeforeUnixS === undefined ? ALWAYS : this.openFromS);
      return solved;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const code = error instanceof MissingProductsError ? "awaitingProducts" : "notSolved";
      this.note({
        code,
        effect: "note",
        detail: `${error.message} The observations are kept, and will be tried again.`,
      });
      return undefined;
    }
  }

  note(flag: Flag): void {
    const { flags } = this.outcome;
    if (!flags.some(({ code, detail }) => code === flag.code && detail === flag.detail)) flags.push(flag);
  }

  /** The hours before a time that hold observations and have had no profile. */
  unsolvedHours(observations: Observations, untilS: number): Observations[] {
    const hours = observations.span ? hoursOf(observations.span) : [];
    return hours
      .filter((hourS) => hourS < untilS && !this.solvedHours.has(hourS))
      .map((hourS) => observations.between(hourS, hourS + HOUR_S))
      .filter(({ span }) => lengthS(span) > SLIVER_S);
  }

  private collect(observations: Observations, { result }: Solved, openFromS: number): void {
    const observedIn = (window: { start: string; end: string }) => observations.spanWithin(spanOfWindow(window));
    for (const window of windowsOf(result, this.notices).filter(observedIn)) {
      const span = spanOfWindow(window);
      this.outcome[span.fromUnixS >= openFromS ? "windows" : "lateWindows"].push(window);
      for (const hourS of hoursOf(span)) this.solvedHours.add(hourS);
    }
    for (const { request: _, ...failed } of result.failedWindows)
      if (lengthS(observedIn(failed)) > SLIVER_S) this.outcome.failedWindows.push(failed);
  }
}

/**
 * Merges a piece into the station's tail, solves the tail again, and lets its oldest hours pass into the memory. Order,
 * repeats and overlaps therefore do not matter. Without a piece, the tail is solved with the present products.
 * @throws InputError if the piece is of another station.
 */
export function advanceStation(
  before: StationState,
  piece: Observations | undefined,
  context: StationContext,
): Advance {
  const windowS = windowSOf(context.settings);
  const { state: placed, late, ended } = piece ? place(before, piece) : { state: before };
  const step = new Step(context, placed, openFromUnixS(before, windowS));
  const { outcome } = step;
  const tailFromS = openFromUnixS(placed, windowS) - LEAD_IN_S;
  let state: StationState = { ...placed, basis: context.basis, isWaiting: false };
  let { tail } = placed;

  if (ended) outcome.unsolved.push(...step.unsolvedHours(ended, ALWAYS));
  if (late) {
    const solved = step.solve(late.observations, late.memory);
    if (!solved || solved.lacksProducts) outcome.unsolved.push(...step.unsolvedHours(late.observations, tailFromS));
  }

  const isRepeat =
    context.basis !== undefined &&
    context.basis === before.basis &&
    placed.newestUnixS === before.newestUnixS &&
    !before.isWaiting &&
    tail &&
    before.tail &&
    areSame(tail, before.tail);
  if (tail?.span && !isRepeat) {
    const priorDigest = context.prior?.summary.digest;
    const isStale =
      priorDigest !== placed.memory.priorDigest || tail.span.fromUnixS - (placed.memory.unixS ?? ALWAYS) > FIELD_LIFE_S;
    const memory = isStale ? { ...placed.memory, field: undefined } : placed.memory;
    const settleS = Math.max(tailFromS, memory.unixS ?? -ALWAYS);
    const solved = step.solve(tail, memory, settleS);
    if (!solved || solved.lacksProducts) {
      outcome.unsolved.push(...step.unsolvedHours(tail, tailFromS));
      state.isWaiting = step.unsolvedHours(tail.between(tailFromS, ALWAYS), ALWAYS).length > 0 || !solved;
    }
    if (solved?.moved) {
      tail = tail.withoutObservations();
      state = { ...state, memory: {}, sinceUnixS: solved.moved.untilUnixS + 1 };
    } else if (solved && settleS > tail.span.fromUnixS)
      state.memory = { ...solved.memory, priorDigest, unixS: settleS };
  }

  const notices = step.notices.filter(({ untilUnixS }) => untilUnixS > tailFromS - NOTICE_LIFE_S);
  for (const { flag } of notices.toReversed()) step.note(flag);
  if (piece?.span && piece.span.fromUnixS < openFromUnixS(before, windowS) - SLIVER_S) {
    const detail = `The piece starts before ${formatUnix(openFromUnixS(before, windowS))}. Before that time it gives only the windows that were missing, or that it makes clearly more accurate.`;
    step.note({ code: "latePiece", effect: "note", detail });
  }
  if (piece && !piece.span && tail?.span && (piece.sideSpan?.fromUnixS ?? ALWAYS) < tailFromS) {
    const detail = `The windows before ${formatUnix(tailFromS + LEAD_IN_S)} can no longer be revised. To use earlier messages or readings, post them with their observations.`;
    step.note({ code: "lateReadings", effect: "note", detail });
  }
  const solvedHoursUnixS = [...step.solvedHours].filter((hourS) => hourS >= tailFromS).sort((a, b) => a - b);
  const endS = (state.newestUnixS ?? -ALWAYS) + 1;
  const sideEndS = tail?.sideSpan?.untilUnixS ?? -ALWAYS;
  if (tail?.sideSpan && sideEndS >= endS + SIDE_REACH_S)
    outcome.ahead = tail.withoutObservations().between(Math.max(endS, sideEndS - LONGEST_AHEAD_S), ALWAYS);
  return { ...outcome, state: { ...state, tail: tail?.between(tailFromS, endS), solvedHoursUnixS, notices } };
}
