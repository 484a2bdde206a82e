import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { clientOf, retrievalAt } from "../support/client.js";
import { cleanUp, temporaryFolder, until } from "../support/service.js";
import {
  freePort,
  startApi,
  startRedis,
  startSentinel,
  startStack,
  startWorker,
  untilReady,
  withRedis,
} from "../support/stack.js";

afterEach(cleanUp);

/** How soon the refusal comes is a row of the benchmark. */
async function expectUnavailable(api) {
  await Promise.all([
    api.post("/v1/retrievals").send(retrievalAt("refused")).expect(503).expect("retry-after", /^\d+$/),
    api
      .post("/v1/retrievals/batch")
      .send(Array(200).fill(retrievalAt("refused")))
      .expect(503),
    api.get("/readyz").expect(503),
    api.get("/healthz").expect(200),
    api.get("/metrics").expect(200),
  ]);
}

async function expectRecovery(server) {
  const api = clientOf(server);
  await untilReady(server);
  expect((await api.run(retrievalAt("after"))).status).toBe("successful");
  expect((await api.list("/v1/jobs", { station: "refused" })).items).toEqual([]);
}

test("Redis is down at the start, then comes, dies and comes back", async () => {
  const place = { port: await freePort(), folder: temporaryFolder() };
  const env = { REDIS_URL: `redis://127.0.0.1:${place.port}` };
  const [server, worker] = await Promise.all([startApi(env), startWorker(env)]);
  for (const _ of [1, 2]) {
    await expectUnavailable(clientOf(server));
    await clientOf(server)
      .get("/metrics")
      .expect(/raysonde_redis_up 0/);
    const redis = await startRedis([], place);
    await expectRecovery(server);
    await redis.stop("SIGKILL");
  }
  expect(await Promise.all([server.stop(), worker.stop()])).toEqual([0, 0]);
});

test("Redis freezes, and no refused job runs when it thaws", async () => {
  const stack = await startStack();
  stack.redis.signal("SIGSTOP");
  await expectUnavailable(clientOf(stack.api));
  stack.redis.signal("SIGCONT");
  await expectRecovery(stack.api);
});

test("Redis fills up, and the accepted jobs wait for room", async () => {
  const redis = await startRedis();
  const server = await startApi({ REDIS_URL: redis.url });
  const api = clientOf(server);
  const { id } = await until(() => api.accept(retrievalAt("before")));
  await withRedis(redis, (own) => own.config("SET", "maxmemory", "1"));
  const worker = await startWorker({ REDIS_URL: redis.url });
  await worker.printed(/OOM/);
  await expectUnavailable(api);
  expect((await api.job(id)).status).toBe("accepted");
  await withRedis(redis, (own) => own.config("SET", "maxmemory", "0"));
  await expectRecovery(server);
  expect((await api.finished(id)).status).toBe("successful");
});

test("a Redis that can lose jobs draws warnings, and the shipped settings draw none", async () => {
  const careless = await startRedis(["--appendonly", "no", "--maxmemory-policy", "allkeys-lru"]);
  const api = await startApi({ REDIS_URL: careless.url });
  await api.printed(/may evict jobs.*allkeys-lru[\s\S]*not persistent/);
  const stack = await startStack();
  expect(stack.api.output() + stack.worker.output()).not.toMatch(/evict|persistent|appendfsync/);
});

const hasOpenssl = spawnSync("openssl", ["version"]).status === 0;
if (!hasOpenssl) console.warn("Skipped the tests of TLS and Sentinel: openssl is not installed.");

/** A certificate for loopback, and the settings of a server that takes only TLS from its holder. */
function certificate() {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(temporaryFolder(), name));
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  const lines = (port) => [
    "port 0",
    `tls-port ${port}`,
    `tls-cert-file ${cert}`,
    `tls-key-file ${key}`,
    `tls-ca-cert-file ${cert}`,
    "tls-replication yes",
  ];
  return {
    lines,
    async start(more) {
      const port = await freePort();
      return startRedis(
        [...lines(port), ...more].flatMap((line) => `--${line}`.split(" ")),
        { port },
      );
    },
    env: { REDIS_CA_FILE: cert, REDIS_CERT_FILE: cert, REDIS_KEY_FILE: key },
  };
}

const PASSWORD = "p@ss/w:rd";

test.skipIf(!hasOpenssl)("TLS checks the server, and a wrong password is reported without being logged", async () => {
  const secure = certificate();
  const { port } = await secure.start([`requirepass ${PASSWORD}`]);
  const url = (password) => `rediss://:${encodeURIComponent(password)}@127.0.0.1:${port}/2`;
  const env = { ...secure.env, REDIS_URL: url(PASSWORD) };
  const [server, wrong, untrusting] = await Promise.all([
    startApi(env),
    startApi({ ...env, REDIS_URL: url("mistaken") }),
    startApi({ ...env, REDIS_CA_FILE: "" }),
    startWorker(env),
  ]);
  await expectRecovery(server);
  await untrusting.printed(/self-signed certificate/);
  await wrong.printed(/WRONGPASS/);
  await expectUnavailable(clientOf(wrong));
  expect(wrong.output()).not.toContain("mistaken");
});

test.skipIf(!hasOpenssl).each(["SIGKILL", "SIGSTOP"])(
  "jobs survive a Sentinel failover after %s of the master",
  async (signal) => {
    const secure = certificate();
    const common = [`requirepass ${PASSWORD}`, `masterauth ${PASSWORD}`, "repl-diskless-sync-delay 0"];
    const master = await secure.start(common);
    const replica = await secure.start([...common, `replicaof 127.0.0.1 ${master.port}`]);
    await replica.printed(/Finished with success/);
    const port = await freePort();
    const watch = [
      `monitor main 127.0.0.1 ${master.port} 1`,
      `auth-pass main ${PASSWORD}`,
      "down-after-milliseconds main 3000",
      "failover-timeout main 5000",
    ];
    const sentinel = await startSentinel([
      ...secure.lines(port),
      "requirepass watcher",
      ...watch.map((line) => `sentinel ${line}`),
    ]);
    await sentinel.printed(/\+slave/);

    const url = `rediss+sentinel://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${await freePort()},127.0.0.1:${port}/main`;
    const env = { ...secure.env, REDIS_URL: url, REDIS_SENTINEL_PASSWORD: "watcher", RAYSONDE_LOCK_S: "2" };
    const [server, careful] = await Promise.all([
      startApi(env),
      startApi({ ...env, RAYSONDE_MIN_REPLICAS: "1" }),
      startWorker(env),
    ]);
    await untilReady(careful);
    const { body } = await until(() =>
      clientOf(careful)
        .post("/v1/retrievals/batch")
        .set("idempotency-key", "k")
        .send(Array(200).fill(retrievalAt("S")))
        .expect(202, /"refusedCount":0/),
    );
    master.signal(signal);
    await sentinel.printed(/\+switch-master/);

    const api = clientOf(server);
    const done = () => api.list("/v1/jobs", { status: "successful", limit: 1000 });
    await until(async () => (await done()).items.length === 200);
    expect((await done()).items.map(({ id }) => id).sort()).toEqual(body.items.map(({ job }) => job.id).sort());
    await expectRecovery(server);
    // The new master has no replica, so the API that needs one promises nothing.
    await until(() =>
      clientOf(careful)
        .post("/v1/retrievals")
        .send(retrievalAt("S"))
        .expect(503, /0 of 1 Redis replicas/),
    );
  },
);
