import { afterAll, beforeAll, expect, test } from "vitest";
import { clientOf } from "../support/client.js";
import { firstStore as old, startOnFirstStore } from "../support/first-store.js";
import { cleanUp } from "../support/service.js";
import { withRedis } from "../support/stack.js";

let redis;
let api;
beforeAll(async () => {
  const stack = await startOnFirstStore();
  [redis, api] = [stack.redis, clientOf(stack.server, old.key)];
});
afterAll(cleanUp);

test("jobs and priors of format 1 read as they did, and their keys still hold", async () => {
  const repeated = await api.post("/v1/retrievals").set("idempotency-key", "old").send(old.request).expect(202);
  expect(repeated.body.id).toBe(old.doneId);
  for (const [path, { jobId, ...answer }] of Object.entries(old.answers)) {
    // The queued retrieval is of the same time, and becomes the latest once it has run.
    if (jobId) expect((await api.list("/v1/profiles")).items[0]).toMatchObject(answer);
    else expect(await api.list(path)).toMatchObject(answer);
  }
  for (const format of ["csv", "netcdf", "covjson", "svg"]) {
    await api.get(`/v1/jobs/${old.doneId}/result`).query({ format }).expect(200);
  }
});

test("jobs queued in format 1 run, with their prior, and an old cursor finds them", async () => {
  const [retrieval, prior] = await Promise.all(old.queued.map(api.finished));
  expect(prior.status).toBe("successful");
  expect(retrieval.result.provenance.prior.digest).toBe(old.answers["/v1/priors/kept"].digest);
  const { items } = await api.list("/v1/profiles", { cursor: old.cursor });
  expect(items.map(({ jobId }) => jobId)).toEqual([retrieval.id]);
});

test("a record of a later format is refused, not misread", async () => {
  await withRedis(redis, (own) => own.hset(`raysonde:job:${old.doneId}`, "formatVersion", 99));
  await api.get(`/v1/jobs/${old.doneId}`).expect(503, /later Raysonde/);
});
