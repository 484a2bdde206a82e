import { afterAll, beforeAll, expect, test } from "vitest";
import { check } from "../../src/schemas/check.js";
import { Job } from "../../src/schemas/job.js";
import { JobPage, ProfilePage } from "../../src/schemas/listing.js";
import { clientOf, exampleBytes, gate, retrievalAt, UNRULY_TASKS } from "../support/client.js";
import { cleanUp, until } from "../support/service.js";
import { startApi, startRedis, startStack, startWorker } from "../support/stack.js";

let stack;
let api;
beforeAll(async () => {
  stack = await startStack({}, UNRULY_TASKS);
  api = clientOf(stack.api);
});
afterAll(cleanUp);

const at = (hour) => `2020-06-25T${hour}:00:00Z`;
const ids = ({ items }) => items.map(({ id, jobId }) => id ?? jobId);

/** A poller: each call gives the ids that are new since the last. */
function poller(client, path, query) {
  let cursor;
  return async () => {
    const found = [];
    for (let more = true; more; ) {
      const page = await client.list(path, { ...query, cursor });
      found.push(...ids(page));
      ({ cursor, more } = page);
    }
    return found;
  };
}

test("a poller sees each job once, though they finish out of order", async () => {
  const polls = [poller(api, "/v1/profiles", { limit: 1 }), poller(api, "/v1/jobs", { status: "finished", limit: 1 })];
  const pollBoth = () => Promise.all(polls.map((poll) => poll()));
  expect(await pollBoth()).toEqual([[], []]);

  // The first worker is held in the first job; a second worker overtakes it.
  const { station, open } = gate();
  const slow = await api.accept(retrievalAt(station));
  await api.blocked(slow.id);
  stack.worker.signal("SIGTERM");
  await stack.worker.printed(/draining/);
  await startWorker(stack.env, UNRULY_TASKS);
  const quick = [(await api.run(retrievalAt("quick"))).id, (await api.run(retrievalAt("quick"))).id];
  expect(await pollBoth()).toEqual([quick, quick]);
  expect(ids(await api.list("/v1/jobs", { status: "running" }))).toEqual([slow.id]);

  await api.delete(`/v1/jobs/${quick[1]}`).expect(204); // the cursor outlives the entry that it points at
  open();
  await api.finished(slow.id);
  expect(await pollBoth()).toEqual([[slow.id], [slow.id]]);
  expect(await pollBoth()).toEqual([[], []]);
  expect(ids(await api.list("/v1/jobs"))).toEqual([slow.id, quick[0]]);
});

test("lists narrow by station, time, kind and status, in either order", async () => {
  const station = "A:b/é *";
  const jobs = {};
  for (const hour of [12, 10, 11]) jobs[hour] = await api.run(retrievalAt(station, { time: at(hour) }));
  await api.run(retrievalAt("A"));
  const failed = await api.run(retrievalAt("bug"));
  const hours = (...list) => list.map((hour) => jobs[hour].id);

  for (const [path, schema] of [
    ["/v1/jobs", JobPage],
    ["/v1/profiles", ProfilePage],
  ]) {
    const found = async (query) => ids(check(schema, await api.list(path, { station, ...query })));
    expect(await found({})).toEqual(hours(12, 10, 11));
    expect(await found({ from: at(10), to: at(12) })).toEqual(hours(10, 11));
    expect(await found({ from: "2020-06-25T14:00:00+03:00" })).toEqual(hours(12, 11));
    expect(await found({ kind: "rinex" })).toEqual([]);
    expect(await found({ since: failed.createdAt })).toEqual([]);
    expect(await found({ since: jobs[10].createdAt })).toEqual(hours(10, 11));
    expect(await poller(api, path, { station, order: "newest", limit: 2 })()).toEqual(hours(11, 10, 12));
  }
  expect(ids(await api.list("/v1/jobs", { status: "failed" }))).toEqual([failed.id]);
  expect(ids(await api.list("/v1/jobs", { status: "accepted" }))).toEqual([]);
  expect(ids(await api.list("/v1/jobs", { status: "accepted", order: "newest" }))).toEqual([]);
  expect(ids(await api.list("/v1/profiles", { station: "bug" }))).toEqual([]);
});

test("a query that would mislead is refused", async () => {
  const { cursor } = await api.list("/v1/jobs");
  for (const query of [
    { cursor },
    { cursor: "x" },
    { limit: 0 },
    { limit: "1e2" },
    { from: "yesterday" },
    { staton: "A" },
  ]) {
    const { body } = await api.get("/v1/profiles").query(query).expect(400);
    expect(body.errors[0].pointer).toBe(`/${Object.keys(query)[0]}`);
  }
});

test("the latest profile goes by observation time, and passes over a rejected or future one", async () => {
  const latest = async () => (await api.get(`/v1/stations/${encodeURIComponent("L/1")}/latest`).expect(200)).body;
  const noon = await api.run(retrievalAt("L/1", { time: at(12) }));
  await api.run(retrievalAt("L/1", { time: at(11) }));
  await api.run(retrievalAt("L/1", { time: "9020-06-02T00:00:00Z" }));
  const noisy = retrievalAt("L/1", { time: at(13) });
  for (const [i, observation] of noisy.passes[0].observations.entries()) observation.excessPathM += i % 2 ? 2 : -2;
  expect((await api.run(noisy)).grade).toBe("rejected");
  expect(await latest()).toMatchObject({ jobId: noon.id, profile: noon.result.profile });

  const again = await api.run(retrievalAt("L/1", { time: at(12) }));
  expect((await latest()).jobId).toBe(again.id);
  await api.delete(`/v1/jobs/${again.id}`).expect(204);
  expect((await latest()).jobId).toBe(noon.id);
});

test("a RINEX job gives a profile for each window, once it knows its station", async () => {
  const poll = poller(api, "/v1/jobs", { station: "DEMO" });
  const form = api.post("/v1/rinex").set("prefer", "wait=100").field("options", '{"windowS":3600}');
  for (const name of ["demo.sp3.gz", "demo.rnx.gz"]) form.attach("files", exampleBytes(`rinex/${name}`), name);
  const { id, result } = check(Job, (await form.expect(200)).body);
  const times = result.windows.map(({ time }) => time);
  expect(times).toHaveLength(2);
  expect(await poll()).toEqual([id]);

  const windows = async (query) =>
    check(ProfilePage, await api.list("/v1/profiles", { station: "DEMO", ...query })).items.map(({ window }) => window);
  expect(await windows({ limit: 1 })).toEqual([0, 1]);
  expect(await windows({ from: times[1] })).toEqual([1]);
  expect(await windows({ to: times[1] })).toEqual([0]);
  const latest = await api.list("/v1/stations/DEMO/latest");
  expect(latest).toMatchObject({ jobId: id, window: 1, column: result.windows[1].column });
});

test("a page of large profiles ends early, and the next goes on from there", async () => {
  const outputHeightsM = Array.from({ length: 2000 }, (_, i) => 7.77 * i);
  const batch = Array(60).fill(retrievalAt("large", { options: { outputHeightsM } }));
  const { items } = (await api.post("/v1/retrievals/batch").send(batch).expect(202)).body;
  for (const { job } of items) await api.get(`/v1/jobs/${job.id}`).set("prefer", "wait=100").responseType("blob");
  const first = await api.list("/v1/profiles", { station: "large" });
  const pages = [first];
  while (pages.at(-1).more)
    pages.push(await api.list("/v1/profiles", { station: "large", cursor: pages.at(-1).cursor }));
  expect(first.more).toBe(true);
  expect(pages.flatMap(ids).sort()).toEqual(items.map(({ job }) => job.id).sort());
});

test("a rare match is found behind more jobs than one request scans", async () => {
  const idle = clientOf(await startApi({ REDIS_URL: (await startRedis()).url }));
  await until(() => idle.list("/v1/jobs"));
  const batch = Array(1000).fill(retrievalAt("many", { time: at(10) }));
  for (let i = 0; i < 5; i++)
    await idle
      .post("/v1/retrievals/batch")
      .send(batch)
      .expect(202, /"acceptedCount":1000/);
  const { id } = await idle.accept(retrievalAt("rare", { time: at(20) }));
  expect(await idle.list("/v1/jobs", { from: at(19) })).toMatchObject({ items: [], more: true });
  expect(await poller(idle, "/v1/jobs", { from: at(19) })()).toEqual([id]);
});
