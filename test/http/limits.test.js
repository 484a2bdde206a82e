import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { clientOf, exampleBytes, retrievalAt } from "../support/client.js";
import { cleanUp, raysonde, temporaryFolder, until } from "../support/service.js";
import { startApi, startRedis, startStack } from "../support/stack.js";

const MB = 2 ** 20;
afterAll(cleanUp);

describe("limits", () => {
  let server;
  let api;
  let env;
  beforeAll(async () => {
    env = { REDIS_URL: (await startRedis()).url };
    server = await startApi({
      ...env,
      RAYSONDE_MAX_JSON_MB: "2",
      RAYSONDE_MAX_UPLOAD_MB: "3",
      RAYSONDE_MAX_QUEUED: "3",
    });
    api = clientOf(server);
    await until(() => api.list("/v1/jobs"));
  });

  async function send(path, body, headers) {
    const answer = await fetch(server.url + path, { method: "POST", body, headers, duplex: "half" });
    expect(answer.headers.get("content-type")).toMatch(/problem\+json/);
    return `${answer.status} ${(await answer.json()).detail}`;
  }

  test("a body past its limit is refused, declared, streamed or packed", async () => {
    const large = Buffer.alloc(20 * MB, " ");
    expect(await send("/v1/retrievals", large)).toMatch(/^413 .*larger than the limit of 2 MB/);
    expect(await send("/v1/retrievals", new Blob([large]).stream())).toMatch(/^413 .*2 MB/);
    expect(await send("/v1/retrievals", gzipSync(large), { "content-encoding": "gzip" })).toMatch(/^413 .*unpacks/);
    const form = new FormData();
    for (const name of "abcd") form.append("files", new Blob([large.subarray(0, MB)]), name);
    expect(await send("/v1/rinex", form)).toMatch(/^413 .*3 MB/);
  });

  test("a body that cannot be read gets its cause", async () => {
    expect(await send("/v1/retrievals", "[".repeat(100_000))).toMatch(/^422 .*nested past the limit of 32/);
    expect(await send("/v1/retrievals", '{"station": ')).toMatch(/^400 Not valid JSON/);
    expect(await send("/v1/retrievals", undefined)).toMatch(/^400 /);
    expect(await send("/v1/retrievals", '{"__proto__":{}}')).toMatch(/^422 .*Unknown key/);
    const cut = gzipSync(exampleBytes("paper.json")).subarray(0, -20);
    expect(await send("/v1/retrievals", cut, { "content-encoding": "gzip" })).toMatch(/^400 .*gzip/);
    expect(await send("/v1/retrievals", "{}", { "content-encoding": "br" })).toMatch(/^415 /);
    expect(await send("/v1/retrievals", "{}", { "idempotency-key": "k".repeat(256) })).toMatch(/^400 /);
    expect(await send("/v1/jobs/%E0%A4", "{}")).toMatch(/^400 /);
    expect(await send("/v1/nothing", "{}")).toMatch(/^404 /);
  });

  test("a batch and a form have limits on their count", async () => {
    expect(await send("/v1/retrievals/batch", "{}\n".repeat(1001))).toMatch(/^413 .*1000/);
    expect(await send("/v1/retrievals/batch", JSON.stringify(Array(1001).fill({})))).toMatch(/^413 .*1000/);
    const form = new FormData();
    for (let i = 0; i <= 1000; i++) form.append("files", "x");
    expect(await send("/v1/rinex", form)).toMatch(/^413 .*1000 parts/);
  });

  test.each([
    [
      "parts",
      '--b\r\nContent-Disposition: form-data; name="files"\r\n\r\n\r\n'.repeat(1100),
      "multipart/form-data; boundary=b",
    ],
    ["unpacked bytes", gzipSync(Buffer.alloc(20 * MB, " ")).subarray(0, -100), "application/json"],
  ])("a body is refused at its limit of %s, before the rest has come", async (_limit, start, type) => {
    const socket = connect(new URL(server.url).port, "127.0.0.1");
    socket.write(`POST /v1/experiments HTTP/1.1\r\nHost: a\r\nContent-Type: ${type}\r\nContent-Length: ${MB}\r\n\r\n`);
    socket.write(start);
    expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 413 /);
    socket.destroy();
  });

  test("a client that reads only once it has sent all, and closes, still gets its refusal", async () => {
    const socket = connect(new URL(server.url).port, "127.0.0.1").pause();
    socket.write(`PUT /v1/priors/a HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: ${30 * MB}\r\n\r\n`);
    await promisify(socket.write).call(socket, Buffer.alloc(30 * MB));
    expect(await text(socket)).toMatch(/^HTTP\/1.1 413 /);
  });

  test("large bodies share one budget, which a client that leaves gives back", async () => {
    const stall = () => {
      const socket = connect(new URL(server.url).port, "127.0.0.1").on("error", () => {});
      socket.write(`POST /v1/retrievals HTTP/1.1\r\nHost: a\r\nContent-Length: ${2 * MB}\r\n\r\n`);
      socket.write(Buffer.alloc(1.5 * MB));
      return socket.resume();
    };
    const status = async () => (await send("/v1/retrievals", `${" ".repeat(1.9 * MB)}{}`)).slice(0, 3);
    let stalled = [];
    await until(async () => {
      // If the probe overtook a stalled body, that body was the one refused: put another in its place.
      for (const socket of stalled) if (socket.bytesRead) socket.destroy();
      stalled = stalled.filter((socket) => !socket.destroyed);
      while (stalled.length < 2) stalled.push(stall());
      await until(() => stalled.every((socket) => !socket.writableLength));
      return (await status()) === "429";
    });
    expect(await send("/v1/retrievals", "{}")).toMatch(/^422/);
    for (const socket of stalled) socket.destroy();
    await until(async () => (await status()) === "422");
  });

  test("a full queue refuses new jobs, but still knows a repeated one", async () => {
    const keyed = () => api.post("/v1/retrievals").set("idempotency-key", "k").send(retrievalAt("queued"));
    const { body: first } = await keyed().expect(202);
    const { body } = await api
      .post("/v1/retrievals/batch")
      .send(Array(3).fill(retrievalAt("queued")))
      .expect(202);
    expect(body.items.map(({ status }) => status)).toEqual([202, 202, 429]);
    await api.post("/v1/retrievals").send(retrievalAt("queued")).expect(429).expect("retry-after", /^\d+$/);
    await api.get("/readyz").expect(503, /queue holds its limit/);
    await api.get("/metrics").expect(/raysonde_queue_depth\{lane="retrieval"\} 3\n/);
    expect((await keyed().expect(202)).body.id).toBe(first.id);

    expect((await api.delete(`/v1/jobs/${first.id}`).expect(200)).body.status).toBe("dismissed");
    await api.get("/readyz").expect(503, /No worker/);
    await api.accept(retrievalAt("queued"));
  });

  test("the rate limit is each owner's own, and spares the probes", async () => {
    const limited = await startApi({ ...env, RAYSONDE_MAX_REQUESTS_PER_MINUTE: "2", RAYSONDE_API_KEYS: "one,two" });
    for (const key of ["wrong", "one", "two"]) {
      const client = clientOf(limited, key);
      for (const _ of [1, 2])
        await client
          .post("/v1/retrievals")
          .send({})
          .expect(key === "wrong" ? 401 : 422);
      await client
        .get("/v1/priors")
        .expect(429)
        .expect("retry-after", /^\d+$/)
        .expect("content-type", /problem/);
      await client.get("/healthz").expect(200);
    }
  });

  test("without keys, another site's page cannot post", async () => {
    expect(await send("/v1/retrievals", "{}", { "sec-fetch-site": "cross-site" })).toMatch(/^403 /);
  });
});

describe("keys", () => {
  const [NORTH, NORTH_NEW, BARE] = ["first-0123456789abcdef", "second-0123456789abcdef", "YmFyZSBrZXkgaGVyZQ=="];
  let stack;
  beforeAll(async () => {
    const file = join(temporaryFolder(), "keys");
    writeFileSync(file, `\uFEFF# The new key\r\nnorth:${NORTH_NEW} # since May\r\n`);
    stack = await startStack({
      RAYSONDE_API_KEYS: `north:${NORTH}, ${BARE}`,
      RAYSONDE_API_KEYS_FILE: file,
      RAYSONDE_LOG_LEVEL: "debug",
    });
  });

  test("are needed for every route but the probes and the docs", async () => {
    const { paths } = (await clientOf(stack.api).get("/docs/json").expect(200)).body;
    for (const [path, operations] of Object.entries(paths)) {
      for (const method of Object.keys(operations)) {
        for (const key of [undefined, "north", `${NORTH}x`]) {
          const { status } = await clientOf(stack.api, key)[method](path.replace(/\{\w+\}/, "x"));
          expect([path, status]).toEqual([path, ["/healthz", "/readyz"].includes(path) ? 200 : 401]);
        }
      }
    }
  });

  test("show only their owner's jobs and priors, and are never logged", async () => {
    const [owner, sameOwner, other] = [NORTH, NORTH_NEW, BARE].map((key) => clientOf(stack.api, key));
    await owner.putPrior("mine", exampleBytes("ascents.jsonl"));
    const keyed = (client) => client.post("/v1/retrievals").set("idempotency-key", "k").set("prefer", "wait=100");
    const { id } = (await keyed(owner).send(retrievalAt("S")).expect(200)).body;

    for (const path of [`/v1/jobs/${id}`, `/v1/jobs/${id}/result`, "/v1/stations/S/latest", "/v1/priors/mine"]) {
      await sameOwner.get(path).expect(200);
      await other.get(path).expect(404);
    }
    for (const path of [`/v1/jobs/${id}`, "/v1/priors/mine"]) await other.delete(path).expect(404);
    for (const path of ["/v1/jobs", "/v1/profiles", "/v1/priors"]) expect((await other.list(path)).items).toEqual([]);
    await other
      .post("/v1/retrievals")
      .send(retrievalAt("S", { options: { prior: "mine" } }))
      .expect(422);
    expect((await keyed(other).send(retrievalAt("S")).expect(200)).body.id).not.toBe(id);

    const logs = stack.api.output() + stack.worker.output();
    expect(logs).toContain("request answered");
    for (const key of [NORTH, NORTH_NEW, BARE]) expect(logs).not.toContain(key);
  });
});

test.each([
  [{ HOST: "0.0.0.0" }, /RAYSONDE_API_KEYS, or RAYSONDE_ALLOW_ANONYMOUS/],
  [{ RAYSONDE_API_KEYS: " , " }, /holds no key/],
  [{ RAYSONDE_API_KEYS: "secret:" }, /Entry 1 of RAYSONDE_API_KEYS/],
  [{ RAYSONDE_API_KEYS: "a:secret,b:secret" }, /one key to two owners/],
  [{ RAYSONDE_API_KEYS_FILE: "/dev/null", RAYSONDE_ALLOW_ANONYMOUS: "true" }, /KEYS_FILE holds no key/],
  [{ RAYSONDE_API_KEYS_FILE: "absent" }, /Cannot read RAYSONDE_API_KEYS_FILE, absent \(ENOENT/],
  [{ RAYSONDE_MIRROR_URL: "ftp://127.0.0.1" }, /RAYSONDE_MIRROR_URL: The mirror must be/],
  [{ PORT: "http" }, /PORT is "http"; expected a whole number from 0 to 65535/],
  [{ REDIS_URL: "http://:secret@127.0.0.1" }, /REDIS_URL is not of the form/],
])("%j stops the service with one line", async (env, message) => {
  const service = raysonde(["serve"], env);
  expect(await service.exited).toBe(1);
  expect(service.output()).toMatch(/^raysonde: [^\n]+\n$/);
  expect(service.output()).toMatch(message);
  expect(service.output()).not.toContain("secret");
});
