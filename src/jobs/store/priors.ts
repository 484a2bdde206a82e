import type { Redis } from "ioredis";
import { MS_PER_DAY } from "../../earth/constants.js";
import type { StoredPrior } from "../../schemas/job.js";
import type { NamedPage } from "../../schemas/listing.js";
import { keyOf } from "../redis/connection.js";
import { nameRange, pageByName } from "./paging.js";
import { isoTime } from "./record.js";
import { script } from "./script.js";
import { readValue } from "./values.js";

const listScript = script<Buffer[][]>("list-priors");
const seasonScript = script<null>("keep-prior-season");
const deleteScript = script<number>("delete-prior");

const described = ([summary, updatedMs]: (Buffer | string | null)[]): StoredPrior => ({
  ...JSON.parse(String(summary)),
  updatedAt: isoTime(Number(String(updatedMs))),
});

/** The id of the job that built it. */
export const priorIdOf = async (redis: Redis, owner: string, name: string): Promise<string | undefined> =>
  (await redis.hget(keyOf("priors", owner), name)) ?? undefined;

export async function describePrior(redis: Redis, owner: string, name: string): Promise<StoredPrior | undefined> {
  const id = await priorIdOf(redis, owner, name);
  if (!id) return undefined;
  const fields = await redis.hmget(keyOf("prior", id), "summary", "updatedMs");
  // It was replaced or deleted just now.
  return fields[0] ? described(fields) : describePrior(redis, owner, name);
}

export async function listPriors(
  redis: Redis,
  owner: string,
  limit: number,
  cursor?: string,
): Promise<NamedPage<StoredPrior>> {
  const found = await listScript(redis, { owner, ...nameRange(limit, cursor) });
  return pageByName(found.map(described), limit, ({ name }) => name);
}

/** Frees the name. The contents stay until the last job that holds them has ended. */
export const deletePrior = async (redis: Redis, owner: string, name: string): Promise<boolean> =>
  (await deleteScript(redis, { owner, name })) === 1;

/** A prior's contents, as gzipped JSON. Format 1 kept them beside the summary. */
export const priorData = async (redis: Redis, id: string): Promise<Buffer | undefined> =>
  (await readValue(redis, keyOf("prior-data", id))) ??
  (await redis.hgetBuffer(keyOf("prior", id), "data")) ??
  undefined;

/** Longer than a season's statistics stay the current ones. */
const SEASON_LIFE_MS = 6 * MS_PER_DAY;

export const priorSeason = (redis: Redis, id: string): Promise<Buffer | undefined> =>
  readValue(redis, keyOf("prior-season", id));

export const keepPriorSeason = (redis: Redis, id: string, season: Buffer): Promise<null> =>
  seasonScript(redis, { id, season, sizeBytes: season.length, lifeMs: SEASON_LIFE_MS });
