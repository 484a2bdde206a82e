import type { Span } from "../earth/iso-time.js";
import type { NamedBytes } from "../formats/text/decode.js";
import type { StationKnowledge } from "../gnss/positioning/knowledge.js";
import type { Product } from "../gnss/products/product.js";
import type { Prior } from "../priors/prior.js";
import type { FieldState } from "../retrieval/series.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { Positioning } from "../schemas/rinex.js";
import type { SeriesResult } from "../schemas/series.js";
import type { StationSettings } from "../schemas/station.js";

/** A flag for the windows that reach into a span. */
export interface Notice extends Span {
  flag: Flag;
}

/** What was learnt from the observations that a station no longer keeps. It is plain JSON. */
export interface Memory {
  /** It holds what was observed before this time. */
  unixS?: number;
  field?: FieldState;
  /** The digest of the prior, whose mean the field departs from. */
  priorDigest?: string;
  position?: StationKnowledge;
}

export interface SolveContext {
  stationId: string;
  settings: StationSettings;
  products: readonly Product[];
  prior?: Prior;
  /** Model files and sondes. */
  storedBackgrounds?: NamedBytes[];
}

export interface Solved {
  result: SeriesResult & { positioning?: Positioning };
  memory: Memory;
  /** Some observations had no orbits or clocks. */
  lacksProducts?: boolean;
  /** The span in which the antenna proved to stand elsewhere than before. The result holds that span alone. */
  moved?: Notice;
}

/** A stretch of one station's observations, of either kind: a piece, or the tail that the pieces are merged into. */
export interface Observations {
  readonly kind: "receiver" | "series";
  /** From the first observation to the last. Undefined if there are only such things as weather readings. */
  readonly span: Span | undefined;
  /** The same of what comes beside the observations, and may come apart: navigation messages and weather files. */
  readonly sideSpan?: Span;
  /** The `span` of the observations within another. */
  spanWithin(span: Span): Span | undefined;
  /** From one time up to, but without, another; with what lies beside them, up to `SIDE_REACH_S` later. */
  between(fromUnixS: number, untilUnixS: number): Observations;
  /** Only what holds wherever the antenna stands, such as navigation messages. */
  withoutObservations(): Observations;
  /** Both together, each observation once. The other must be of the same kind, and show no `change`. */
  merged(other: Observations): Observations;
  /**
   * How the other's antenna or place differs, if it does.
   * @throws InputError if it is another station altogether.
   */
  change(other: Observations): string | undefined;
  /** The same with fewer points, and what was given up; undefined if nothing can be spared. */
  thinned(): { observations: Observations; loss: string } | undefined;
  /** With `settleBeforeUnixS`, the memory that is returned also holds the observations before that time. */
  solve(context: SolveContext, memory: Memory, settleBeforeUnixS?: number): Solved;
  toStored(): unknown;
}

/** The open end of a span. */
export const ALWAYS = Number.POSITIVE_INFINITY;

/** A GPS hour starts some leap seconds before the UTC hour, and a file ends a step short of it. */
export const SLIVER_S = 120;

/** A navigation message may be dated this long after the observations that it serves. */
export const SIDE_REACH_S = 2.5 * 3600;

/** A stuck sensor shows only over hours, so readings are kept from this long before the observations. */
export const WEATHER_LEAD_S = 6 * 3600;

export const lengthS = (span: Span | undefined): number => (span ? span.untilUnixS - span.fromUnixS : 0);

export const overlapS = (a: Span, b: Span): number =>
  Math.min(a.untilUnixS, b.untilUnixS) - Math.max(a.fromUnixS, b.fromUnixS);

/** The lists' items in order of time: the earliest for each key, and of two at one time the later list's. */
export function mergeTimed<T>(lists: readonly (readonly T[])[], timeOf: (item: T) => number, keyOf = timeOf): T[] {
  const byKey = new Map<number, T>();
  for (const item of lists.flat()) {
    const held = byKey.get(keyOf(item));
    if (held === undefined || timeOf(item) <= timeOf(held)) byKey.set(keyOf(item), item);
  }
  return [...byKey.values()].sort((a, b) => timeOf(a) - timeOf(b));
}
