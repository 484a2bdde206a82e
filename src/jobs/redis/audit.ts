import type { Redis } from "ioredis";
import type { Logger } from "pino";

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

/** Warns of settings that can lose jobs, at each connection: after a failover it is another server. */
export function auditOnConnect(redis: Redis, log: Logger): void {
  redis.on("ready", async () => {
    for (const risk of await risks(redis).catch(() => [])) log.warn(risk);
  });
}
