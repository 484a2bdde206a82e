// Opening a prior and computing its season cost over half as much as a retrieval, and no process can hold thousands.
// So the last season computed from each is shared through Redis, and the ascents are read only for another.

import { deserialize, serialize } from "node:v8";
import type { Season } from "../../priors/climatology.js";
import { seasonsOf } from "../../priors/local.js";
import { openPrior, type Prior } from "../../priors/prior.js";
import { buildStamp } from "../../version.js";
import { lost } from "../problems.js";
import { unpackJson } from "../store/json.js";
import type { Store } from "./calls.js";
import { SizedCache } from "./sized-cache.js";

/** Of their stored size; a whole one takes about ten times as much once parsed. */
const MOST_CACHED_BYTES = 10e6;
/** Opens a shared season. Another build may compute it otherwise, and another V8 write it otherwise. */
const MARK = Buffer.from(`${buildStamp()} ${process.versions.v8}\n`);

interface Cached {
  prior: Prior;
  sizeBytes: number;
  isWhole: boolean;
}

/** The objects matter: seasons and first guesses are kept by them. */
const cache = new SizedCache<Cached>(MOST_CACHED_BYTES);

export async function wholePrior(store: Store, id: string): Promise<Prior> {
  const cached = cache.get(id);
  if (cached?.isWhole) return cache.keep(id, cached).prior;
  const packed = await store.priorData(id);
  if (!packed) throw lost("the prior");
  return cache.keep(id, { prior: openPrior(unpackJson(packed)), sizeBytes: packed.length, isWhole: true }).prior;
}

class AscentsNeeded extends Error {}

/** A prior that has one season and no ascents. */
async function sharedSeason(store: Store, id: string): Promise<Cached | undefined> {
  const packed = await store.priorSeason(id);
  if (!packed?.subarray(0, MARK.length).equals(MARK)) return undefined;
  const [rest, key, season]: [Omit<Prior, "members">, string, Season] = deserialize(packed.subarray(MARK.length));
  const prior: Prior = {
    ...rest,
    get members(): never {
      throw new AscentsNeeded();
    },
  };
  seasonsOf(prior).set(key, season);
  return { prior, sizeBytes: packed.length, isWhole: false };
}

/** Does work with a prior's shared season. If it needs another, it is done again with the whole prior. */
export async function withSharedSeason<T>(store: Store, id: string, work: (prior: Prior) => Promise<T>): Promise<T> {
  const found = cache.get(id) ?? (await sharedSeason(store, id));
  if (found && !found.isWhole) {
    try {
      return await work(cache.keep(id, found).prior);
    } catch (error) {
      if (!(error instanceof AscentsNeeded)) throw error;
    }
  }
  const prior = await wholePrior(store, id);
  const newest = () => [...seasonsOf(prior)].at(-1);
  const before = newest();
  const made = await work(prior);
  const after = newest();
  if (after && after[0] !== before?.[0]) {
    const { members, ...rest } = prior;
    await store.keepPriorSeason(id, Buffer.concat([MARK, serialize([rest, ...after])]));
  }
  return made;
}
