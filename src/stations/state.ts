// What a station carries from piece to piece, and its bytes.
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import type { Flag } from "../schemas/retrieval-result.js";
import type { Memory, Notice, Observations } from "./observations.js";
import { ReceiverTail, type StoredReceiver } from "./receiver/receiver-tail.js";
import { SeriesTail, type StoredSeries } from "./series/series-tail.js";

export const MOST_STATE_BYTES = 300_000;
/** Raise it only beside code that still opens the older forms. */
const STATE_VERSION = 1;
/** No observations pack by more than this, so a longer text is not worth trying. */
const BEST_RATIO = 30;

export interface StationState {
  /** The last hours' observations, which every piece is merged into. */
  tail?: Observations;
  memory: Memory;
  /** The last observation so far. */
  newestUnixS?: number;
  /** Observations before this time are of another antenna or place. */
  sinceUnixS?: number;
  /** The starts of the tail's hours that have had a profile. */
  solvedHoursUnixS: number[];
  /** Some of the tail has had no profile yet. */
  isWaiting?: boolean;
  /** The products and settings with which the tail was last solved. */
  basis?: string;
  notices: Notice[];
}

export const newStation = (): StationState => ({ memory: {}, solvedHoursUnixS: [], notices: [] });

type StoredTail = { kind: "receiver"; data: StoredReceiver } | { kind: "series"; data: StoredSeries };

const textOf = ({ tail, ...rest }: Partial<StationState>): string =>
  JSON.stringify({ version: STATE_VERSION, ...rest, tail: tail && { kind: tail.kind, data: tail.toStored() } });

const compress = (text: string): Buffer =>
  brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });

export function openState(bytes: Uint8Array): StationState {
  const { version, tail, ...rest } = JSON.parse(String(brotliDecompressSync(bytes)));
  if (version > STATE_VERSION) throw new Error("The station was stored by a later Raysonde. Upgrade this process.");
  const stored: StoredTail | undefined = tail;
  if (!stored) return rest;
  return { ...rest, tail: stored.kind === "series" ? new SeriesTail(stored.data) : ReceiverTail.open(stored.data) };
}

/** At most MOST_STATE_BYTES: a tail that does not fit is thinned, or at worst dropped, with a note. */
export function packState(state: StationState): { bytes: Buffer; flags: Flag[] } {
  let [{ tail }, loss] = [state, ""];
  for (;;) {
    const text = textOf({ ...state, tail });
    const bytes = text.length < BEST_RATIO * MOST_STATE_BYTES ? compress(text) : undefined;
    if (bytes && (bytes.length <= MOST_STATE_BYTES || !tail)) {
      const detail = `A station keeps at most ${MOST_STATE_BYTES / 1000} kB, so ${loss}.`;
      return { bytes, flags: loss ? [{ code: "tailThinned", effect: "note", detail }] : [] };
    }
    const thinner = tail?.thinned();
    tail = thinner?.observations;
    loss = thinner?.loss ?? "these observations are not kept for later revisions";
  }
}

/** Observations that wait outside the state. */
export const packObservations = (tail: Observations): Buffer => compress(textOf({ tail }));
export const openObservations = (bytes: Uint8Array): Observations => openState(bytes).tail as Observations;

export const areSame = (a: Observations, b: Observations): boolean => textOf({ tail: a }) === textOf({ tail: b });
