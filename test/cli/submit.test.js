import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { clientOf, exampleBytes, retrievalAt } from "../support/client.js";
import { madeUpGnssFiles } from "../support/gnss/scene.js";
import { cleanUp, raysonde, temporaryFolder, until } from "../support/service.js";
import { freePort, startApi, startStack } from "../support/stack.js";

const KEY = "0123456789abcdef";
let stack;
beforeAll(async () => {
  stack = await startStack({ RAYSONDE_API_KEYS: KEY });
});
afterAll(cleanUp);

/** Writes the files into a new folder and submits them from there. */
async function submit(files, args = [], env = {}) {
  const cwd = temporaryFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const settings = { RAYSONDE_URL: stack.api.url, RAYSONDE_API_KEY: KEY, ...env };
  const run = raysonde(["submit", "-o", "out", ...args, ...Object.keys(files)], settings, { cwd });
  const code = await run.exited;
  const written = readdirSync(join(cwd, "out")).map((name) => [name, readFileSync(join(cwd, "out", name), "utf8")]);
  return { code, output: run.output(), written: Object.fromEntries(written) };
}
const text = (...args) => JSON.stringify(retrievalAt(...args));
const jobCount = async (station) => (await clientOf(stack.api, KEY).list("/v1/jobs", { station })).items.length;

test("writes a result for each request, and a second run makes no new job", async () => {
  const files = { "a.json": `\uFEFF${text("a")}`, "b.jsonl.gz": gzipSync(`${text("b1")}\r\n${text("b2")}\r\n`) };
  const first = await submit(files);
  expect(first.code).toBe(0);
  const stations = Object.entries(first.written).map(([name, result]) => [name, JSON.parse(result).station.id]);
  expect(Object.fromEntries(stations)).toEqual({
    "a.result.json": "a",
    "b.1.result.json": "b1",
    "b.2.result.json": "b2",
  });

  const second = await submit(files, ["--format", "csv"]);
  expect(second.output).toMatch(/a\.result\.csv \(submitted /);
  expect(second.written["b.2.result.csv"]).toContain("b2");
  expect(await jobCount("a")).toBe(1);
  await submit(files, ["--again"]);
  expect(await jobCount("a")).toBe(2);
});

test("sends a series to its route, with the flags in place of its own values", async () => {
  const args = ["--window-s", "21600", "--station-id", "Roof", "--options", '{"outputHeightsM":[0,500]}'];
  const files = { "day.json": exampleBytes("series.json") };
  const { code, written } = await submit(files, args);
  const { station, windows } = JSON.parse(written["day.result.json"]);
  expect([code, station.id, windows.length, windows[0].profile.heightM]).toEqual([0, "Roof", 2, [0, 500]]);
  const cost = await submit(files, [...args, "--format", "cost716", "--centre", "nga1"]);
  expect(cost.written["day.result.cost"]).toMatch(/^ROOF .*^NGA1 /ms);
  expect(await jobCount("Roof")).toBe(1);
  expect(await submit(files, ["--prior", "absent"])).toMatchObject({
    code: 2,
    output: expect.stringMatching(/absent/),
  });
  expect(await submit(files, ["--systems", "gps"])).toMatchObject({
    code: 1,
    output: expect.stringMatching(/Add --rinex/),
  });
});

test("adds the surface values of a table to a series, and those of flags to a retrieval", async () => {
  const table = join(temporaryFolder(), "weather.csv");
  writeFileSync(table, "time,pressure (hPa)\n2020-06-25T08:00Z,1018\n2020-06-25T09:00Z,1018\n2020-06-25T10:00Z,1018\n");
  const { written } = await submit({ "day.json": exampleBytes("series.json") }, ["--surface", table, "--again"]);
  const pressureOf = ({ surface }) => surface.pressureHpa;
  expect(pressureOf(JSON.parse(written["day.result.json"]).windows[0])).toEqual({
    value: expect.closeTo(1018, 0),
    source: "measured",
  });
  const one = await submit({ "a.json": exampleBytes("esbjerg.json") }, ["--pressure-hpa", "1017"]);
  expect(pressureOf(JSON.parse(one.written["a.result.json"]))).toEqual({ value: 1017, source: "measured" });
});

test("passes the options of a RINEX run on, and other options make another job", async () => {
  const files = Object.fromEntries(madeUpGnssFiles().map(({ name, bytes }) => [name, Buffer.from(bytes)]));
  for (const [windowS, count] of [
    ["3600", 2],
    ["1800", 4],
  ]) {
    const { written } = await submit(files, [
      "--rinex",
      "--window-s",
      windowS,
      "--station-id",
      "Mast",
      "--method",
      "tikhonov",
    ]);
    const { station, windows } = JSON.parse(written["demo.rnx.result.json"]);
    expect([station.id, windows.length, windows[0].provenance.method]).toEqual(["Mast", count, "tikhonov"]);
  }
});

test("a bad request gives 2 and its cause, and spares the rest", async () => {
  const { code, output, written } = await submit({
    "bad.json": text("S", { time: 1 }),
    "cut.json": "{",
    "good.json": text("S"),
  });
  expect(code).toBe(2);
  expect(output).toMatch(/^raysonde: bad\.json: \/time: Got 1/m);
  expect(output).toMatch(/^raysonde: cut\.json: Not valid JSON/m);
  expect(Object.keys(written)).toEqual(["good.result.json"]);
});

test("a failed job gives 2, a rejected profile 3, and a wrong key 1", async () => {
  expect(await submit({ "a.rnx": "junk" }, ["--rinex"])).toMatchObject({
    code: 2,
    output: expect.stringMatching(/Job .* failed/),
  });
  const noisy = retrievalAt("noisy");
  for (const [i, observation] of noisy.passes[0].observations.entries()) observation.excessPathM += i % 2 ? 2 : -2;
  expect(await submit({ "n.json": JSON.stringify(noisy) })).toMatchObject({
    code: 3,
    written: { "n.result.json": expect.any(String) },
  });
  expect((await submit({ "a.json": text("S") }, [], { RAYSONDE_API_KEY: "wrong" })).code).toBe(1);
});

test("a RINEX job with a failed window says so, and gives 3", async () => {
  const files = Object.fromEntries(madeUpGnssFiles().map(({ name, bytes }) => [name, Buffer.from(bytes)]));
  const whole = await submit(files, ["--rinex"]);
  expect(whole.code).toBe(0);
  const [name, bytes] = Object.entries(files).find(([, content]) => content.includes("OBSERVATION DATA"));
  // The first ten minutes again a day later, where there are no orbits.
  const text = bytes.toString("latin1");
  const later = text.slice(0, text.indexOf("> 2024 06 01 12 1")).replaceAll("> 2024 06 01 12", "> 2024 06 02 12");
  const { code, output } = await submit({ ...files, [`later-${name}`]: later }, ["--rinex"]);
  expect([code, output]).toEqual([3, expect.stringMatching(/Windows: .* FAILED/)]);
});

test("gives 75 when its time is up, and otherwise retries through an outage", async () => {
  const port = String(await freePort());
  const env = { RAYSONDE_URL: `http://127.0.0.1:${port}` };
  const absent = await submit({ "a.json": text("late") }, ["--timeout", "1"], env);
  expect(absent).toMatchObject({ code: 75, output: expect.stringContaining("ECONNREFUSED") });

  const patient = submit({ "a.json": text("late") }, [], env);
  const cutOff = await startApi({ ...stack.env, PORT: port, REDIS_URL: `redis://127.0.0.1:${await freePort()}` });
  await until(() =>
    clientOf(cutOff, KEY)
      .get("/metrics")
      .expect(/route="\/v1\/retrievals",status="503"/),
  );
  await cutOff.stop();
  await startApi({ ...stack.env, PORT: port });
  expect((await patient).code).toBe(0);
  expect(await jobCount("late")).toBe(1);
});
