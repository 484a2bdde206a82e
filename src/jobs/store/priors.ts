import type { Redis } from "ioredis";
import type { StoredPrior } from "../../schemas/job.js";
import { PREFIX } from "../redis/connection.js";
import { script } from "./lua.js";
import { isoTime } from "./record.js";

const describeScript = script<Buffer[][]>(`
local priors = key('priors', ARGV[1])
local found = {}
for _, id in ipairs(ARGV[2] and {call('HGET', priors, ARGV[2]) or nil} or call('HVALS', priors)) do
  found[#found + 1] = call('HMGET', key('prior', id), 'summary', 'updatedMs')
end
return found`);

const deleteScript = script<number>(`
local id = call('HGET', key('priors', ARGV[1]), ARGV[2])
if not id then return 0 end
call('HDEL', key('priors', ARGV[1]), ARGV[2])
releasePrior(id)
return 1`);

/** An owner's priors by name: all of them, or the one named. */
export async function describePriors(redis: Redis, owner: string, name?: string): Promise<StoredPrior[]> {
  const found = await describeScript(redis, owner, ...(name === undefined ? [] : [name]));
  return found
    .map(([summary, ms]): StoredPrior => ({ ...JSON.parse(String(summary)), updatedAt: isoTime(Number(String(ms))) }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Frees the name. The contents stay until the last job that holds them has ended. */
export const deletePrior = async (redis: Redis, owner: string, name: string): Promise<boolean> =>
  (await deleteScript(redis, owner, name)) === 1;

/** A prior's contents, as gzipped JSON. */
export const priorData = (redis: Redis, id: string): Promise<Buffer | null> =>
  redis.hgetBuffer(`${PREFIX}prior:${id}`, "data");
