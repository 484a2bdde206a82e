// Where a piece belongs: in the tail, before it, or at the start of a new one.

import { SECONDS_PER_DAY } from "../earth/constants.js";
import { formatUnix } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import { ALWAYS, type Memory, type Observations, SLIVER_S } from "./observations.js";
import type { StationState } from "./state.js";

/** Observations further apart than this are not solved together. */
const FARTHEST_S = 4 * SECONDS_PER_DAY;
/** Later observations help a late piece for about this long. */
const LOOK_AHEAD_S = 7200;

interface Placement {
  /** With the piece in its tail, which is not yet cut to length. */
  state: StationState;
  /** The part that lies before all that the station can solve again, and what is known for it. */
  late?: { observations: Observations; memory: Memory };
  /** The former tail, if the piece cannot be joined to it. */
  ended?: Observations;
}

export function changeBetween(tail: Observations, piece: Observations): string | undefined {
  return tail.kind === piece.kind ? tail.change(piece) : "RINEX files and a series in JSON";
}

const restart = (tail: Observations, piece: Observations): Observations =>
  tail.kind === piece.kind ? tail.withoutObservations().merged(piece) : piece;

export function place(state: StationState, piece: Observations): Placement {
  const { tail = piece.withoutObservations(), memory, newestUnixS = -ALWAYS, sinceUnixS = -ALWAYS } = state;
  if (!piece.span) {
    if (tail.kind === piece.kind) return { state: { ...state, tail: tail.merged(piece) } };
    throw new InputError("This station takes series in JSON. Send its weather as their surfaces.");
  }
  const { fromUnixS, untilUnixS } = piece.span;
  const isNewest = untilUnixS >= newestUnixS;
  const next = { ...state, newestUnixS: Math.max(untilUnixS, newestUnixS) };

  const change = tail.span || tail.kind !== piece.kind ? changeBetween(tail, piece) : undefined;
  if (change && !isNewest) return { state, late: { observations: restart(tail, piece), memory: {} } };
  if (change) {
    const detail = `The pieces before and from ${formatUnix(fromUnixS)} are of ${change}. What the station had learnt was set aside, so its errors are wider for some hours.`;
    const flag = { code: "antennaChanged", effect: "note" as const, detail };
    const notices = [...state.notices, ...(tail.span ? [{ fromUnixS, untilUnixS, flag }] : [])];
    const since = tail.span && Math.min(newestUnixS, fromUnixS);
    return { state: { ...next, tail: restart(tail, piece), memory: {}, sinceUnixS: since, notices }, ended: tail };
  }
  if (tail.span && fromUnixS > newestUnixS && untilUnixS - tail.span.fromUnixS > FARTHEST_S)
    return { state: { ...next, tail: restart(tail, piece) }, ended: tail };

  const merged = tail.merged(piece);
  const isFar = !isNewest && newestUnixS - fromUnixS > FARTHEST_S;
  const startS = Math.max(sinceUnixS, memory.unixS ?? -ALWAYS, isFar ? (tail.span?.fromUnixS ?? newestUnixS) : -ALWAYS);
  const placed = { ...next, tail: merged.between(startS, ALWAYS) };
  if (fromUnixS > startS - SLIVER_S) return { state: placed };
  const isBeforeChange = fromUnixS < sinceUnixS;
  const endS = isBeforeChange ? sinceUnixS : Math.min(untilUnixS, startS) + LOOK_AHEAD_S;
  const known = isBeforeChange ? {} : { position: memory.position };
  return { state: placed, late: { observations: merged.between(fromUnixS, endS), memory: known } };
}
