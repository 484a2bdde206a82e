import { afterAll, beforeAll, expect, test } from "vitest";
import { unpackRequest } from "../../src/jobs/store/input.js";
import { clientOf } from "../support/client.js";
import { firstStore as old, openStore, startOnStore, storeFixture } from "../support/old-stores.js";
import { cleanUp, until } from "../support/service.js";
import { withRedis } from "../support/stack.js";

let redis;
let api;
beforeAll(async () => {
  const stack = await startOnStore(old);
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

test("uploads queued in format 1 run, and the keys of an upload and of a batch still hold", async () => {
  const stored = storeFixture("store-v1-uploads");
  const api = clientOf((await startOnStore(stored)).server);
  for (const [path, answer] of Object.entries(stored.answers)) expect(await api.list(path)).toEqual(answer);
  for (const id of Object.values(stored.queued)) expect((await api.finished(id)).status).toBe("successful");
  expect((await api.list("/v1/priors", { limit: 5 })).items.map(({ name }) => name)).toEqual(["kept", "second"]);

  const [, , packed] = stored.commands.find(([, key]) => key === `raysonde:input:${stored.queued.rinex}`);
  const { request, files } = unpackRequest(Buffer.from(packed, "latin1"));
  const again = (some) => {
    const form = api.post("/v1/rinex").set("idempotency-key", "upload");
    for (const { name, bytes } of some) form.attach("files", bytes, name);
    return form.field("options", JSON.stringify(request.options));
  };
  expect((await again(files).expect(202)).body.id).toBe(stored.queued.rinex);
  await again(files.slice(1)).expect(422, /key-reused/);
  const batch = api.post("/v1/retrievals/batch").set("idempotency-key", "batch").type("json").send(stored.batchBody);
  expect((await batch.expect(202)).body.items[0].job.id).toBe(stored.batchJobId);
});

test("a store of format 2 reads as it did; its queued jobs run with its products, and its station goes on", async () => {
  const stored = storeFixture("store-v2");
  const { server, work } = await openStore(stored);
  const api = clientOf(server, stored.key);
  await until(() => api.list("/v1/jobs"));
  for (const [path, answer] of Object.entries(stored.answers)) expect(await api.list(path)).toMatchObject(answer);
  await work();
  for (const id of stored.queued) expect((await api.finished(id)).status).toBe("successful");

  const before = stored.answers["/v1/stations/DEMO/profiles"].items;
  const { items } = await api.list("/v1/stations/DEMO/profiles");
  expect([before.length, items.length]).toEqual([2, 4]);
  // The second hour revises the first only if the station remembered it.
  expect(items[1]).toMatchObject({ time: before[1].time, revision: 2, provenance: { prior: { name: "kept" } } });
});
