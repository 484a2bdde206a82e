import { readFileSync } from "node:fs";

/** The id of the examples' station, the name of their prior, and what stands for a job's id. */
export const EXAMPLE_NAME = "example";

const read = (name: string) => readFileSync(new URL(`../../examples/${name}`, import.meta.url), "utf8");

/** Under its own station, so that trying the API out leaves nothing under a real one. */
function request(name: string): object {
  const value = JSON.parse(read(name));
  return { ...value, station: { ...value.station, id: EXAMPLE_NAME } };
}

/** A body that works, by operation and media type. */
export function exampleBodies(): Record<string, Record<string, unknown>> {
  const retrieval = request("paper.json");
  const lines = read("ascents.jsonl").trim().split("\n");
  const ascents = lines.map((line) => JSON.parse(line));
  return {
    retrieve: { "application/json": retrieval },
    retrieveBatch: { "application/json": [retrieval], "application/x-ndjson": `${JSON.stringify(retrieval)}\n` },
    simulate: { "application/json": request("simulation.json") },
    experiment: { "application/json": { options: { maxAscents: 10, noisesM: [0.015, 1] }, ascents } },
    putPrior: { "application/x-ndjson": `${lines.join("\n")}\n` },
  };
}
