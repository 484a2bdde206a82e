// Redis runs out of memory or disk, or is not the one that was meant.
import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { daysThatFit } from "../../src/cli/service/supervisor.js";
import { clientOf, example, retrievalAt } from "../support/client.js";
import { CLI, cleanUp, launch, raysonde, temporaryFolder, until } from "../support/service.js";
import { freePort, keysOf, startApi, startRedis, startStack, untilReady, withRedis } from "../support/stack.js";

const MB = 2 ** 20;
afterEach(cleanUp);

async function prune(env, ...flags) {
  const run = raysonde(["prune", ...flags], env);
  expect(await run.exited, run.output()).toBe(0);
  return run.output();
}

test("as results fill Redis a warning comes first, readiness fails before a post does, and prune mends it", async () => {
  const stack = await startStack({}, undefined, ["--maxmemory", "10mb"]);
  const api = clientOf(stack.api);
  const request = retrievalAt("full", {
    options: { outputHeightsM: Array.from({ length: 2000 }, (_, i) => 7.77 * i) },
  });
  const post = () => api.post("/v1/retrievals").set("prefer", "wait=100").send(request).responseType("blob");
  const usedShare = async () => (await api.metric("raysonde_redis_memory_used_bytes")) / (10 * MB);
  expect(await api.metric("raysonde_redis_memory_limit_bytes")).toBe(10 * MB);

  let count = 0;
  // Redis's buffers swell with each large result and shrink again, so it is kept topped up until both have looked.
  await until(async () => {
    for (; (await usedShare()) < 0.73; count++) await post().expect(200);
    return [stack.api, stack.worker].every((part) =>
      /Redis uses [78]\d % of its maxmemory of 10 MB/.test(part.output()),
    );
  });
  for (let wasReady; ; count++) {
    wasReady = (await api.get("/readyz")).status === 200;
    const { status } = await post();
    if (status === 200) continue;
    expect([status, wasReady]).toEqual([503, false]);
    break;
  }
  await api.get("/readyz").expect(503, /Redis is full.*raysonde prune/);
  expect(await api.metric("raysonde_redis_failed_writes_total")).toBe(1);

  expect(await prune(stack.env, "--older-than", "0", "--dry-run")).toMatch(`Would remove ${count} jobs`);
  await api.get("/readyz").expect(503);
  expect(await prune(stack.env, "--older-than", "0")).toMatch(`Removed ${count} jobs`);
  await untilReady(stack.api);
  await post().expect(200);
});

test("prune takes what meets every condition, and spares unfinished jobs", async () => {
  const stack = await startStack({ RAYSONDE_API_KEYS: "north:one,south:two", RAYSONDE_LANES: "retrieval" });
  const [north, south] = ["one", "two"].map((key) => clientOf(stack.api, key));
  const old = await north.run(retrievalAt("old"));
  for (const api of [north, south]) for (const station of ["A", "B"]) await api.run(retrievalAt(station));
  await south.acceptLong("waiting");
  await withRedis(stack.redis, (own) => own.hincrby(`raysonde:job:${old.id}`, "finishedMs", -2 * 86_400_000));
  const stations = async (api) => (await api.list("/v1/jobs")).items.map(({ stationId }) => stationId).join();

  for (const [flags, left] of [
    ["--older-than 36h", ["A,B", "A,B,waiting"]],
    ["--station A --owner north", ["B", "A,B,waiting"]],
    ["--owner south", ["B", "waiting"]],
  ]) {
    await prune(stack.env, ...flags.split(" "));
    expect(await Promise.all([north, south].map(stations))).toEqual(left);
  }
  const bare = raysonde(["prune"], stack.env);
  expect([await bare.exited, bare.output()]).toEqual([1, expect.stringMatching(/Give --older-than/)]);
});

test("prune finds the data folder's Redis, whether or not the service runs", async () => {
  const env = { PORT: "0", RAYSONDE_DATA_DIR: temporaryFolder() };
  const service = raysonde(["serve"], env);
  const [, url] = await service.printed(/Raysonde is ready at (http:\S+)/);
  for (const station of ["A", "B"]) await clientOf({ url }).run(retrievalAt(station));
  expect(await prune(env, "--station", "A")).toMatch("Removed 1 job ");
  await service.stop();
  expect(await prune(env, "--owner", "local")).toMatch("Removed 1 job ");
  expect(await prune(env, "--owner", "local")).toMatch("Removed 0 jobs");
});

test("serve keeps results for as long as 200 stations' fit its share of the machine", () => {
  expect([1, 4, 64].map((gb) => daysThatFit(gb * 2 ** 30, 30))).toEqual([2, 9, 30]);
});

test("a database that Redis lacks stops each command with one line, and database 0 is not touched", async () => {
  const redis = await startRedis();
  const env = { REDIS_URL: `${redis.url}/16`, PORT: "0" };
  for (const command of [["api"], ["worker"], ["serve"], ["prune", "--older-than", "0"]]) {
    const run = raysonde(command, env);
    expect(await run.exited).toBe(1);
    expect(run.output()).toMatch(/^raysonde: [^\n]*database 16[^\n]*\n$/);
  }

  const place = { port: await freePort() };
  const early = raysonde(["serve"], { ...env, REDIS_URL: `redis://127.0.0.1:${place.port}/16` });
  await early.printed(/worker started[\s\S]*listening|listening[\s\S]*worker started/);
  const late = await startRedis([], place);
  expect(await early.exited).toBe(78);
  expect(early.output()).toMatch(/^raysonde: .*database 16/m);
  for (const server of [redis, late]) expect(await keysOf(server, "*")).toEqual([]);
});

const MOUNT = 'mount -t tmpfs -o size=20m tmpfs "$0"';
const canMount = spawnSync("unshare", ["-rm", "sh", "-c", MOUNT, temporaryFolder()]).status === 0;
if (!canMount) console.warn("Skipped the test of a full disk: unshare cannot make a small disk here.");

test.skipIf(!canMount)("with its disk full, Redis is spared and the disk is named", async () => {
  const folder = temporaryFolder();
  const env = { PORT: "0", RAYSONDE_DATA_DIR: folder };
  const script = `${MOUNT} && exec "$1" "$2" serve`;
  const service = launch("unshare", ["-rm", "sh", "-c", script, folder, process.execPath, CLI], env);
  const [, url] = await service.printed(/Raysonde is ready at (http:\S+)/);
  const api = clientOf({ url });
  const { id } = await api.run(retrievalAt("before"));

  const filler = join(`/proc/${service.pid}/root`, folder, "filler");
  writeFileSync(filler, "");
  const { bavail, bsize } = statfsSync(filler);
  writeFileSync(filler, Buffer.alloc(bavail * bsize - MB));
  await api
    .post("/v1/retrievals")
    .send(example("esbjerg.json"))
    .expect(503, /disk is full/);
  await api
    .put("/v1/priors/p")
    .send(randomBytes(2 * MB))
    .expect(503, /disk is full/);
  await api.get("/readyz").expect(503, /disk is full/);
  expect(await api.metric("raysonde_redis_disk_free_bytes")).toBeLessThanOrEqual(MB);
  await service.printed(/disk is nearly full/);
  expect((await api.job(id)).status).toBe("successful");

  rmSync(filler);
  expect((await api.run(retrievalAt("after"))).status).toBe("successful");
  expect(service.output()).not.toMatch(/Redis ended/);
  expect(await service.stop()).toBe(0);
});

const hasPrlimit = spawnSync("prlimit", ["--version"]).status === 0;
if (!hasPrlimit) console.warn("Skipped the test of a Redis that cannot write: prlimit is not installed.");

test.skipIf(!hasPrlimit)(
  "a Redis whose disk is out of sight, and takes only small writes, is never ready",
  async () => {
    const limited = async (place) => {
      const redis = await startRedis([], place);
      spawnSync("prlimit", ["--pid", String(redis.pid), "--fsize=50000", "--core=0"]);
      return redis;
    };
    const port = await freePort();
    const server = await startApi({ REDIS_URL: `redis://127.0.0.1:${port}` });
    const api = clientOf(server);
    let redis = await limited({ port });
    for (const _ of [1, 2]) {
      let hasEnded = false;
      redis.exited.then(() => {
        hasEnded = true;
      });
      await until(async () => {
        // Were writes taken, the lack of a worker would be the reason.
        expect((await api.get("/readyz")).text).toMatch(/stopped while writing.*disk is full/);
        return hasEnded;
      });
      await api.post("/v1/retrievals").send(example("esbjerg.json")).expect(503);
      redis = await limited(redis);
    }
    expect(await api.metric("raysonde_redis_failed_writes_total")).toBeGreaterThanOrEqual(2);
    await redis.stop("SIGKILL");
    await startRedis([], redis);
    await until(() => api.accept(example("esbjerg.json")));
  },
);
