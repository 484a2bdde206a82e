import { MS_PER_DAY } from "../../earth/constants.js";
import type { Prior } from "../../priors/prior.js";
import type { Grade, RetrievalResult } from "../../schemas/retrieval-result.js";
import { piecesOf, type StoredFile } from "../store/files.js";
import { packJson } from "../store/json.js";
import type { PackedStation, Success } from "../store/outcome.js";
import { type ProductRecord, packProduct } from "../store/products.js";
import { RECORD_VERSION, type Subject, timeMs } from "../store/record.js";

/** What a job leaves of its station. */
interface StationChange {
  state: Buffer;
  /** JSON, for the lists. */
  summary: unknown;
  /** New or revised. Each replaces the stored one of the same `time`. */
  windows: (RetrievalResult & { revision: number })[];
  /** Of stored windows that are to go. */
  removedTimes: string[];
  /** All that it keeps from now on. */
  files?: StoredFile[];
  /** When it will count as quiet. Left out, that stays as it is. */
  quietAtUnixS?: number;
  /** A new product that reaches past this time brings a job with the request `{ stationId }`. */
  awaitsProductsFromUnixS?: number;
}

/** All that a job makes. It is stored in one step, or not at all. */
export interface Yield {
  result: unknown;
  /** The profiles within the result, in order of time. */
  profiles?: RetrievalResult[];
  grade?: Grade;
  /** Keeps the job's record for no longer than this. */
  keepMs?: number;
  prior?: Prior;
  products?: ProductRecord[];
  station?: StationChange;
}

function subjectOf(profiles: RetrievalResult[]): Subject {
  if (!profiles.length) return {};
  const ms = (profile?: RetrievalResult) => profile && timeMs(profile.time);
  return {
    stationId: profiles[0].station.id,
    firstMs: ms(profiles[0]),
    lastMs: ms(profiles.at(-1)),
    // A mistyped year must not stand as the station's latest profile for ever.
    usableMs: ms(
      profiles.findLast(({ quality, time }) => quality.grade !== "rejected" && timeMs(time) < Date.now() + MS_PER_DAY),
    ),
    profileCount: profiles.length,
  };
}

const wholeMs = (unixS?: number) => (unixS === undefined ? undefined : Math.round(1000 * unixS));

function packStation({ state, summary, windows, removedTimes, files = [], ...times }: StationChange): PackedStation {
  return {
    state,
    summary: JSON.stringify(summary),
    files: JSON.stringify(files),
    pieces: piecesOf(files),
    windows: windows.map(({ revision, ...window }) => {
      return { fields: { ...subjectOf([window]), formatVersion: RECORD_VERSION, revision }, result: packJson(window) };
    }),
    removedMs: removedTimes.map(timeMs),
    quietAtMs: wholeMs(times.quietAtUnixS),
    awaitsProductsFromMs: wholeMs(times.awaitsProductsFromUnixS),
  };
}

export function packYield({ result, profiles = [], grade, keepMs, prior, products, station }: Yield): Success {
  const grades: Success["grades"] = {};
  for (const { quality } of station?.windows ?? profiles) grades[quality.grade] = (grades[quality.grade] ?? 0) + 1;
  return {
    status: "successful",
    result: packJson(result),
    subject: { ...subjectOf(profiles), grade },
    grades,
    keepMs,
    prior: prior && { data: packJson(prior), summary: JSON.stringify(prior.summary) },
    products: products?.map(packProduct),
    station: station && packStation(station),
  };
}
