import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { inMb, readMemory } from "../../jobs/redis/capacity.js";
import { connectOnce } from "../../jobs/redis/connection.js";
import { preparePrivateServer } from "../../jobs/redis/private-server.js";
import { readSettings, type Settings } from "../../jobs/settings.js";
import { type Pruning, prune } from "../../jobs/store/prune.js";
import { counted } from "../../wording/text.js";

/** Redis may first have to load its file. */
const CONNECT_MS = 600_000;

async function pruneAt(settings: Settings, pruning: Pruning): Promise<string> {
  const redis = await connectOnce(settings, CONNECT_MS).catch((error) => {
    throw new Error(`Cannot use Redis: ${error.message || error.code}`);
  });
  try {
    const { jobCount, windowCount, resultBytes } = await prune(redis, pruning);
    const what = `${counted(jobCount, "job")} and ${counted(windowCount, "station profile")}`;
    const memory = await readMemory(redis);
    const limit = memory?.limitBytes ? ` of ${inMb(memory.limitBytes)}` : "";
    const use = memory ? ` Redis uses ${inMb(memory.usedBytes)}${limit}.` : "";
    return `${pruning.dryRun ? "Would remove" : "Removed"} ${what}, with ${inMb(resultBytes)} of results.${use}`;
  } finally {
    redis.disconnect();
  }
}

/** Prunes the service's Redis, and says what came of it. A private one that is not running is started meanwhile. */
export async function pruneService(pruning: Pruning): Promise<string> {
  const settings = readSettings();
  if (settings.redis.url) return pruneAt(settings, pruning);
  if (!existsSync(join(settings.dataDir, "redis"))) {
    throw new Error(`There is no data in ${settings.dataDir}. Set RAYSONDE_DATA_DIR or REDIS_URL as for the service.`);
  }
  const server = await preparePrivateServer(settings.dataDir);
  const own = (await server.isRunning()) ? undefined : await server.start();
  try {
    return await pruneAt({ ...settings, redis: { ...settings.redis, url: server.url } }, pruning);
  } finally {
    if (own?.exitCode === null) await Promise.all([once(own, "exit"), own.stdin?.end()]);
  }
}
