import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, test } from "vitest";
import { clientOf, example, retrievalAt } from "../support/client.js";
import { cleanUp } from "../support/service.js";
import { startStack } from "../support/stack.js";

let api;
let newer;
beforeAll(async () => {
  api = clientOf((await startStack()).api);
  const request = example("series.json");
  const post = async (body) => (await api.post("/v1/series").set("prefer", "wait=100").send(body).expect(200)).body;
  await post(request);
  newer = await post({ ...request, zenithDelays: request.zenithDelays.map((delay) => ({ ...delay, sigmaM: 0.002 })) });
  await api.run(retrievalAt("MOSC"));
});
afterAll(cleanUp);

const file = (query) => api.get("/v1/profiles").query(query).buffer();
const codes = ({ text }) => [...text.matchAll(/^(\w{4}) XXXXXXXXX/gm)].map(([, code]) => code).sort();

test("one file holds all stations, and each time once, from the newest job", async () => {
  const cost = await file({ format: "cost716", centre: "NGA1" }).expect("content-disposition", /profiles\.cost"/);
  expect(codes(cost)).toEqual(["ESBC", "MOSC"]);
  expect(cost.text).toMatch(/^NGA1 +RAYSONDE/m);
  for (const order of ["oldest", "newest"]) {
    const { text } = await file({ format: "csv", station: "ESBC", order }).expect(200);
    expect(text).toBe((await api.get(`/v1/jobs/${newer.id}/result?format=csv`)).text);
  }
});

test("a span keeps only its windows and their delays", async () => {
  const { text } = await file({ format: "csv-delays", from: "2020-06-25T10:00:00Z", to: "2020-06-25T12:00:00Z" });
  const times = parse(text, { columns: true }).map(({ time }) => time);
  expect(times.length).toBeGreaterThan(0);
  expect(times).toEqual(newer.result.zenithDelay.time.filter((time) => /T1[01]:/.test(time)));
  expect(codes(await file({ format: "cost716", from: "2031-01-01T00:00:00Z" }).expect(200))).toEqual([]);
});

test("a poller pages by the headers", async () => {
  const first = await file({ format: "cost716", limit: 6 }).expect("raysonde-more", "true");
  const cursor = first.headers["raysonde-cursor"];
  const second = await file({ format: "cost716", cursor }).expect("raysonde-more", "false");
  expect([first, second].map(codes)).toEqual([["ESBC"], ["MOSC"]]);
});

test("netCDF takes one station, and a centre is a short code", async () => {
  await file({ format: "netcdf", station: "ESBC" })
    .expect(200)
    .expect("content-disposition", /ESBC-20200625T0800Z\.nc/);
  await file({ format: "netcdf" }).expect(422, /holds one station/);
  await file({ format: "sinex", centre: "a\nb" }).expect(400);
});
