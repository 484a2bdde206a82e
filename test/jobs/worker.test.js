import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { clientOf, exampleBytes, gate, retrievalAt, UNRULY_TASKS } from "../support/client.js";
import { cleanUp, until } from "../support/service.js";
import { keysOf, startApi, startRedis, startStack, startWorker, withRedis } from "../support/stack.js";

const DEBUG = { RAYSONDE_LOG_LEVEL: "debug" };
const startCount = (worker, id) => worker.output().match(new RegExp(`${id}.*"job started"`, "g")).length;

describe("an unruly job", () => {
  let stack;
  let api;
  beforeAll(async () => {
    stack = await startStack(
      { ...DEBUG, RAYSONDE_JOB_MEMORY_MB: "400", RAYSONDE_LONG_JOB_TIMEOUT_S: "1" },
      UNRULY_TASKS,
    );
    api = clientOf(stack.api);
  });
  afterAll(cleanUp);

  test.each([
    ["heap", "memory-limit", /400 MB/],
    ["buffers", "memory-limit", /400 MB/],
    ["crash", "internal", /died 3 times/],
    ["bug", "internal", /fault of Raysonde/],
    ["nan", "internal", /fault of Raysonde/],
  ])("fails for %s with a reason, and the worker goes on", async (misdeed, type, detail) => {
    const [bad, good] = await Promise.all([api.run(retrievalAt(misdeed)), api.run(retrievalAt("good"))]);
    expect(bad).toMatchObject({ status: "failed", error: { type: `urn:raysonde:problem:${type}` } });
    expect(bad.error.detail).toMatch(detail);
    expect(bad.result).toBeUndefined();
    expect(startCount(stack.worker, bad.id)).toBe(1);
    expect(good.status).toBe("successful");
  });

  test("is stopped at its time limit", async () => {
    const { error } = await api.finished((await api.acceptLong(gate().station)).id);
    expect(error.detail).toMatch(/time limit of 1 s/);
  });

  test("holds up no ordinary retrieval if it is a large one", async () => {
    const { station, open } = gate();
    const large = retrievalAt(station);
    large.passes[0].observations = Array(10_000).fill(large.passes[0].observations).flat();
    const { items } = (
      await api
        .post("/v1/retrievals/batch")
        .send([large, retrievalAt("small")])
        .expect(202)
    ).body;
    await api.blocked(items[0].job.id);
    expect((await api.finished(items[1].job.id)).status).toBe("successful");
    expect((await api.job(items[0].job.id)).status).toBe("running");
    open();
  });

  test("is stopped when dismissed, and stays so", async () => {
    const { id } = await api.accept(retrievalAt(gate().station));
    await api.blocked(id);
    await api.get(`/v1/jobs/${id}/result`).expect(409);
    expect((await api.get(`/v1/jobs/${id}`).set("prefer", "wait=1").expect(200)).body.status).toBe("running");
    const waiting = api.finished(id);
    await api.delete(`/v1/jobs/${id}`).expect(200);
    expect((await waiting).status).toBe("dismissed");
    expect((await api.run(retrievalAt("next"))).status).toBe("successful");
    expect((await api.job(id)).status).toBe("dismissed");
  });
});

describe("a worker", () => {
  afterEach(cleanUp);

  test("runs retrievals beside a long job, whose lock outlasts its blocked thread", async () => {
    const stack = await startStack({ ...DEBUG, RAYSONDE_LOCK_S: "2" }, UNRULY_TASKS);
    const api = clientOf(stack.api);
    const { station, open } = gate();
    const { id } = await api.acceptLong(station);
    await api.blocked(id);
    expect((await api.run(retrievalAt("beside"))).status).toBe("successful");
    await api.get(`/v1/jobs/${id}`).set("prefer", "wait=4");
    open();
    expect((await api.finished(id)).error.status).toBe(422);
    expect(startCount(stack.worker, id)).toBe(1);
  });

  test("drains on SIGTERM, as the API does", async () => {
    const stack = await startStack({}, UNRULY_TASKS);
    const { station, open } = gate();
    const api = clientOf(stack.api);
    const waiting = api.post("/v1/retrievals").set("prefer", "wait=100").send(retrievalAt(station)).then();
    const { id } = await until(async () => (await api.list("/v1/jobs")).items[0]);
    await api.blocked(id);
    expect(await stack.api.stop()).toBe(0);
    expect(await waiting).toMatchObject({ status: 202, body: { id, status: "running" } });

    const stopped = stack.worker.stop();
    await stack.worker.printed(/draining/);
    open();
    expect(await stopped).toBe(0);
    const next = clientOf(await startApi(stack.env));
    expect((await until(() => next.job(id))).status).toBe("successful");
  });

  test("hands back a job that outlasts the drain", async () => {
    const stack = await startStack({ RAYSONDE_DRAIN_S: "0.2", RAYSONDE_LOCK_S: "1000" }, UNRULY_TASKS);
    const api = clientOf(stack.api);
    const { station, open } = gate();
    const { id } = await api.accept(retrievalAt(station));
    await api.blocked(id);
    expect(await stack.worker.stop()).toBe(0);
    open();
    await startWorker(stack.env, UNRULY_TASKS);
    expect((await api.finished(id)).status).toBe("successful");
  });

  test("that froze and lost its job cannot store a second result", async () => {
    const stack = await startStack({ RAYSONDE_LOCK_S: "1" }, UNRULY_TASKS);
    const api = clientOf(stack.api);
    const { station, open } = gate();
    const { id } = await api.accept(retrievalAt(station));
    await api.blocked(id);
    stack.worker.signal("SIGSTOP");
    open();
    await startWorker(stack.env);
    const first = await api.finished(id);
    stack.worker.signal("SIGCONT");
    await stack.worker.printed(/job had ended already|job dismissed/);
    expect(first.status).toBe("successful");
    expect(await api.job(id)).toEqual(first);
    expect((await api.list("/v1/profiles")).items).toHaveLength(1);
  });

  test("queues a job that was stored but never queued, and gives up one that outlived ten workers", async () => {
    const redis = await startRedis();
    const api = clientOf(await startApi({ REDIS_URL: redis.url }));
    const ascents = exampleBytes("ascents.jsonl");
    const put = async (bytes) => (await api.put("/v1/priors/p").send(bytes).expect(202)).body;
    const orphan = await until(() => put(ascents));
    await withRedis(redis, async (own) => own.del(await own.keys("raysonde:queue:*")));
    const later = await put(ascents.subarray(ascents.indexOf("\n")));
    const fatal = await api.accept(retrievalAt("fatal"));
    await withRedis(redis, (own) => own.hset(`raysonde:queue:retrieval:${fatal.id}`, "stc", 10));
    // A worker that found the orphan at once might run it first, so it is hidden until the later job has ended.
    await withRedis(redis, (own) => own.zrem("raysonde:open:short", orphan.id));
    await startWorker({ REDIS_URL: redis.url });
    await api.finished(later.id);
    await withRedis(redis, (own) => own.zadd("raysonde:open:short", 0, orphan.id));

    const jobs = await Promise.all([orphan, later, fatal].map(({ id }) => api.finished(id)));
    expect(jobs.map(({ status }) => status)).toEqual(["successful", "successful", "failed"]);
    expect(jobs[2].error.detail).toMatch(/10 workers/);
    // The orphan ended last, but the prior that was accepted later stays.
    expect(jobs[0].finishedAt > jobs[1].finishedAt).toBe(true);
    expect((await api.list("/v1/priors/p")).ascentCount).toBe(jobs[0].result.ascentCount - 1);
  });

  test("uses the prior that a job was accepted with, and frees it afterwards", async () => {
    const stack = await startStack({}, UNRULY_TASKS);
    const api = clientOf(stack.api);
    const lines = String(exampleBytes("ascents.jsonl")).trim().split("\n");
    const put = async (some) => (await api.putPrior("p", Buffer.from(some.join("\n")))).result.digest;
    const { station, open } = gate();
    await api.blocked((await api.accept(retrievalAt(station))).id);

    const request = retrievalAt("pinned", { options: { prior: "p" } });
    const pinned = [];
    for (const some of [lines, lines.slice(1)])
      pinned.push({ digest: await put(some), ...(await api.accept(request)) });
    await api.delete("/v1/priors/p").expect(204);
    await api.post("/v1/retrievals").send(request).expect(422);
    open();
    expect(pinned[0].digest).not.toBe(pinned[1].digest);
    for (const { id, digest } of pinned) expect((await api.finished(id)).result.provenance.prior.digest).toBe(digest);
    expect(await keysOf(stack.redis, "prior*")).toEqual([]);
  });

  test("takes a prior's season from another worker, and reads its ascents only for a new season", async () => {
    const stack = await startStack();
    const api = clientOf(stack.api);
    const { id } = await api.putPrior("p", exampleBytes("ascents.jsonl"));
    const [summer, winter] = ["06", "12"].map((month) =>
      retrievalAt("S", { time: `2020-${month}-25T12:00:00Z`, options: { prior: "p" } }),
    );
    const expected = [(await api.run(winter)).result, (await api.run(summer)).result];
    await stack.worker.stop();
    await startWorker(stack.env);
    const rename = (from, to) => withRedis(stack.redis, (own) => own.rename(from, to));
    await rename(`raysonde:prior-data:${id}`, "aside");
    expect((await api.run(summer)).result).toEqual(expected[1]);
    expect((await api.run(winter)).error.detail).toMatch(/no longer holds the prior/);
    await rename("aside", `raysonde:prior-data:${id}`);
    expect((await api.run(winter)).result).toEqual(expected[0]);
    expect(expected[0].profile).not.toEqual(expected[1].profile);
  });

  test("removes an expired job with all that points at it", async () => {
    const stack = await startStack({ RAYSONDE_RETENTION_DAYS: String(2 / 86_400) });
    const api = clientOf(stack.api);
    const { id } = (await api.post("/v1/retrievals").set("idempotency-key", "k").send(retrievalAt("brief")).expect(202))
      .body;
    await until(async () => (await api.get(`/v1/jobs/${id}`)).status === 404);
    const lasting = /^raysonde:(position|stats|workers:\w+|queue:\w+:(meta|id|events|marker|pc|stalled-check))$/;
    expect((await keysOf(stack.redis, "*")).filter((key) => !lasting.test(key))).toEqual([]);
    await api.get("/metrics").expect(/raysonde_jobs_finished_total\{kind="retrieval",status="successful"\} 1\n/);
  });
});
