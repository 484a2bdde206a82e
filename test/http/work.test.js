import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { retrieve } from "../../src/retrieval/retrieve.js";
import { check } from "../../src/schemas/check.js";
import { BatchOutcome, Job, StoredPrior } from "../../src/schemas/job.js";
import { clientOf, example, exampleBytes, retrievalAt } from "../support/client.js";
import { cleanUp } from "../support/service.js";
import { startStack } from "../support/stack.js";

let stack;
let api;
beforeAll(async () => {
  stack = await startStack();
  api = clientOf(stack.api);
});
afterAll(cleanUp);

const post = (path) => api.post(path).set("prefer", "wait=100");
const jobsOf = async (station) => (await api.list("/v1/jobs", { station, limit: 1000 })).items;
const asJson = (value) => JSON.parse(JSON.stringify(value));

describe("a retrieval", () => {
  test("is accepted with its address, and ends with the library's result", async () => {
    const request = example("esbjerg.json");
    const { body, headers } = await api
      .post("/v1/retrievals")
      .set("x-request-id", "from-the-client")
      .send(request)
      .expect(202);
    expect(body).toMatchObject({ kind: "retrieval", status: "accepted", progress: 0, requestId: "from-the-client" });
    expect(body.id).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-/);
    expect(headers.location).toBe(`/v1/jobs/${body.id}`);

    const job = check(Job, await api.finished(body.id));
    expect(job).toMatchObject({ status: "successful", progress: 100, stationId: request.station.id });
    expect(job.result).toEqual(asJson(retrieve(request)));
    expect(Date.parse(job.expiresAt) - Date.parse(job.finishedAt)).toBe(30 * 86_400_000);
    await stack.worker.printed(new RegExp(`"jobId":"${body.id}","requestId":"from-the-client".*job finished`));
  });

  const text = JSON.stringify(retrievalAt("Тикси"), null, 1);
  test.each([
    ["gzipped", gzipSync(text), { "content-encoding": "gzip" }],
    ["gzipped without the header", gzipSync(text), {}],
    ["with a byte-order mark and CRLF", Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`), {}],
    ["in UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le"), {}],
    ["labelled as curl does by default", Buffer.from(text), { "content-type": "application/x-www-form-urlencoded" }],
  ])("gives the same result %s", async (_name, body, headers) => {
    const init = {
      method: "POST",
      body,
      headers: { prefer: "wait=100", "content-type": "application/json", ...headers },
    };
    const job = await (await fetch(`${stack.api.url}/v1/retrievals`, init)).json();
    expect(job.result).toEqual(asJson(retrieve(JSON.parse(text))));
  });

  const change = (edit) => {
    const request = retrievalAt("refused");
    edit(request);
    return request;
  };
  test.each([
    ["/surface/temperatureK", /15.*180 to 335/, change((r) => Object.assign(r, { surface: { temperatureK: 15 } }))],
    ["/station/altitudeM", /null/, change((r) => Object.assign(r.station, { altitudeM: null }))],
    ["/station/latitudeDeg", /"55"/, change((r) => Object.assign(r.station, { latitudeDeg: "55" }))],
    ["/optoins", /Unknown key/, change((r) => Object.assign(r, { optoins: {} }))],
    ["/options/prior", /no prior named "absent"/, change((r) => Object.assign(r, { options: { prior: "absent" } }))],
    ["/passes/0/observations", /list of 2/, change((r) => r.passes[0].observations.splice(2))],
  ])("is refused at %s before anything is queued", async (pointer, detail, request) => {
    const { body } = await post("/v1/retrievals")
      .send(request)
      .expect(422)
      .expect("content-type", /problem\+json/);
    expect(body.errors).toEqual([{ pointer, detail: expect.stringMatching(detail) }]);
    expect(await jobsOf("refused")).toEqual([]);
  });

  test("comes in the format that is asked for, under a safe name", async () => {
    const { id, result } = await api.run(retrievalAt('a"b\r\nSet-Cookie: é/..'));
    const path = `/v1/jobs/${id}/result`;
    expect((await api.get(path).expect(200)).body).toEqual(result);
    const csv = await api
      .get(path)
      .accept("image/png, text/csv;q=0.9, */*;q=0.1")
      .expect("content-type", /^text\/csv/);
    expect(csv.headers["content-disposition"]).toMatch(/^attachment; filename="[\w-]+\.csv"$/);
    expect(csv.headers["set-cookie"]).toBeUndefined();
    const netcdf = await api.get(`${path}?format=netcdf`).accept("text/csv").responseType("blob");
    expect(netcdf.body.toString("latin1", 0, 3)).toBe("CDF");
    await api.get(path).accept("image/png").expect(406);
    await api.get(`${path}?format=xls`).expect(400);
  });

  test("is compressed for a client that takes gzip, and for no other", async () => {
    const { id, result } = await api.run(retrievalAt("packed"));
    for (const path of [`/v1/jobs/${id}/result`, `/v1/jobs/${id}`, "/v1/profiles?station=packed"]) {
      const [packed, plain] = await Promise.all(
        ["gzip", ""].map((asked) => api.get(path).set("accept-encoding", asked)),
      );
      expect([packed, plain].map(({ headers }) => headers["content-encoding"])).toEqual(["gzip", undefined]);
      expect(packed.body).toEqual(plain.body);
      expect(packed.text).toContain(JSON.stringify(result.profile));
    }
  });

  test("is removed by DELETE, from the lists too", async () => {
    const { id } = await api.run(retrievalAt("removed"));
    await api.delete(`/v1/jobs/${id}`).expect(204);
    for (const path of [`/v1/jobs/${id}`, `/v1/jobs/${id}/result`, "/v1/stations/removed/latest"])
      await api.get(path).expect(404);
    expect(await jobsOf("removed")).toEqual([]);
  });
});

describe("an idempotency key", () => {
  const keyed = (key, path = "/v1/retrievals") => api.post(path).set("idempotency-key", key).type("json");

  test("gives one job to posts that race, however they are spelt", async () => {
    const { passes, ...rest } = retrievalAt("twice");
    const bodies = [
      JSON.stringify({ passes, ...rest }, null, 2),
      ...Array(9).fill(JSON.stringify({ ...rest, passes })),
    ];
    const answers = await Promise.all(bodies.map((body) => keyed("race").send(body).expect(202)));
    expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
    expect(answers.filter(({ headers }) => headers["idempotent-replayed"])).toHaveLength(9);
    expect(await jobsOf("twice")).toHaveLength(1);
  });

  test("is refused with another body or at another route", async () => {
    await keyed("taken").send(retrievalAt("first")).expect(202);
    for (const [path, body] of [
      ["/v1/retrievals", retrievalAt("second")],
      ["/v1/retrievals/batch", [retrievalAt("second")]],
      ["/v1/simulations", example("simulation.json")],
    ]) {
      expect((await keyed("taken", path).send(body).expect(422)).body.type).toMatch(/key-reused$/);
    }
    expect(await jobsOf("second")).toEqual([]);
  });

  test("covers a whole batch", async () => {
    const batch = [retrievalAt("batch-key"), retrievalAt("batch-key")];
    const ids = async () =>
      (await keyed("b", "/v1/retrievals/batch").send(batch).expect(202)).body.items.map(({ job }) => job.id);
    const first = await ids();
    expect(new Set(first).size).toBe(2);
    expect(await ids()).toEqual(first);
    await keyed("b", "/v1/retrievals/batch")
      .send([...batch, batch[0]])
      .expect(422);
    await keyed("b").send(batch[0]).expect(422);
    expect(await jobsOf("batch-key")).toHaveLength(2);
  });
});

describe("a batch", () => {
  test("gives each line its own outcome", async () => {
    const lines = [
      retrievalAt("lines"),
      retrievalAt("lines", { time: 5 }),
      retrievalAt("lines", { options: { prior: "no" } }),
    ];
    const text = `${lines.map((line) => JSON.stringify(line)).join("\r\n\r\n")}\n{"cut\n${JSON.stringify(lines[0])}\n`;
    const { body } = await api.post("/v1/retrievals/batch").type("application/x-ndjson").send(text).expect(202);
    expect(check(BatchOutcome, body)).toMatchObject({ acceptedCount: 2, refusedCount: 3 });
    expect(body.items.map(({ status, error }) => [status, error?.errors[0].pointer])).toEqual([
      [202, undefined],
      [422, "/1/time"],
      [422, "/2/options/prior"],
      [400, "/3"],
      [202, undefined],
    ]);
    expect((await api.finished(body.items[4].job.id)).status).toBe("successful");
  });

  test("with nothing to accept is a problem", async () => {
    const { body } = await api.post("/v1/retrievals/batch").send([{}, null]).expect(422);
    expect(body.items.map(({ status }) => status)).toEqual([422, 422]);
    await api.post("/v1/retrievals/batch").send([]).expect(422);
  });
});

describe("a prior", () => {
  const ascents = exampleBytes("ascents.jsonl");

  test("is built from a body or a form, used, listed and deleted", async () => {
    const { result } = check(Job, await api.putPrior("plain", ascents));
    const form = api.put("/v1/priors/form").set("prefer", "wait=100").attach("files", gzipSync(ascents), "a.gz");
    expect((await form.expect(200)).body.result.digest).toBe(result.digest);
    expect(check(StoredPrior, (await api.get("/v1/priors/plain").expect(200)).body)).toMatchObject(result);
    expect((await api.list("/v1/priors")).items.map(({ name }) => name)).toEqual(["form", "plain"]);
    const page = await api.list("/v1/priors", { limit: 1 });
    expect(page).toMatchObject({ items: [{ name: "form" }], more: true });
    expect(await api.list("/v1/priors", { cursor: page.cursor })).toMatchObject({
      items: [{ name: "plain" }],
      more: false,
    });

    for (const name of ["plain", "form"]) {
      const job = await api.run(retrievalAt("with-prior", { options: { prior: name } }));
      expect(job.result.provenance.prior).toMatchObject({ name, digest: result.digest });
      await api.delete(`/v1/priors/${name}`).expect(204);
      await api.delete(`/v1/priors/${name}`).expect(404);
      await api.get(`/v1/priors/${name}`).expect(404);
    }
  });

  test("that cannot be read fails once, with the cause, and leaves the old one", async () => {
    const { result } = await api.putPrior("kept", ascents);
    const job = await api.putPrior("kept", Buffer.from("no soundings here"));
    expect(job).toMatchObject({
      status: "failed",
      error: { status: 422, detail: expect.stringContaining("The body") },
    });
    expect((await api.get(`/v1/jobs/${job.id}/result`).expect(409)).body.detail).toContain(job.error.detail);
    expect((await api.get("/v1/priors/kept")).body.digest).toBe(result.digest);
    await api.put("/v1/priors/no%20spaces").send(ascents).expect(400);
    await api.put("/v1/priors/empty").expect(422);
  });
});

test("a simulation's request can be posted as it comes", async () => {
  const request = { ...example("simulation.json"), retrievalRequest: { time: "2020-06-25T12:00:00Z" } };
  const { result } = check(Job, (await post("/v1/simulations").send(request).expect(200)).body);
  expect(result.rays.map(({ elevationDeg }) => elevationDeg)).toEqual(request.elevationsDeg);
  expect((await api.run(result.retrievalRequest)).status).toBe("successful");
});

test("an experiment gives the same from JSON and from files", async () => {
  const options = { maxAscents: 3, noisesM: [0.1], methods: ["statistical"] };
  const bytes = exampleBytes("ascents.jsonl");
  const ascents = String(bytes)
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const json = await post("/v1/experiments").send({ ascents, options }).expect(200);
  const form = await post("/v1/experiments")
    .attach("files", bytes, "a.jsonl")
    .field("options", JSON.stringify(options));
  expect(check(Job, json.body).result.ascentCount).toBe(3);
  expect(form.body.result).toEqual(json.body.result);
});

test("a form with a fault is refused with its place", async () => {
  const form = () => api.post("/v1/rinex").attach("files", Buffer.from("x"), "a.rnx");
  const pointer = async (request, status) => (await request.expect(status)).body.errors[0].pointer;
  expect(await pointer(form().field("options", '{"windowS":2}'), 422)).toBe("/options/windowS");
  expect(await pointer(form().attach("options", Buffer.from('{"prior":"no"}'), "o.json"), 422)).toBe("/options/prior");
  expect(await pointer(form().field("options", "{"), 400)).toBe("/options");
  expect(await pointer(api.post("/v1/rinex").field("options", "{}"), 422)).toBe("/files");
  await form()
    .attach("file", Buffer.from("x"), "b.rnx")
    .expect(422, /Unknown part/);
  await api.post("/v1/rinex").send({}).expect(415);
  const cut = '--b\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\nhalf a fi';
  for (const body of [cut, "", "junk", "--b\r\nContent-Dispo"]) {
    await api.post("/v1/rinex").set("content-type", "multipart/form-data; boundary=b").send(body).expect(400);
  }
  await api.post("/v1/rinex").set("content-type", "multipart/form-data").send(cut).expect(400);
});

test("the metrics count what the workers did", async () => {
  const { grade } = await api.run(retrievalAt("counted"));
  const names = [
    `raysonde_profiles_total{kind="retrieval",grade="${grade}"}`,
    'raysonde_job_duration_seconds_bucket{kind="retrieval",le="+Inf"}',
    'raysonde_job_failures_total{kind="prior",reason="invalid-input"}',
  ];
  const before = await Promise.all(names.map(api.metric));
  await api.run(retrievalAt("counted"));
  await api.putPrior("junk", Buffer.from("junk"));
  expect(await Promise.all(names.map(api.metric))).toEqual(before.map((count) => count + 1));
  expect(await api.metric('raysonde_workers{lane="long"}')).toBe(1);
});
