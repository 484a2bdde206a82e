// One job of a station: its new pieces, and what had been set aside, in turn.

import type { Span } from "../earth/iso-time.js";
import type { Flag } from "../schemas/retrieval-result.js";
import { type Advance, advanceStation, type StationContext } from "./advance.js";
import { type Observations, overlapS } from "./observations.js";
import { changeBetween } from "./placing.js";
import type { StationState } from "./state.js";

/** Pieces further apart than this gain nothing from being solved together. */
const NEAR_S = 6 * 3600;

function joins(earlier: Observations, later: Observations): boolean {
  if (earlier.kind !== later.kind) return false;
  if (!earlier.span || !later.span) return true;
  return overlapS(earlier.span, later.span) > -NEAR_S && !changeBetween(earlier, later);
}

/** In order of time, with neighbours merged. Messages and readings that came alone go with each. */
function joined(pieces: Observations[]): Observations[] {
  const startOf = ({ span }: Observations) => span?.fromUnixS ?? 0;
  const runs: Observations[] = [];
  for (const piece of pieces.filter(({ span }) => span).sort((a, b) => startOf(a) - startOf(b))) {
    const last = runs.at(-1);
    if (last && joins(last, piece)) runs[runs.length - 1] = last.merged(piece);
    else runs.push(piece);
  }
  const beside = pieces.filter(({ span }) => !span);
  const withBeside = (run: Observations) =>
    beside.reduce((all, more) => (joins(all, more) ? all.merged(more) : all), run);
  return runs.length ? runs.map(withBeside) : beside.slice(0, 1).map(withBeside);
}

/** The spans for which these pieces may need products. */
export function spansToSolve({ tail }: StationState, pieces: Observations[]): Span[] {
  const spans: Span[] = [];
  const all = [tail, ...pieces].flatMap((part) => part?.span ?? []);
  for (const span of all.sort((a, b) => a.fromUnixS - b.fromUnixS)) {
    const last = spans.at(-1);
    if (last && overlapS(last, span) > -NEAR_S) last.untilUnixS = Math.max(last.untilUnixS, span.untilUnixS);
    else spans.push({ ...span });
  }
  return spans;
}

const lastByTime = <T extends { time: string }>(windows: T[]): T[] =>
  [...new Map(windows.map((window) => [window.time, window])).values()].sort((a, b) => (a.time < b.time ? -1 : 1));

const distinct = (flags: Flag[]): Flag[] => [...new Map(flags.map((flag) => [flag.code + flag.detail, flag])).values()];

/** `advanceStation` for any number of pieces. With none, the tail is solved with the present products. */
export function takePieces(before: StationState, pieces: Observations[], context: StationContext): Advance {
  const steps: Advance[] = [];
  for (const piece of pieces.length ? joined(pieces) : [undefined])
    steps.push(advanceStation(steps.at(-1)?.state ?? before, piece, context));
  const { state, ahead } = steps[steps.length - 1];
  const windows = lastByTime(steps.flatMap((step) => step.windows));
  const isOther = ({ time }: { time: string }) => !windows.some((window) => window.time === time);
  return {
    state,
    ahead,
    windows,
    lateWindows: lastByTime(steps.flatMap((step) => step.lateWindows)).filter(isOther),
    failedWindows: lastByTime(steps.flatMap((step) => step.failedWindows)).filter(isOther),
    unsolved: steps.flatMap((step) => step.unsolved),
    flags: distinct(steps.flatMap((step) => step.flags)),
  };
}
