// The parts of the service as separate processes, so that a test can kill any one.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { findServer } from "../../dist/jobs/redis/find-server.js";
import { launch, ROOT, raysonde, temporaryFolder, until } from "./service.js";

/** From below the range of outgoing connections, so that none takes the port while its server is down. */
export async function freePort() {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 22_000);
    const server = createServer().listen(port, "127.0.0.1");
    if (await once(server, "listening").catch(() => false)) {
      await once(server.close(), "close");
      return port;
    }
  }
}

async function launchServer(args, readyPattern) {
  const { path, env } = await findServer(tmpdir());
  const server = launch(path, args, env);
  await server.printed(readyPattern);
  return server;
}

/** Redis with the shipped settings and these besides. Pass an earlier one as `place` to start it again. */
export async function startRedis(args = [], place = {}) {
  const port = place.port ?? (await freePort());
  const folder = place.folder ?? temporaryFolder();
  const own = ["--bind", "127.0.0.1", "--port", String(port), "--dir", folder];
  // Included, as Sentinel has a server rewrite its own file of settings.
  const server = await launchServer(["--include", join(ROOT, "docker/redis.conf"), ...own, ...args], /Ready to accept/);
  return { ...server, port, folder, url: `redis://127.0.0.1:${port}` };
}

export function startSentinel(lines) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "sentinel.conf"), ["bind 127.0.0.1", `dir "${folder}"`, ...lines, ""].join("\n"));
  return launchServer([join(folder, "sentinel.conf"), "--sentinel"], /\+monitor/);
}

/** Runs `work` with a connection of the test's own. */
export async function withRedis({ port }, work) {
  const redis = new Redis({ host: "127.0.0.1", port });
  try {
    return await work(redis);
  } finally {
    redis.disconnect();
  }
}

export async function startApi(env) {
  const api = raysonde(["api"], { PORT: "0", ...env });
  const [, url] = await api.printed(/listening at (http:[^"]+)/);
  return { ...api, url };
}

/** `tasks` is a module to run in the sandboxes in place of the real work. */
export async function startWorker(env, tasks) {
  const worker = tasks
    ? launch(process.execPath, [join(ROOT, "test/support/worker-with-tasks.js"), String(tasks)], env)
    : raysonde(["worker"], env);
  await worker.printed(/worker started/);
  return worker;
}

const readiness = async ({ url }) => (await fetch(`${url}/readyz`)).status;
export const untilReady = (api) => until(async () => (await readiness(api)) === 200);

/** Redis, an API and a worker, ready. `env` starts further parts on the same Redis. */
export async function startStack(settings = {}, tasks = undefined, redisArgs = []) {
  const redis = await startRedis(redisArgs);
  const env = { REDIS_URL: redis.url, ...settings };
  const [api, worker] = await Promise.all([startApi(env), startWorker(env, tasks)]);
  await untilReady(api);
  return { redis, api, worker, env };
}

/** A link to Redis that carries so many bytes a second toward it, over all its connections together. */
export async function slowLink({ port }, bytesPerS) {
  let freeAtMs = 0;
  const sockets = new Set();
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    async function* delayed(chunks) {
      for await (const chunk of chunks) {
        freeAtMs = Math.max(freeAtMs, performance.now() - 20) + (1000 * chunk.length) / bytesPerS;
        if (freeAtMs > performance.now()) await sleep(freeAtMs - performance.now());
        yield chunk;
      }
    }
    for (const socket of [near, far]) sockets.add(socket.setNoDelay());
    pipeline(near, delayed, far, near, () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `redis://127.0.0.1:${server.address().port}`,
    close() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}

export const keysOf = (redis, pattern) => withRedis(redis, (own) => own.keys(`raysonde:${pattern}`));

/** The processes that one has started. Needs Linux's /proc. */
export const childrenOf = (pid) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);
