import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { processRinex } from "../../dist/gnss/process.js";
import { check } from "../../dist/schemas/check.js";
import { StationPage, StationProfiles, StationUpdate } from "../../dist/schemas/station.js";
import { clientOf, example, exampleBytes } from "../support/client.js";
import { filesOf } from "../support/gnss/days.js";
import { piecesOf, readRecording, reversedInGroups } from "../support/gnss/pieces.js";
import { makeScene } from "../support/gnss/scene.js";
import { describeWithModelTools, era5 } from "../support/models.js";
import { cleanUp, raysonde, until } from "../support/service.js";
import { describeWithShared, sharedPath } from "../support/shared.js";
import { startStack, startWorker, withRedis } from "../support/stack.js";
import { differences, slicesOf } from "../support/station.js";

const KEYS = { ann: "a".repeat(32), bob: "b".repeat(32), cat: "c".repeat(32) };
let stack, ann, bob, cat;

beforeAll(async () => {
  const keys = Object.entries(KEYS).map((pair) => pair.join(":"));
  stack = await startStack({ RAYSONDE_API_KEYS: keys.join(), RAYSONDE_LOCK_S: "3" });
  [ann, bob, cat] = Object.values(KEYS).map((key) => clientOf(stack.api, key));
});
afterAll(cleanUp);

const pathOf = (id) => `/v1/stations/${encodeURIComponent(id)}`;
const attached = (request, files) =>
  files.reduce((form, { name, bytes }) => form.attach("files", bytes, name), request);
const accept = async (client, path, piece) => {
  const request = client.post(path);
  return (await (Array.isArray(piece) ? attached(request, piece) : request.send(piece)).expect(202)).body;
};
async function run(client, path, piece) {
  const job = await client.finished((await accept(client, path, piece)).id);
  expect(job.error).toBeUndefined();
  return job.result;
}
const post = (client, id, piece) => run(client, `${pathOf(id)}/observations`, piece);
const windowsOf = async (client, id, query) => (await client.list(`${pathOf(id)}/profiles`, query)).items;
const codesOf = ({ flags }) => flags.map(({ code }) => code);
const idle = (client) =>
  until(async () => {
    const open = await Promise.all(["accepted", "running"].map((status) => client.list("/v1/jobs", { status })));
    return open.every(({ items }) => items.length === 0);
  }, 200_000);

describe("stations over HTTP", () => {
  const [early, middle, late] = slicesOf(example("series.json"), 7200);

  it("keeps one profile a window, and lets a poller tell revisions from new windows", async () => {
    const id = "Ørum, «north»/1";
    const first = check(StationUpdate, await post(ann, id, early));
    const seen = await ann.list("/v1/profiles", { station: id });
    expect(seen.items.map(({ time, revision }) => [time, revision])).toEqual(
      first.windows.map(({ time }) => [time, 1]),
    );

    await post(ann, id, middle);
    const news = await ann.list("/v1/profiles", { station: id, cursor: seen.cursor });
    const isKnown = ({ time }) => seen.items.some((item) => item.time === time);
    expect(news.items.map(({ revision }) => revision)).toEqual(news.items.map((item) => (isKnown(item) ? 2 : 1)));
    expect(new Set(news.items.map(isKnown)).size).toBe(2);
    expect((await post(ann, id, early)).windows).toEqual([]);
    expect((await ann.list("/v1/profiles", { station: id, cursor: news.cursor })).items).toEqual([]);

    const { items } = check(StationProfiles, await ann.list(`${pathOf(id)}/profiles`));
    expect(items.map(({ time }) => time)).toEqual(
      (await ann.list("/v1/profiles", { station: id })).items.map((i) => i.time),
    );
    expect(items.map(({ station }) => station.id)).toEqual(items.map(() => id));
    expect(await windowsOf(ann, id, { from: items[1].start, to: items[2].start })).toEqual([items[1]]);
    expect(await ann.list(`${pathOf(id)}/profiles`, { order: "newest", limit: 1 })).toEqual({
      items: [items.at(-1)],
      more: true,
    });
    expect((await ann.list(`${pathOf(id)}/latest`)).time).toBe(items.at(-1).time);
    const [listed] = check(StationPage, await ann.list("/v1/stations")).items;
    expect(listed).toMatchObject({
      id,
      quiet: false,
      newest: { time: items.at(-1).time, grade: items.at(-1).quality.grade },
    });
    expect(listed.newest.ageS).toBeCloseTo((Date.now() - Date.parse(items.at(-1).time)) / 1000, -2);
  });

  it("writes a span of one station, or of all, in a weather service's formats", async () => {
    for (const id of ["AAAA", "BBBB"]) await post(bob, id, early);
    const text = async (path, query) =>
      String((await bob.get(path).query(query).responseType("blob").expect(200)).body);
    const sites = (file) => [...new Set(file.match(/^(AAAA|BBBB)/gm))];
    expect(sites(await text("/v1/stations/AAAA/profiles", { format: "cost716" }))).toEqual(["AAAA"]);
    expect(sites(await text("/v1/profiles", { format: "cost716" }))).toEqual(["AAAA", "BBBB"]);
    const [, second] = await windowsOf(bob, "AAAA");
    const rows = await text("/v1/stations/AAAA/profiles", { format: "csv-delays", from: second.start, to: second.end });
    expect(rows.trim().split("\n")).toHaveLength(1 + second.zenithDelay.time.length);
  });

  it("holds settings, solves again when they change, keeps owners apart, and forgets all on DELETE", async () => {
    await ann.put("/v1/stations/S").send({ windowS: 1000 }).expect(422);
    await ann
      .put("/v1/stations/S")
      .send({ prior: "none" })
      .expect(422, /no prior named/);
    await ann
      .post("/v1/stations/S/observations")
      .send({ ...early, passes: [{}] })
      .expect(422, /\/passes\/0/);
    await ann.get("/v1/stations/S").expect(404);
    await post(ann, "S", late);
    await bob.get("/v1/stations/S/profiles").expect(404);
    await bob.delete("/v1/stations/S").expect(404);

    await ann.putPrior("own", exampleBytes("ascents.jsonl"));
    const settings = { windowS: 7200, prior: "own" };
    expect((await ann.put("/v1/stations/S").send(settings).expect(200)).body.settings).toEqual(settings);
    await idle(ann);
    const windows = await windowsOf(ann, "S");
    expect(windows.map(({ time, provenance }) => [time, provenance.prior.name])).toEqual([
      ["2020-06-25T13:00:00Z", "own"],
    ]);

    await ann.delete("/v1/stations/S").expect(204);
    await ann.get("/v1/stations/S").expect(404);
    expect((await ann.list("/v1/profiles", { station: "S" })).items).toEqual([]);
    expect(await withRedis(stack.redis, (redis) => redis.keys("*station*:S"))).toEqual([]);
  });

  it("counts a station as quiet when its pieces stop, and can prune its windows", async () => {
    const quietCount = async () => Number(/^raysonde_stations_quiet (\d+)/m.exec((await ann.get("/metrics")).text)[1]);
    await post(ann, "Q", early);
    expect(await quietCount()).toBe(0);
    await ann.put("/v1/stations/Q").send({ quietAfterS: 1 }).expect(200);
    await until(async () => (await quietCount()) === 1 && (await ann.list("/v1/stations/Q")).quiet);
    await idle(ann);
    expect(await raysonde(["prune", "--station", "Q"], stack.env).exited).toBe(0);
    expect(await windowsOf(ann, "Q")).toEqual([]);
    await ann.delete("/v1/stations/Q").expect(204);
    expect(await quietCount()).toBe(0);
  });

  it("solves the pieces that came at once and before their orbits, when the owner stores those", async () => {
    const scene = makeScene({ hours: 7 });
    const { observations, orbits, clocks, antennas } = scene.files;
    await run(ann, "/v1/products", [orbits]);
    await Promise.all(piecesOf(scene, 3600).map((piece) => post(bob, "W", [piece])));
    expect(codesOf(await bob.list("/v1/stations/W"))).toEqual(
      expect.arrayContaining(["awaitingProducts", "hoursWaiting"]),
    );
    await run(bob, "/v1/products", [orbits, clocks, antennas]);
    await until(async () => (await windowsOf(bob, "W")).length === 7);
    const whole = processRinex([observations, orbits, clocks, antennas], { windowS: 3600 }).windows;
    expect(differences(await windowsOf(bob, "W"), whole).delayMm).toBeLessThan(0.2);
    expect(codesOf(await bob.list("/v1/stations/W"))).not.toContain("hoursWaiting");
  });
});

describeWithModelTools("a station with a stored weather model", () => {
  it("revises its open windows when the model comes, from RINEX and from JSON alike", async () => {
    const { observations, orbits, clocks, antennas } = makeScene({ hours: 1 }).files;
    await post(ann, "R", [observations, orbits, clocks, antennas]);
    await run(ann, "/v1/products", [orbits, clocks, antennas]);
    const [{ station, zenithDelay }] = await windowsOf(ann, "R");
    const zenithDelays = zenithDelay.time.map((time, i) => ({ time, totalM: zenithDelay.totalM[i], sigmaM: 0.005 }));
    await post(ann, "J", { station, passes: [], zenithDelays });
    const sigmasMm = () =>
      Promise.all(["R", "J"].map(async (id) => (await windowsOf(ann, id))[0].column.precipitableWaterSigmaMm));
    expect(Math.min(...(await sigmasMm()))).toBeGreaterThan(2);
    await run(ann, "/v1/products", [era5()]);
    await until(async () => Math.max(...(await sigmasMm())) < 1.5);
  });
});

describeWithShared("Esbjerg, live", () => {
  let files, hourly;
  const named = (pattern) => files.filter(({ name }) => pattern.test(name));
  beforeAll(() => {
    files = filesOf(sharedPath("data/gnss"), "ESBC");
    hourly = piecesOf(readRecording(readFileSync(named(/crx/)[0].name)), 3600);
  });

  it("needs only the receiver's own files, and revises its windows when final products come", async () => {
    await post(cat, "OWN", named(/MN/));
    for (const piece of hourly.slice(0, 2)) await post(cat, "OWN", [piece]);
    const grades = async () => (await windowsOf(cat, "OWN")).map(({ productGrade }) => productGrade).join();
    expect(await grades()).toBe("broadcast,broadcast");
    await run(cat, "/v1/products", named(/SP3|CLK|atx/));
    await until(async () => (await grades()) === "final,final");
  });

  it("ends within 4 mm and 2 N-units of the day at once, shuffled and with a worker killed", async () => {
    await run(cat, "/v1/products", named(/SP3|CLK|atx/));
    const jobs = [];
    for (const piece of reversedInGroups(hourly, 3))
      jobs.push(await accept(cat, "/v1/stations/ESBC/observations", [piece]));
    await cat.finished(jobs[7].id);
    await until(async () => (await cat.list("/v1/jobs", { status: "running" })).items.length > 0);
    await stack.worker.stop("SIGKILL");
    await Promise.all([startWorker(stack.env), startWorker(stack.env)]);
    await idle(cat);
    for (const { id } of jobs) expect((await cat.job(id)).status).toBe("successful");

    const day = processRinex(files, { windowS: 3600 }).windows;
    const windows = await windowsOf(cat, "ESBC");
    expect(windows.map(({ time }) => time)).toEqual(day.map(({ time }) => time));
    const { delayMm, refractivity } = differences(windows, day);
    expect(delayMm).toBeLessThan(4);
    expect(refractivity).toBeLessThan(2);
    expect((await cat.list("/v1/stations/ESBC")).stateBytes).toBeLessThan(300_000);
  }, 400_000);
});
