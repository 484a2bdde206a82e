import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { clientOf, retrievalAt } from "../support/client.js";
import { cleanUp, until } from "../support/service.js";
import { freePort, startApi, startRedis, startWorker, untilReady, withRedis } from "../support/stack.js";

const JOBS = 1000;
const POSTERS = 8;

afterAll(cleanUp);

test(`${JOBS} jobs end with one result each, while every kind of process is killed`, { timeout: 400_000 }, async () => {
  let redis = await startRedis();
  const env = { REDIS_URL: redis.url, RAYSONDE_LOCK_S: "2" };
  const apiAt = (url) => startApi({ ...env, PORT: new URL(url).port });
  const apis = await Promise.all([0, 1].map(async () => startApi({ ...env, PORT: String(await freePort()) })));
  const workers = await Promise.all([0, 1].map(() => startWorker(env)));
  await Promise.all(apis.map(untilReady));
  const clients = apis.map((api) => clientOf(api));

  const restarts = {
    worker: async (i) => (await workers[i].stop("SIGKILL")) && workers.splice(i, 1, await startWorker(env)),
    api: async (i) => (await apis[i].stop("SIGKILL")) && apis.splice(i, 1, await apiAt(apis[i].url)),
    async redis() {
      await redis.stop("SIGKILL");
      redis = await startRedis([], redis);
    },
  };
  const kills = [0, 1].flatMap((i) => Object.values(restarts).map((restart) => () => restart(i)));
  const stage = Math.floor(JOBS / (kills.length + 1));

  // Each stage of the posts waits for the kill before last, so that every kill meets work in flight.
  let killed = 0;
  const accepted = new Map();
  async function killInTurn() {
    for (const kill of kills) {
      while (accepted.size < (killed + 0.7) * stage) await sleep(2);
      await kill();
      killed++;
    }
  }

  let retries = 0;
  const numbers = Array(JOBS).keys();
  async function postInTurn() {
    for (const n of numbers) {
      while (killed < Math.min(kills.length, Math.floor(n / stage))) await sleep(5);
      let attempt = 0;
      const { body } = await until(() =>
        clients[(n + attempt++) % 2]
          .post("/v1/retrievals")
          .set("idempotency-key", `job ${n}`)
          .send(retrievalAt(`S${n}`))
          .expect(202),
      );
      retries += attempt - 1;
      accepted.set(body.id, `S${n}`);
    }
  }

  // A poller reads on through it all, as a collector would.
  const collected = [];
  async function collect() {
    let cursor;
    let turn = 0;
    await until(async () => {
      const page = await clients[turn++ % 2].list("/v1/profiles", { cursor });
      collected.push(...page.items.map(({ jobId, stationId, column }) => ({ jobId, stationId, column })));
      cursor = page.cursor;
      return collected.length >= JOBS;
    }, 360_000);
  }

  await Promise.all([killInTurn(), collect(), ...Array.from({ length: POSTERS }, postInTurn)]);

  expect(retries).toBeGreaterThan(0);
  expect(collected).toHaveLength(JOBS);
  expect(new Map(collected.map(({ jobId, stationId }) => [jobId, stationId]))).toEqual(accepted);
  expect(new Set(collected.map(({ column }) => JSON.stringify(column))).size).toBe(1);
  const metrics = (await until(() => clients[0].get("/metrics").expect(/raysonde_redis_up 1/))).text;
  expect(metrics.match(/^raysonde_jobs_finished_total.*/gm)).toEqual([
    `raysonde_jobs_finished_total{kind="retrieval",status="successful"} ${JOBS}`,
  ]);
  await withRedis(redis, async (own) => {
    expect(await own.keys("raysonde:job:*")).toHaveLength(JOBS);
    expect(await own.keys("raysonde:input:*")).toEqual([]);
    expect(await own.exists("raysonde:pending")).toBe(0);
  });
  console.log(`${kills.length} kills, ${retries} posts retried; no job lost or doubled.`);
});
