// What a crowd gets is true, and what it brings reaches Redis in small pieces. The figures are in bench/pressure.js.
import { createHash, randomBytes } from "node:crypto";
import { connect } from "node:net";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { renderResult } from "../../src/results/index.js";
import { clientOf, example, retrievalAt, UNRULY_TASKS } from "../support/client.js";
import { cleanUp, until } from "../support/service.js";
import {
  childrenOf,
  keysOf,
  slowLink,
  startApi,
  startRedis,
  startStack,
  startWorker,
  withRedis,
} from "../support/stack.js";

const MB = 2 ** 20;
/** Redis then drops a client that sends it more than this in one piece. */
const SMALL_COMMANDS = ["--client-query-buffer-limit", "1mb"];

async function idleApi(env) {
  const server = await startApi(env);
  const api = clientOf(server);
  await until(async () => /No worker/.test((await api.get("/readyz")).text));
  return Object.assign(api, { server });
}

function upload(api, ...contents) {
  const form = api.post("/v1/rinex");
  for (const [i, bytes] of contents.entries()) form.attach("files", bytes, `${i}.dat`);
  return form;
}

const jobIds = async (redis) => (await keysOf(redis, "job:*")).map((key) => key.split(":")[2]).sort();
const leftovers = async (redis) =>
  (await keysOf(redis, "*")).filter((key) => /:(piece|hold|uploads|pending|input|files|staged:[\da-f])/.test(key));

describe("uploads", () => {
  afterEach(cleanUp);

  test("50 at once get 202 or 429, only the first are stored, and a shared file is held once", async () => {
    const redis = await startRedis(SMALL_COMMANDS);
    const api = await idleApi({ REDIS_URL: redis.url, RAYSONDE_MAX_QUEUED_LONG: "30" });
    const orbits = randomBytes(1.5 * MB);
    const answers = await Promise.all(Array.from({ length: 50 }, () => upload(api, randomBytes(1000), orbits)));
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(30).fill(202), ...Array(20).fill(429)]);
    const ids = answers.flatMap(({ body }) => body.id ?? []).sort();
    expect(await jobIds(redis)).toEqual(ids);
    expect(await keysOf(redis, "piece:*")).toHaveLength(30 + 6);
    await api.get("/readyz").expect(503, /long queue holds its limit/);

    for (const id of ids) await api.delete(`/v1/jobs/${id}`).expect(200);
    expect(await leftovers(redis)).toEqual([]);
  });

  test("a form's files are stored byte for byte, however the body is cut", async () => {
    const redis = await startRedis();
    const api = await idleApi({ REDIS_URL: redis.url });
    const sizes = fc.array(fc.oneof(fc.nat(100), fc.constantFrom(262_143, 262_144, 262_145)), {
      minLength: 1,
      maxLength: 5,
    });
    const property = fc.asyncProperty(
      sizes,
      fc.integer({ min: 1, max: 40 }),
      fc.boolean(),
      async (lengths, cuts, packed) => {
        const contents = lengths.map((length, i) => Buffer.alloc(length, `${i}\r\n--`));
        const form = new FormData();
        for (const [i, bytes] of contents.entries()) form.append("files", new Blob([bytes]), `day/${i}.dat`);
        const whole = new Response(form);
        const body = (packed ? gzipSync : Buffer.from)(await whole.arrayBuffer());
        const step = Math.ceil(body.length / cuts);
        const chunks = Array.from({ length: cuts }, (_, i) => body.subarray(i * step, (i + 1) * step));
        const headers = {
          "content-type": whole.headers.get("content-type"),
          ...(packed && { "content-encoding": "gzip" }),
        };
        const init = { method: "POST", headers, body: new Blob(chunks).stream(), duplex: "half" };
        const { id } = await (await fetch(`${api.server.url}/v1/rinex`, init)).json();
        await withRedis(redis, async (own) => {
          const files = JSON.parse(await own.get(`raysonde:files:${id}`));
          expect(files.map(({ name }) => name)).toEqual(contents.map((_, i) => `day/${i}.dat`));
          for (const [i, { pieces }] of files.entries()) {
            const stored = await Promise.all(pieces.map((hash) => own.getBuffer(`raysonde:piece:${hash}`)));
            expect(Buffer.concat(stored).equals(contents[i])).toBe(true);
          }
        });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test("one that takes longer than any deadline to reach Redis is accepted, as are the posts beside it", async () => {
    const redis = await startRedis(SMALL_COMMANDS);
    const link = await slowLink(redis, 2 * MB);
    onTestFinished(link.close);
    const api = await idleApi({ REDIS_URL: link.url });
    let status;
    upload(api, randomBytes(8 * MB)).then((answer) => {
      status = answer.status;
    });
    await until(async () => (await keysOf(redis, "piece:*")).length);
    await api.accept(retrievalAt("beside"));
    expect(status).toBeUndefined();
    expect(await until(() => status)).toBe(202);
  });

  test("nothing stays of one whose client leaves, or whose API dies", async () => {
    const redis = await startRedis();
    const api = await idleApi({ REDIS_URL: redis.url });
    async function begin() {
      const socket = connect(new URL(api.server.url).port, "127.0.0.1").on("error", () => {});
      socket.write(`PUT /v1/priors/a HTTP/1.1\r\nHost: a\r\nContent-Length: ${2 * MB}\r\n\r\n`);
      socket.write(randomBytes(MB));
      await until(async () => (await keysOf(redis, "piece:*")).length === 4);
      return socket;
    }
    (await begin()).destroy();
    await until(async () => !(await leftovers(redis)).length);

    await begin();
    await api.server.stop("SIGKILL");
    // Its lease runs out.
    await withRedis(redis, async (own) =>
      own.zadd("raysonde:uploads", 0, ...(await own.zrange("raysonde:uploads", 0, 0))),
    );
    await startWorker({ REDIS_URL: redis.url, RAYSONDE_LANES: "long" });
    await until(async () => !(await leftovers(redis)).length);
  });

  test("clients that wait for their jobs hold none of the budget for bodies", async () => {
    const redis = await startRedis();
    const api = await idleApi({ REDIS_URL: redis.url, RAYSONDE_MAX_JSON_MB: "1", RAYSONDE_MAX_UPLOAD_MB: "2" });
    const bytes = randomBytes(1.5 * MB);
    const waiting = [];
    for (let count = 1; count <= 59; count++) {
      waiting.push(upload(api, bytes).set("prefer", "wait=100").then());
      while ((await jobIds(redis)).length < count) await api.get("/healthz");
    }
    await upload(api, bytes).expect(202);
    await api.server.stop();
    expect((await Promise.all(waiting)).map(({ status }) => status)).toEqual(Array(59).fill(202));
  });

  test("while others' fill Redis's memory, the next is told to wait; one that can never fit is told so", async () => {
    const redis = await startRedis(["--maxmemory", "24mb"]);
    const api = await idleApi({ REDIS_URL: redis.url });
    await upload(api, randomBytes(30 * MB)).expect(503, /Redis is full/);
    const { id } = (await upload(api, randomBytes(10 * MB)).expect(202)).body;
    const next = randomBytes(10 * MB);
    await upload(api, next).expect(429, /Nothing was stored/);
    expect(await keysOf(redis, "piece:*")).toHaveLength(40);
    await api.delete(`/v1/jobs/${id}`).expect(200);
    await upload(api, next).expect(202);
  });
});

test("of eight large batches at once, exactly the items that were answered 202 are stored", async () => {
  const redis = await startRedis(SMALL_COMMANDS);
  const api = await idleApi({ REDIS_URL: redis.url, RAYSONDE_MAX_QUEUED: "200" });
  const body = gzipSync(JSON.stringify(Array(30).fill(example("esbjerg.json"))));
  const post = async () => (await fetch(`${api.server.url}/v1/retrievals/batch`, { method: "POST", body })).json();
  const items = (await Promise.all(Array.from({ length: 8 }, post))).flatMap(({ items }) => items);
  expect(items.map(({ status }) => status).sort()).toEqual([...Array(200).fill(202), ...Array(40).fill(429)]);
  expect(await jobIds(redis)).toEqual(items.flatMap(({ job }) => job?.id ?? []).sort());
  await cleanUp();
});

describe("a large request and its large result", () => {
  let stack;
  let api;
  let job;
  beforeAll(async () => {
    stack = await startStack({}, UNRULY_TASKS, SMALL_COMMANDS);
    api = clientOf(stack.api);
    const request = example("series.json");
    request.station.id = "windows 150";
    request.passes = Array(Math.ceil(MB / JSON.stringify(request.passes).length))
      .fill(request.passes)
      .flat();
    job = (await api.post("/v1/series").set("prefer", "wait=100").send(request).expect(200)).body;
  });
  afterAll(cleanUp);

  test("pass through Redis in pieces, and come back whole", async () => {
    expect(await withRedis(stack.redis, (own) => own.strlen(`raysonde:result:${job.id}`))).toBeGreaterThan(MB);
    const { items } = await api.list("/v1/profiles");
    expect(items.map(({ profile }) => profile)).toEqual(job.result.windows.map(({ profile }) => profile));
    expect(await leftovers(stack.redis)).toEqual([]);
  });

  test("are rendered apart: while that stands still, all else is answered", async () => {
    const csv = async (id) => (await api.get(`/v1/jobs/${id}/result?format=csv`).expect(200)).text;
    const digest = (text) => createHash("sha256").update(text).digest("hex");
    await csv(job.id);
    const helpers = childrenOf(stack.api.pid);
    for (const pid of helpers) process.kill(pid, "SIGSTOP");
    let rendered;
    csv(job.id).then((text) => {
      rendered = text;
    });
    expect(await csv((await api.run(retrievalAt("small"))).id)).toContain("small");
    expect(rendered).toBeUndefined();
    for (const pid of helpers) process.kill(pid, "SIGCONT");
    expect(digest(await until(() => rendered))).toBe(digest(await renderResult("series", job.result, "csv")));
  });
});
