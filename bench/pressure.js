// What crowds and large bodies cost an API, its Redis and its other clients. Needs Linux's /proc.
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { example, UNRULY_TASKS } from "../test/support/client.js";
import { cleanUp, until } from "../test/support/service.js";
import { childrenOf, slowLink, startApi, startRedis, startStack, withRedis } from "../test/support/stack.js";
import { post, residentMb, row } from "./load.js";

const MB = 2 ** 20;
const FORM = { "content-type": "multipart/form-data; boundary=b" };
const PART = '--b\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\n';
const formOf = (...files) =>
  Buffer.concat([...files.flatMap((bytes) => [PART, bytes, "\r\n"]), "--b--\r\n"].map((part) => Buffer.from(part)));

/** Runs a load, while another client asks for its jobs and the API's memory is sampled. */
async function observe(name, api, load) {
  let [mostMb, mostWithHelpersMb, slowestMs, refusedCount, isOver] = [0, 0, 0, 0, false];
  async function sample() {
    for (; !isOver; await sleep(20)) {
      mostMb = Math.max(mostMb, residentMb(api.pid));
      const allMb = [api.pid, ...childrenOf(api.pid)].reduce((sum, pid) => sum + residentMb(pid), 0);
      mostWithHelpersMb = Math.max(mostWithHelpersMb, allMb);
    }
  }
  async function bystander() {
    for (; !isOver; await sleep(10)) {
      const startMs = performance.now();
      const answer = await fetch(`${api.url}/v1/jobs?limit=1`);
      await answer.text();
      slowestMs = Math.max(slowestMs, performance.now() - startMs);
      refusedCount += answer.ok ? 0 : 1;
    }
  }
  await (await fetch(`${api.url}/v1/jobs?limit=1`)).text();
  const watching = Promise.all([sample(), bystander()]);
  const startMs = performance.now();
  const answers = await load();
  const tookMs = performance.now() - startMs;
  isOver = true;
  await watching;
  const counts = new Map();
  for (const { status } of answers) counts.set(status, (counts.get(status) ?? 0) + 1);
  row(
    name,
    [...counts].map(([status, count]) => `${count} × ${status}`).join(", "),
    `in ${(tookMs / 1000).toFixed(1)} s`,
  );
  row("  most memory of the API, and with its helpers", `${mostMb.toFixed(0)}, ${mostWithHelpersMb.toFixed(0)} MB`);
  const share = `${((100 * slowestMs) / tookMs).toFixed(0)} % of the load's time; ${refusedCount} refused`;
  row("  another client's slowest answer", `${slowestMs.toFixed(0)} ms`, share);
}

/** Posts so many at once to a fresh API with no worker. */
async function crowd(name, count, path, bodyOf, headers, linkBytesPerS) {
  const redis = await startRedis(["--slowlog-log-slower-than", "1000"]);
  const link = linkBytesPerS && (await slowLink(redis, linkBytesPerS));
  const api = await startApi({ REDIS_URL: link?.url ?? redis.url });
  await until(async () => (await fetch(`${api.url}/v1/jobs`)).ok);
  const bodies = Array.from({ length: count }, bodyOf);
  await observe(name, api, () => Promise.all(bodies.map((body) => post(api.url + path, body, headers))));
  const slowUs = await withRedis(redis, async (own) => (await own.slowlog("GET", 128)).map(([, , us]) => us));
  row("  Redis's slowest command", `${Math.ceil(Math.max(1000, ...slowUs) / 1000)} ms`);
  link?.close();
  await cleanUp();
}

async function rendering() {
  const { api } = await startStack({}, UNRULY_TASKS);
  const request = example("series.json");
  request.station.id = "windows 296";
  const { id } = JSON.parse((await post(`${api.url}/v1/series`, JSON.stringify(request), { prefer: "wait=120" })).body);
  const paths = ["svg", "netcdf", "csv", "json"].map((format) => `/v1/jobs/${id}/result?format=${format}`);
  async function get(path) {
    const answer = await fetch(api.url + path);
    await answer.arrayBuffer();
    return answer;
  }
  await observe("296 windows in four formats, and listed", api, () => Promise.all([...paths, "/v1/profiles"].map(get)));
}

export async function run() {
  const same = (body) => () => body;
  const gzip = { "content-encoding": "gzip" };
  const esbjerg = JSON.parse(readFileSync(new URL("../examples/esbjerg.json", import.meta.url)));
  const batch = JSON.stringify(Array(1000).fill(esbjerg));
  const zeros = Buffer.from(`[${"0.123456,".repeat(14e6)}0]`);
  const orbits = randomBytes(2 * MB);
  try {
    await crowd("50 days of 5.5 MB", 50, "/v1/rinex", () => formOf(randomBytes(3.5 * MB), orbits), FORM);
    await crowd("One file of 250 MB", 1, "/v1/rinex", () => formOf(randomBytes(250 * MB)), FORM);
    await crowd("100 MB, with 11 MB/s to Redis", 1, "/v1/rinex", () => formOf(randomBytes(100 * MB)), FORM, 11e6);
    await crowd("A form of a million parts", 1, "/v1/rinex", () => Buffer.from(`${PART}x\r\n`.repeat(1e6)), FORM);
    await crowd(
      "40 bodies that unpack to 300 MB",
      40,
      "/v1/retrievals",
      same(gzipSync(Buffer.alloc(300 * MB, " "))),
      gzip,
    );
    await crowd("25 gzipped batches of 1,000 windows", 25, "/v1/retrievals/batch", same(gzipSync(batch)), gzip);
    await crowd("8 bodies of 120 MB of JSON", 8, "/v1/retrievals", same(zeros));
    await rendering();
  } finally {
    await cleanUp();
  }
}
