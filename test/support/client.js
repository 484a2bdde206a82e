import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import supertest from "supertest";
import { ROOT, temporaryFolder, until } from "./service.js";

export const UNRULY_TASKS = new URL("./unruly-tasks.js", import.meta.url);

export const exampleBytes = (name) => readFileSync(join(ROOT, "examples", name));
export const example = (name) => JSON.parse(exampleBytes(name));

const paper = example("paper.json");

/** The paper's eleven angles, from a station of this name. */
export const retrievalAt = (id, changes) =>
  structuredClone({ ...paper, station: { ...paper.station, id }, ...changes });

/** A station's name that blocks an unruly sandbox until `open` is called. */
export function gate() {
  const file = join(temporaryFolder(), "open");
  return { station: `block ${file}`, open: () => writeFileSync(file, "") };
}

/** supertest against a running API, with the steps that most tests take. */
export function clientOf({ url }, key) {
  const agent = supertest.agent(url);
  if (key) agent.auth(key, { type: "bearer" });
  const job = async (id) => (await agent.get(`/v1/jobs/${id}`).expect(200)).body;
  return Object.assign(agent, {
    job,
    accept: async (request) => (await agent.post("/v1/retrievals").send(request).expect(202)).body,
    run: async (request) =>
      (await agent.post("/v1/retrievals").set("prefer", "wait=100").send(request).expect(200)).body,
    finished: async (id) => (await agent.get(`/v1/jobs/${id}`).set("prefer", "wait=100").expect(200)).body,
    blocked: (id) => until(async () => (await job(id)).progress === 40),
    list: async (path, query) => (await agent.get(path).query(query).expect(200)).body,
    metric: async (name) => {
      const lines = (await agent.get("/metrics").expect(200)).text.split("\n");
      return Number(lines.find((line) => line.startsWith(`${name} `))?.split(" ")[1] ?? 0);
    },
    putPrior: async (name, bytes) =>
      (await agent.put(`/v1/priors/${name}`).set("prefer", "wait=100").send(bytes).expect(200)).body,
    /** A RINEX job that holds the long lane of an unruly worker. */
    acceptLong: async (stationId) => {
      const form = agent.post("/v1/rinex").field("options", JSON.stringify({ stationId }));
      return (await form.attach("files", Buffer.from("not RINEX"), "a.rnx").expect(202)).body;
    },
  });
}
