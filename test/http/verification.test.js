import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { hasEcCodes } from "../../src/formats/eccodes.js";
import { check } from "../../src/schemas/check.js";
import { Job } from "../../src/schemas/job.js";
import { clientOf, exampleBytes, retrievalAt } from "../support/client.js";
import { CLI, cleanUp, ROOT, temporaryFolder } from "../support/service.js";
import { CSV_HEADER, lines } from "../support/sounding-files.js";
import { bufr } from "../support/sounding-makers.js";
import { startStack } from "../support/stack.js";

const SONDES = exampleBytes("ascents.jsonl");
const TIMES = ["2020-06-01T11:30:00Z", "2020-06-03T12:00:00Z", "2020-06-04T00:00:00Z"];

let api;
let jobs;
beforeAll(async () => {
  api = clientOf((await startStack()).api);
  const station = { id: "near", latitudeDeg: 55.2, longitudeDeg: 10, altitudeM: 187 };
  jobs = [];
  for (const time of TIMES) jobs.push(await api.run(retrievalAt("near", { station, time })));
});
afterAll(cleanUp);

async function post(path, options, bytes = SONDES, status = 200) {
  const form = api.post(path).set("prefer", "wait=100").field("options", JSON.stringify(options));
  return (await form.attach("files", bytes, "sondes.txt").expect(status)).body;
}

test("a station's stored profiles give what the command gives for the same results", async () => {
  const job = check(Job, await post("/v1/verifications", { stationId: "near" }));
  expect(job.result.matches.map(({ time, offsetS }) => [time, offsetS])).toEqual([
    [TIMES[0], 1800],
    [TIMES[1], 0],
  ]);

  const folder = temporaryFolder();
  for (const { id, result } of jobs) writeFileSync(join(folder, `${id}.json`), JSON.stringify(result));
  const run = (...more) =>
    spawnSync(process.execPath, [CLI, "verify", folder, "--sondes", "examples/ascents.jsonl", ...more], {
      cwd: ROOT,
      encoding: "utf8",
    });
  const { stdout, stderr } = run();
  expect(JSON.parse(stdout)).toMatchObject({ estimates: job.result.estimates, matches: job.result.matches });
  expect(stderr).toMatch(/largely chance/);
  const rms = job.result.estimates.retrieval.precipitableWaterMm.rms.toFixed(2);
  expect(run("--format", "text").stdout).toMatch(new RegExp(`Precipitable water.*\\n.*\\nRetrieval +\\S+ +${rms} `));

  const csv = join(temporaryFolder(), "check.csv");
  run("--output", csv);
  expect((await api.get(`/v1/jobs/${job.id}/result?format=csv`).expect(200)).text).toBe(readFileSync(csv, "utf8"));
});

test("a job's result is checked, and a wrong request is told why", async () => {
  expect((await post("/v1/verifications", { jobId: jobs[1].id })).result.matches).toMatchObject([{ time: TIMES[1] }]);
  const failure = async (options) => (await post("/v1/verifications", options)).error.detail;
  expect(await failure({ jobId: jobs[2].id })).toMatch(/No profile lies within 5400 s/);
  expect(await failure({ jobId: "unknown" })).toMatch(/No successful job/);
  expect(await failure({ stationId: "other" })).toMatch(/no stored profile/);
  expect((await post("/v1/verifications", {}, SONDES, 422)).detail).toMatch(/either jobId or stationId/);
});

test("sondes to draw come nearest first, thinned, and with every altitude", async () => {
  const { result } = check(Job, await post("/v1/soundings", { time: TIMES[1] }));
  expect([result.ascentCount, result.ascents[0].time]).toEqual([24, TIMES[1]]);

  const rows = Array.from({ length: 3000 }, (_, i) => `${1000 - i / 5},${i ? "" : 100},0,-60`);
  const [{ altitudeM, pressureHpa }] = (await post("/v1/soundings", {}, Buffer.from(lines(CSV_HEADER, rows)))).result
    .ascents;
  expect(altitudeM).toHaveLength(375);
  // Dry air at 0 °C has a scale height of 7995 geopotential metres.
  expect(altitudeM[200] / (100 + 7995 * Math.log(1000 / pressureHpa[200]))).toBeCloseTo(1, 2);
});

test.skipIf(!hasEcCodes())("a sandbox reads a sonde in BUFR (needs ecCodes)", async () => {
  const { result } = await post("/v1/soundings", {}, bufr());
  expect(result.ascents).toMatchObject([{ station: "03999", time: "2024-06-01T11:15:30Z" }]);
});
