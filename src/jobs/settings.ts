import { join, resolve } from "node:path";
import { checkMirrorUrl, DEFAULT_MIRROR_URL } from "../download/mirror.js";
import { MS_PER_DAY } from "../earth/constants.js";

export const LANES = ["retrieval", "short", "long"] as const;
/** A queue with its own processes, so that slow work never stands in front of quick work. */
export type Lane = (typeof LANES)[number];

export const MB = 2 ** 20;

export type Settings = ReturnType<typeof readSettings>;

/** The service's settings, checked. docs/operations.md describes each. An empty variable counts as unset. */
export function readSettings(env: NodeJS.ProcessEnv = process.env) {
  const text = (name: string) => env[name]?.trim() || undefined;

  function number(name: string, fallback: number, low: number, high: number, whole = true): number {
    const value = Number(text(name) ?? fallback);
    if (value >= low && value <= high && (!whole || Number.isInteger(value))) return value;
    throw new Error(`${name} is "${text(name)}"; expected a ${whole ? "whole " : ""}number from ${low} to ${high}.`);
  }
  const durationMs = (name: string, fallbackS: number, lowS: number) =>
    Math.round(1000 * number(name, fallbackS, lowS, 86_400, false));

  function choice<T extends string>(name: string, choices: readonly T[], value: string): T {
    if (choices.includes(value as T)) return value as T;
    throw new Error(`${name} holds "${value}"; expected one of ${choices.join(", ")}.`);
  }
  const flag = (name: string) => ["true", "1"].includes(choice(name, ["true", "false", "1", "0"], text(name) ?? "0"));

  function mirrorUrl(): string {
    try {
      return checkMirrorUrl(text("RAYSONDE_MIRROR_URL") ?? DEFAULT_MIRROR_URL);
    } catch (error) {
      throw new Error(`RAYSONDE_MIRROR_URL: ${(error as Error).message}`);
    }
  }

  const dataDir = resolve(text("RAYSONDE_DATA_DIR") ?? ".raysonde");
  const timeoutMs = durationMs("RAYSONDE_JOB_TIMEOUT_S", 120, 0.01);
  const mostQueuedUploads = number("RAYSONDE_MAX_QUEUED_LONG", 100, 1, 1e6);
  const mostQueued = number("RAYSONDE_MAX_QUEUED", 100_000, 1, 1e8);
  const levels = ["debug", "info", "warn", "error", "silent"];
  const lanes = text("RAYSONDE_LANES")?.split(",") ?? LANES;

  return {
    host: text("HOST") ?? "127.0.0.1",
    port: number("PORT", 3000, 0, 65_535),
    apiKeys: text("RAYSONDE_API_KEYS"),
    apiKeysFile: text("RAYSONDE_API_KEYS_FILE"),
    allowAnonymous: flag("RAYSONDE_ALLOW_ANONYMOUS"),
    dataDir,
    logLevel: choice("RAYSONDE_LOG_LEVEL", levels, text("RAYSONDE_LOG_LEVEL") ?? "info"),
    redis: {
      url: text("REDIS_URL"),
      sentinelPassword: text("REDIS_SENTINEL_PASSWORD"),
      caFile: text("REDIS_CA_FILE"),
      certFile: text("REDIS_CERT_FILE"),
      keyFile: text("REDIS_KEY_FILE"),
      folder: text("RAYSONDE_REDIS_FOLDER"),
    },
    replicaCount: number("RAYSONDE_MIN_REPLICAS", 0, 0, 10),
    retentionMs: Math.round(MS_PER_DAY * number("RAYSONDE_RETENTION_DAYS", 30, 0.00001, 36_500, false)),
    products: {
      retentionMs: Math.round(MS_PER_DAY * number("RAYSONDE_PRODUCT_RETENTION_DAYS", 30, 0.00001, 36_500, false)),
      download: flag("RAYSONDE_DOWNLOAD"),
      mirrorUrl: mirrorUrl(),
      cacheDir: resolve(text("RAYSONDE_CACHE_DIR") ?? join(dataDir, "cache")),
    },
    mostJsonBytes: Math.round(MB * number("RAYSONDE_MAX_JSON_MB", 128, 0.001, 400, false)),
    mostUploadBytes: Math.round(MB * number("RAYSONDE_MAX_UPLOAD_MB", 256, 0.001, 500, false)),
    mostRequestsPerMinute: number("RAYSONDE_MAX_REQUESTS_PER_MINUTE", 60_000, 1, 1e9),
    mostQueued: { retrieval: mostQueued, short: mostQueued, long: mostQueuedUploads } satisfies Record<Lane, number>,
    heartbeatFile: text("RAYSONDE_HEARTBEAT_FILE"),
    workerCount: number("RAYSONDE_WORKERS", 1, 1, 256),
    lanes: [...new Set(lanes.map((lane) => choice("RAYSONDE_LANES", LANES, lane.trim())))],
    timeoutMs: {
      retrieval: timeoutMs,
      short: timeoutMs,
      long: durationMs("RAYSONDE_LONG_JOB_TIMEOUT_S", 3600, 0.01),
    } satisfies Record<Lane, number>,
    jobMemoryMb: number("RAYSONDE_JOB_MEMORY_MB", 2048, 128, 1e6),
    lockMs: durationMs("RAYSONDE_LOCK_S", 10, 1),
    drainMs: durationMs("RAYSONDE_DRAIN_S", 20, 0),
  };
}
