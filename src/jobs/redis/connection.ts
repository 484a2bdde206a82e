import { Redis, type RedisOptions } from "ioredis";
import type { Settings } from "../settings.js";
import { redisAddress } from "./address.js";

/** Every key of Raysonde starts with this. */
export const PREFIX = "raysonde:";

export const keyOf = (...parts: string[]): string => PREFIX + parts.join(":");

const retrySoon = (attempt: number) => Math.min(100 * attempt, 500);

const RECOVERY: RedisOptions = {
  retryStrategy: retrySoon,
  sentinelRetryStrategy: retrySoon,
  connectTimeout: 3000,
  sentinelCommandTimeout: 1000,
  // A master that is frozen or cut off closes no socket. Sentinel's word, or silence, moves us on.
  failoverDetector: true,
  socketTimeout: 15_000,
  reconnectOnError: (error) => error.message.includes("READONLY"),
  maxLoadingRetryTime: 500,
  maintNotifications: "disabled",
};

/** What becomes of a command while Redis is away. */
const IN_AN_OUTAGE = {
  /** For the API: it fails at once, and is never sent later. */
  fail: { enableOfflineQueue: false, autoResendUnfulfilledCommands: false, maxRetriesPerRequest: 0 },
  /** For workers: it waits for Redis and may be sent twice, so each must bear repeating. */
  wait: { maxRetriesPerRequest: null },
} satisfies Record<string, RedisOptions>;

/** Redis has no database of the number in REDIS_URL. No retry can help. */
export class DatabaseError extends Error {
  override readonly name = "DatabaseError";
}

const refusesDatabase = (error: Error & { command?: { name: string } }) =>
  error.command?.name === "select" && /^(ERR|NOPERM)/.test(error.message);

export function connect(
  settings: Settings,
  inAnOutage: keyof typeof IN_AN_OUTAGE,
  onError: (error: Error) => void,
): Redis {
  const redis = new Redis({ ...redisAddress(settings.redis), ...RECOVERY, ...IN_AN_OUTAGE[inAnOutage] });
  return redis.on("error", (error) => {
    if (!refusesDatabase(error)) return onError(error);
    // The client would go on in database 0, which may be another installation's.
    redis.disconnect();
    onError(new DatabaseError(`REDIS_URL names database ${redis.options.db}, which Redis refuses: ${error.message}.`));
  });
}

/** Resolves once the connection takes commands. Throws its first error. */
export async function connectOnce(settings: Settings, deadlineMs: number): Promise<Redis> {
  let redis: Redis | undefined;
  const ready = new Promise<Redis>((resolve, reject) => {
    redis = connect(settings, "fail", reject).once("ready", () => resolve(redis as Redis));
  });
  return withDeadline(ready, deadlineMs).catch((error) => {
    redis?.disconnect();
    throw error;
  });
}

/** Throws if Redis answers and refuses the database. An absent Redis may yet come. */
export async function checkDatabase(settings: Settings): Promise<void> {
  if (!redisAddress(settings.redis).db) return;
  try {
    (await connectOnce(settings, 2000)).disconnect();
  } catch (error) {
    if (error instanceof DatabaseError) throw error;
  }
}

/** Gives up on an answer after a time. The command itself cannot be recalled. */
export function withDeadline<T>(answer: Promise<T>, deadlineMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("Redis did not answer in time.")), deadlineMs);
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
