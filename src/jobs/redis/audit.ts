import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { capacityWarnings } from "./capacity.js";

const LOOK_MS = 3000;
const REPEAT_MS = 10 * 60_000;

async function risks(redis: Redis): Promise<string[]> {
  const info = await redis.info();
  const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? "noeviction";
  const found = [];
  if (policy !== "noeviction") {
    found.push(`Redis may evict jobs and results (maxmemory-policy ${policy}). Set maxmemory-policy noeviction.`);
  }
  if (/^aof_enabled:0/m.test(info)) {
    found.push("Redis is not persistent: a crash loses all since its last snapshot. Set appendonly yes.");
  } else {
    // Hosted servers often forbid CONFIG.
    const [, sync = "always"] = (await redis.config("GET", "appendfsync").catch(() => [])) as string[];
    if (sync !== "always") {
      found.push(`A crash of Redis can lose its last writes (appendfsync ${sync}). Set appendfsync always.`);
    }
  }
  return found;
}

/** Warns of settings that can lose jobs, at each connection: after a failover it is another server. And of want of room. */
export function watchRedis(redis: Redis, folder: string | undefined, log: Logger): void {
  redis.on("ready", async () => {
    for (const risk of await risks(redis).catch(() => [])) log.warn(risk);
  });

  const warnedMs = new Map<string, number>();
  async function look(): Promise<void> {
    const warnings = redis.status === "ready" ? await capacityWarnings(redis, folder) : {};
    for (const [cause, warning] of Object.entries(warnings)) {
      if (Date.now() - (warnedMs.get(cause) ?? 0) < REPEAT_MS) continue;
      warnedMs.set(cause, Date.now());
      log.warn(warning);
    }
    if (redis.status !== "end") setTimeout(look, LOOK_MS).unref();
  }
  look();
}
