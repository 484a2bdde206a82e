import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { startApi, startRedis, startWorker, untilReady, withRedis } from "./stack.js";

/** The contents of Redis under the first release, and what that release answered. Never regenerate it. */
export const firstStore = JSON.parse(
  gunzipSync(readFileSync(new URL("../fixtures/store-v1.json.gz", import.meta.url))),
);

/** An API and a worker on those contents, and on whatever `add` writes before they start. */
export async function startOnFirstStore(add = () => {}) {
  const redis = await startRedis();
  await withRedis(redis, async (own) => {
    for (const [name, ...args] of firstStore.commands)
      await own.call(name, ...args.map((arg) => Buffer.from(arg, "latin1")));
    await own.del("raysonde:expiry"); // their time ran out long ago
    await add(own);
  });
  const env = { REDIS_URL: redis.url, RAYSONDE_API_KEYS: firstStore.key };
  const [server] = await Promise.all([startApi(env), startWorker(env)]);
  await untilReady(server);
  return { redis, server };
}
