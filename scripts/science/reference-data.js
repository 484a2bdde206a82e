import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";

/** The lines of a gzipped JSON Lines file in the folder of reference data. */
export function readReference(...parts) {
  const folder = process.env.RAYSONDE_SHARED_DIR;
  if (!folder) throw new Error("Set RAYSONDE_SHARED_DIR to the folder of reference data.");
  const text = gunzipSync(readFileSync(join(folder, ...parts))).toString();
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

export const readAscents = (name) => readReference("data", "soundings", `${name}.jsonl.gz`);
