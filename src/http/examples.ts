import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";

/** The id of the examples' station, the name of their prior, and what stands for a job's id. */
export const EXAMPLE_NAME = "example";

const FOLDER = new URL("../../examples/", import.meta.url);

const read = (name: string) => readFileSync(new URL(name, FOLDER), "utf8");

/** Under its own station, so that trying the API out leaves nothing under a real one. */
function request(name: string): object {
  const value = JSON.parse(read(name));
  return { ...value, station: { ...value.station, id: EXAMPLE_NAME } };
}

/** Made-up files for POST /v1/rinex, in base64 by name. OpenAPI has no way to give files as an example. */
export function exampleRinexFiles(): Record<string, string> {
  const names = readdirSync(new URL("rinex", FOLDER));
  return Object.fromEntries(names.map((name) => [name, readFileSync(new URL(`rinex/${name}`, FOLDER), "base64")]));
}

/** Made-up orbits, moved to a year in which they can serve none of the owner's real jobs. */
export function exampleProductFiles(): Record<string, string> {
  const orbits = String(gunzipSync(readFileSync(new URL("rinex/demo.sp3.gz", FOLDER))));
  return { "made-up.sp3": btoa(orbits.replace(/^(#dP|\* {2})2024/gm, (_, start) => `${start}1984`)) };
}

/** A body that works, by operation and media type; for a form, its options. */
export function exampleBodies(): Record<string, Record<string, unknown>> {
  const retrieval = request("paper.json");
  const lines = read("ascents.jsonl").trim().split("\n");
  const ascents = lines.map((line) => JSON.parse(line));
  const options = { maxAscents: 10, noisesM: [0.015, 1] };
  return {
    retrieve: { "application/json": retrieval },
    retrieveBatch: { "application/json": [retrieval] },
    retrieveSeries: { "application/json": request("series.json") },
    postObservations: { "application/json": request("series.json") },
    putStation: { "application/json": { windowS: 3600 } },
    simulate: { "application/json": request("simulation.json") },
    experiment: { "application/json": { options, ascents }, "multipart/form-data": options },
    verify: { "multipart/form-data": { stationId: EXAMPLE_NAME, withinS: 86_400, withinKm: 2000 } },
    readSoundings: { "multipart/form-data": { time: ascents[0].time } },
    processRinex: { "multipart/form-data": { stationId: EXAMPLE_NAME } },
    putPrior: { "text/plain": `${lines.join("\n")}\n` },
  };
}
