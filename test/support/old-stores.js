import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { startApi, startRedis, startWorker, untilReady, withRedis } from "./stack.js";

/** The contents of Redis under a release, and what that release answered. Never regenerate one. */
export const storeFixture = (name) =>
  JSON.parse(gunzipSync(readFileSync(new URL(`../fixtures/${name}.json.gz`, import.meta.url))));

export const firstStore = storeFixture("store-v1");

/** An API on a fixture's contents, and on whatever `add` writes before it starts. `work` starts a worker. */
export async function openStore({ commands, key = "" }, add = () => {}) {
  const redis = await startRedis();
  await withRedis(redis, async (own) => {
    for (const [name, ...args] of commands) await own.call(name, ...args.map((arg) => Buffer.from(arg, "latin1")));
    await own.del("raysonde:expiry", "raysonde:product-expiry"); // their time ran out long ago
    await add(own);
  });
  const env = { REDIS_URL: redis.url, RAYSONDE_API_KEYS: key };
  return { redis, server: await startApi(env), work: () => startWorker(env) };
}

/** The same with its worker, ready. */
export async function startOnStore(fixture, add) {
  const stack = await openStore(fixture, add);
  await stack.work();
  await untilReady(stack.server);
  return stack;
}
