import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { readSoundings } from "../../dist/formats/soundings/index.js";

export function referencePath(...parts) {
  const folder = process.env.RAYSONDE_SHARED_DIR;
  if (!folder) throw new Error("Set RAYSONDE_SHARED_DIR to the folder of reference data.");
  return join(folder, ...parts);
}

/** The lines of a gzipped JSON Lines file in the folder of reference data. */
export function readReference(...parts) {
  const text = gunzipSync(readFileSync(referencePath(...parts))).toString();
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

/** `name` is that of a JSON Lines file, without its endings, or of another with its `.txt`. */
export function readAscents(name) {
  if (!name.endsWith(".txt")) return readReference("data", "soundings", `${name}.jsonl.gz`);
  return readSoundings([{ name, bytes: readFileSync(referencePath("data", "soundings", `${name}.gz`)) }]).ascents;
}
