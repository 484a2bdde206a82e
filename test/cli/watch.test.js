import { once } from "node:events";
import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, request as forward } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { unixToGpsS } from "../../src/earth/time-scales.js";
import { clientOf } from "../support/client.js";
import { piecesOf } from "../support/gnss/pieces.js";
import { makeScene } from "../support/gnss/scene.js";
import { cleanUp, raysonde, temporaryFolder, until } from "../support/service.js";
import { startStack } from "../support/stack.js";

const KEY = "0123456789abcdef";
const scene = makeScene();
const halfHours = (markerName, epochs = scene.epochs) =>
  piecesOf({ header: { ...scene.header, markerName }, epochs }, 1800).map(({ bytes }) => bytes);

let stack;
let api;
beforeAll(async () => {
  stack = await startStack({ RAYSONDE_API_KEYS: KEY });
  api = clientOf(stack.api, KEY);
});
afterAll(cleanUp);

/** A folder, and a line to the service that lists the files of each post. It can be `down`, or lose the answers. */
async function receiver(files) {
  const [folder, home] = [temporaryFolder(), temporaryFolder()];
  const line = { posts: [], down: false, losesAnswers: false };
  const server = createServer(async (request, response) => {
    if (line.down) return request.socket.destroy();
    const { method, headers, url } = request;
    const body = await buffer(request);
    forward(stack.api.url + url, { method, headers }, (answer) => {
      const names = [...body.toString("latin1").matchAll(/filename="(.*)"/g)].map(([, name]) => name);
      if (method === "POST") line.posts.push(names.join(" "));
      if (line.losesAnswers) answer.resume();
      else answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const env = {
    RAYSONDE_URL: `http://127.0.0.1:${server.address().port}`,
    RAYSONDE_API_KEY: KEY,
    XDG_STATE_HOME: home,
  };
  const write = (name, bytes) => writeFileSync(join(folder, name), bytes);
  for (const [name, bytes] of Object.entries(files)) write(name, bytes);
  const watch = (args = [], changes = {}) =>
    raysonde(["watch", folder, "--settle-s", "0.3", ...args], { ...env, ...changes });
  async function watchOnce(args = [], changes = {}) {
    const run = watch(["--once", ...args], changes);
    return { code: await run.exited, output: run.output() };
  }
  return Object.assign(line, { folder, write, watch, watchOnce });
}
const jobCount = async (station) => (await api.list("/v1/jobs", { station })).items.length;

test("a folder becomes a live station: each file once, through an outage and a crash", async () => {
  const [a, b, c, d] = halfHours("ROOF");
  const { orbits, antennas, weather } = scene.files;
  const site = await receiver({
    "z.24o": a,
    "z.24m": String(weather.bytes).replace("DEMO", "ROOF"),
    "b.24o": b,
    "c.24o.part": c,
    "igs.atx": antennas.bytes,
    "igs.sp3": orbits.bytes,
    "log.txt": "Started.\n",
  });
  const first = site.watch(["--window-s", "1800"]);
  await first.printed(/b\.24o: .* is \w+/);
  expect(site.posts).toEqual(["igs.atx", "igs.sp3", "z.24o z.24m", "b.24o"]);
  expect(first.output()).toMatch(/log\.txt is no RINEX.*Station ROOF: http:\S+#station=ROOF/s);

  site.down = true;
  mkdirSync(join(site.folder, "later"));
  site.write("later/c.24o", c);
  await first.printed(/not ready/);
  Object.assign(site, { down: false, losesAnswers: true });
  await until(() => site.posts.includes("c.24o"));
  await first.stop("SIGKILL");

  site.losesAnswers = false;
  site.write("b.24o.gz", gzipSync(b));
  rmSync(join(site.folder, "b.24o"));
  site.write("d.24o", d);
  site.write("log.txt", "Started again.\n");
  const second = site.watch();
  await second.printed(/d\.24o: /);
  expect([await second.stop(), second.output()]).toEqual([0, expect.not.stringContaining("log.txt")]);
  // The post whose answer was lost is repeated, and finds its job.
  expect([site.posts.slice(4), await jobCount("ROOF")]).toEqual([["c.24o", "c.24o", "d.24o"], 4]);
  const { items } = await api.list("/v1/stations/ROOF/profiles");
  expect(items.map(({ time }) => time.slice(11, 16))).toEqual(
    expect.arrayContaining(["12:15", "12:45", "13:15", "13:45"]),
  );
  expect(items[1].surface.pressureHpa.source).toBe("measured");

  appendFileSync(second.output().match(/sent files is (.*)\./)[1], '{"path":"cut sh');
  expect([(await site.watchOnce()).code, site.posts.length]).toEqual([0, 7]);
});

test("a file that is still being copied, or logged, waits", async () => {
  const [a] = halfHours("SLOW");
  const nowS = unixToGpsS(Math.round(Date.now() / 1000));
  const site = await receiver({ "now.24o": halfHours("SLOW", [{ ...scene.epochs[0], gpsS: nowS }])[0] });
  const run = site.watch(["--settle-s", "2"]);
  await run.printed(/Watching/);
  for (let at = 0; at < a.length; at += Math.ceil(a.length / 12)) {
    appendFileSync(join(site.folder, "a.24o"), a.subarray(at, at + Math.ceil(a.length / 12)));
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
  await run.printed(/a\.24o: /);
  await run.stop();
  expect(site.posts).toEqual(["a.24o"]);
});

test("another station's file is refused and the rest are sent; a wrong key or no service loses nothing", async () => {
  const site = await receiver({ "a.24o": halfHours("MAST")[0], "b.24o": halfHours("OTHER")[1] });
  expect(await site.watchOnce([], { RAYSONDE_API_KEY: "wrong" })).toMatchObject({
    code: 1,
    output: expect.stringMatching(/key/),
  });
  site.down = true;
  expect((await site.watchOnce(["--timeout", "2"])).code).toBe(75);
  site.down = false;
  expect(await site.watchOnce()).toMatchObject({
    code: 2,
    output: expect.stringMatching(/b\.24o: It is of OTHER, not of MAST/),
  });
  expect(await jobCount("MAST")).toBe(1);

  const notes = join(temporaryFolder(), "notes.txt");
  writeFileSync(notes, "Remember the milk.");
  expect([(await site.watchOnce(["--state", notes])).code, readFileSync(notes, "utf8")]).toEqual([
    1,
    "Remember the milk.",
  ]);
});
