// In the worker: what a job may ask of the store, always within its owner's own.
import type { Redis } from "ioredis";
import type { Station } from "../../schemas/fields.js";
import type { JobQuery } from "../../schemas/listing.js";
import { keyOf } from "../redis/connection.js";
import type { Remote } from "../sandbox/messages.js";
import { fetchPiece, storePiece } from "../store/files.js";
import { getJob, listJobs } from "../store/lookup.js";
import { keepPriorSeason, priorData, priorIdOf, priorSeason } from "../store/priors.js";
import { productsFor } from "../store/products.js";
import type { JobRecord } from "../store/record.js";
import { listStations, listWindows, readStation, type WindowQuery } from "../store/stations.js";
import { readValue } from "../store/values.js";

const MOST_PLACES = 2000;

/** What the worker learns of one run from its calls. */
export interface Trace {
  percent: number;
  /** The first that it read. */
  stationRevision?: string;
  /** Something that it had found listed was gone when it came to read it. */
  missed?: boolean;
}

export function storeCalls(redis: Redis, { id, owner, stationId = "" }: JobRecord, trace: Trace) {
  function expected<T>(found: T | undefined): T | undefined {
    if (found === undefined) trace.missed = true;
    return found;
  }
  return {
    progress(percent: number) {
      trace.percent = percent;
    },
    piece: async (hash: string) => expected(await fetchPiece(redis, hash)),
    storePiece: (bytes: Buffer) => storePiece(redis, id, bytes),
    priorId: (name: string) => priorIdOf(redis, owner, name),
    priorData: async (priorId: string) => expected(await priorData(redis, priorId)),
    priorSeason: (priorId: string) => priorSeason(redis, priorId),
    keepPriorSeason: (priorId: string, season: Buffer) => keepPriorSeason(redis, priorId, season),
    async station() {
      const [revision, memory] = await readStation(redis, owner, stationId);
      trace.stationRevision ??= revision;
      return memory;
    },
    hasProducts: async () => (await redis.exists(keyOf("products", owner))) === 1,
    products: (fromMs: number, toMs: number) => productsFor(redis, owner, fromMs, toMs),
    async places() {
      const { items } = await listStations(redis, owner, MOST_PLACES);
      return items.flatMap(({ summary }) => (summary as { station?: Station } | undefined)?.station ?? []);
    },
    windows: (query: WindowQuery) => listWindows(redis, owner, stationId, query),
    profileEntries: (query: JobQuery) => listJobs(redis, owner, query, true),
    job: (jobId: string) => getJob(redis, owner, jobId),
    /** Of a job or window that one of the calls above gave. */
    result: (entryId: string) => readValue(redis, keyOf("result", entryId)),
  };
}

export type StoreCalls = ReturnType<typeof storeCalls>;
export type Store = Remote<StoreCalls>;
