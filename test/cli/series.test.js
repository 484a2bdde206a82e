import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { formatsOf, retrieveSeries } from "../../src/index.js";
import { clientOf, example, exampleBytes } from "../support/client.js";
import { CLI, cleanUp } from "../support/service.js";
import { startStack } from "../support/stack.js";

afterAll(cleanUp);

const request = example("series.json");
const expected = JSON.parse(JSON.stringify(retrieveSeries(request)));
const series = (args, input) => spawnSync(process.execPath, [CLI, "series", ...args], { input, encoding: "utf8" });

test("the command gives the library's result, from a file or a gzipped pipe", () => {
  expect(expected.windows.map(({ time }) => time.slice(11, 16))).toEqual(["09:00", "11:00", "13:00"]);
  expect(JSON.parse(series(["examples/series.json"]).stdout)).toEqual(expected);
  expect(JSON.parse(series([], gzipSync(exampleBytes("series.json"))).stdout)).toEqual(expected);
});

test("flags replace the file's values", () => {
  const { stdout } = series(["examples/series.json", "--window-s", "21600", "--station-id", "Roof", "-f", "text"]);
  expect(stdout).toMatch(/^Roof /);
  expect(stdout.match(/^2020-06-25 \d\d:\d\d/gm)).toEqual(["2020-06-25 09:00", "2020-06-25 15:00"]);
});

test.each([
  [["examples/esbjerg.json"], /esbjerg\.json: \/time/],
  [["examples/pass.csv"], /pass\.csv: Not valid JSON/],
  [["examples/series.json", "--window-s", "5"], /^raysonde: --window-s: Got 5/],
])("refuses %j in one line", (args, message) => {
  const { stdout, stderr, status } = series(args);
  expect([status, stdout, stderr.trim().split("\n")]).toEqual([1, "", [expect.stringMatching(message)]]);
});

test("the service gives the same result, in every format, and lists its windows", async () => {
  const api = clientOf((await startStack()).api);
  const { body: job } = await api.post("/v1/series").set("prefer", "wait=100").send(request).expect(200);
  expect(job).toMatchObject({ kind: "series", stationId: "ESBC", result: expected });
  for (const format of formatsOf("series")) await api.get(`/v1/jobs/${job.id}/result`).query({ format }).expect(200);
  const { items } = await api.list("/v1/profiles", { station: "ESBC" });
  expect(items.map(({ column }) => column)).toEqual(expected.windows.map(({ column }) => column));

  const untimed = structuredClone(request);
  delete untimed.passes[1].observations[2].time;
  const { body } = await api.post("/v1/series").send(untimed).expect(422);
  expect(body.errors[0].pointer).toBe("/passes/1/observations/2/time");
});
