// What one new hour of a live station costs, through a real service, beside RTKLIB's time for the whole day.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { mean, median } from "../dist/inversion/statistics.js";
import { clientOf } from "../test/support/client.js";
import { filesOf } from "../test/support/gnss/days.js";
import { piecesOf, readRecording } from "../test/support/gnss/pieces.js";
import { cleanUp, temporaryFolder } from "../test/support/service.js";
import { childrenOf, startStack, withRedis } from "../test/support/stack.js";
import { cpuMs, row } from "./load.js";
import { rtklibDay } from "./rtklib.js";

/** Until then the tail is still growing, and the code is not yet compiled. */
const WARM_FROM_HOUR = 12;
const STATION_COUNT = 20_000;

const cpuS = (...args) => cpuMs(...args) / 1000;
const kB = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;

async function post(client, path, files) {
  const form = files.reduce((request, { name, bytes }) => request.attach("files", bytes, name), client.post(path));
  const { body } = await form.set("prefer", "wait=120").expect(200);
  if (body.status !== "successful") throw new Error(`A job failed: ${body.error.detail}`);
  return body;
}

function runRtklib({ command, check }) {
  const [startMs, startCpuS] = [performance.now(), cpuS(process.pid, true)];
  spawnSync(...command, { stdio: "ignore" });
  check();
  return { wallS: (performance.now() - startMs) / 1000, cpuS: cpuS(process.pid, true) - startCpuS };
}

async function storedBytes(redis, pattern) {
  const keys = await redis.keys(pattern);
  const sizes = await Promise.all(keys.map((key) => redis.memory("USAGE", key)));
  return sizes.reduce((sum, bytes) => sum + bytes, 0);
}

async function measure(gnssDir) {
  const files = filesOf(gnssDir, "ESBC");
  const rtklib = rtklibDay(gnssDir, temporaryFolder());
  const recording = readRecording(files.find(({ name }) => /crx/.test(name)).bytes);
  const hourly = piecesOf(recording, 3600).map(({ name, bytes }) => ({ name, bytes: gzipSync(bytes) }));
  const { api, worker, redis } = await startStack();
  const client = clientOf(api);
  await post(
    client,
    "/v1/products",
    files.filter(({ name }) => /SP3|CLK|atx/.test(name)),
  );

  const pids = () => [api.pid, redis.pid, worker.pid, ...childrenOf(worker.pid)];
  async function timed(id, piece) {
    const before = new Map(pids().map((pid) => [pid, cpuS(pid)]));
    const startMs = performance.now();
    await post(client, `/v1/stations/${id}/observations`, [piece]);
    const wallS = (performance.now() - startMs) / 1000;
    const usedS = pids().reduce((sum, pid) => sum + cpuS(pid) - (before.get(pid) ?? 0), 0);
    return { wallS, cpuS: usedS, stateBytes: (await client.list(`/v1/stations/${id}`)).stateBytes };
  }
  await client
    .put("/v1/stations/GPS")
    .send({ systems: ["gps"] })
    .expect(200);
  const [hours, gpsHours, references] = [[], [], []];
  for (const [hour, piece] of hourly.entries()) {
    hours.push(await timed("ESBC", piece));
    gpsHours.push(await timed("GPS", piece));
    if (rtklib && hour >= WARM_FROM_HOUR && hour % 4 === 3) references.push(runRtklib(rtklib));
  }
  await client.delete("/v1/stations/GPS").expect(204);

  const middle = (runs, key) => median(runs.map((run) => run[key]));
  const warm = hours.slice(WARM_FROM_HOUR);
  function timeRow(name, runs) {
    const share = (key) => (middle(runs, key) / middle(references, key)).toFixed(3);
    const shares = rtklib ? `  ${share("wallS")}×, of CPU ${share("cpuS")}×` : "";
    row(name, `${middle(runs, "wallS").toFixed(2)} s`, `${middle(runs, "cpuS").toFixed(2)} s of CPU${shares}`);
  }
  if (rtklib) timeRow("rnx2rtkp: the day, GPS, positioning only", references);
  timeRow("One new hour, post to answer (target at most 0.167×)", warm);
  timeRow("The same from GPS alone", gpsHours.slice(WARM_FROM_HOUR));
  timeRow("The first hour of a new process", hours.slice(0, 1));
  row("Uploaded for an hour, gzipped", kB(mean(hourly.map(({ bytes }) => bytes.length))));
  row("Largest state (target under 300 kB)", kB(Math.max(...hours.map(({ stateBytes }) => stateBytes))));
  const [stateBytes, windowBytes, jobBytes] = await withRedis(redis, async (store) => {
    const [windows, all] = [await storedBytes(store, "*:window:*"), await storedBytes(store, "*:job:*")];
    const jobs = all + (await storedBytes(store, "*:result:*")) - windows;
    return [await storedBytes(store, "*:station*:ESBC"), windows / hours.length, jobs / (2 * hours.length + 1)];
  });
  row("In Redis: the station, a window, a job", [stateBytes, windowBytes, jobBytes].map(kB).join(", "));
  const [cores, dayBytes] = [
    (STATION_COUNT * middle(warm, "cpuS")) / 3600,
    24 * STATION_COUNT * (windowBytes + jobBytes),
  ];
  const gB = (bytes) => `${(bytes / 1e9).toFixed(1)} GB`;
  row(
    "20,000 hourly stations",
    `${cores.toFixed(1)} cores; ${gB(STATION_COUNT * stateBytes)}, and ${gB(dayBytes)} a day`,
  );
}

export async function run() {
  if (!process.env.RAYSONDE_SHARED_DIR) return console.log("Skipped: RAYSONDE_SHARED_DIR is not set.");
  try {
    await measure(join(process.env.RAYSONDE_SHARED_DIR, "data/gnss"));
  } finally {
    await cleanUp();
  }
}
