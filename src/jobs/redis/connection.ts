import { Redis, type RedisOptions } from "ioredis";
import type { Settings } from "../settings.js";
import { redisAddress } from "./address.js";

/** Every key of Raysonde starts with this. */
export const PREFIX = "raysonde:";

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

const TEMPERS = {
  /** For the API: a command fails at once while Redis is away, and is never sent later. */
  hasty: { enableOfflineQueue: false, autoResendUnfulfilledCommands: false, maxRetriesPerRequest: 0 },
  /** For workers: a command waits for Redis and may be sent twice, so each must bear repeating. */
  patient: { maxRetriesPerRequest: null },
} satisfies Record<string, RedisOptions>;

export function connect(settings: Settings, temper: keyof typeof TEMPERS, onError: (error: Error) => void): Redis {
  return new Redis({ ...redisAddress(settings.redis), ...RECOVERY, ...TEMPERS[temper] }).on("error", onError);
}

/** Gives up on an answer after a time. The command itself cannot be recalled. */
export function withDeadline<T>(answer: Promise<T>, deadlineMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    // If our own event loop was held up, the answer may be waiting unread: look once more before giving up.
    const expire = () => setTimeout(() => reject(new Error("Redis did not answer in time.")), 100);
    const timer = setTimeout(expire, deadlineMs);
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
