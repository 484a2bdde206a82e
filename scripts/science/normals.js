// The part of GPT3's grid that the built-in prior uses, packed as `NormalsGrid` reads it.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { STEPS } from "../../dist/priors/built-in/normals.js";
import { referencePath } from "./reference-data.js";

export const GPT3_CREDIT = "GPT3, TU Wien (Landskron and Böhm 2018)";

const TERRAIN_COLUMN = 23;
/** The first of each quantity's five columns, and what turns it into our unit. */
const COLUMNS = {
  pressureHpa: [2, 0.01],
  temperatureK: [7, 1],
  humidityGPerKg: [12, 1],
  decrease: [34, 1],
  meanTemperatureK: [39, 1],
};

export function tabulateNormals() {
  const lines = gunzipSync(readFileSync(referencePath("data", "exchange", "gpt3_5.grd.gz")))
    .toString()
    .trim()
    .split("\n");
  const cells = lines.slice(1).map((line) => line.trim().split(/\s+/).map(Number));
  const eastDeg = (cell) => (cell[1] + 360) % 360;
  const values = cells
    .sort((a, b) => a[0] - b[0] || eastDeg(a) - eastDeg(b))
    .flatMap((cell) => [
      cell[TERRAIN_COLUMN],
      ...Object.entries(STEPS).flatMap(([key, step]) => {
        const [first, factor] = COLUMNS[key];
        return cell.slice(first, first + 5).map((value) => (factor * value) / step);
      }),
    ]);
  const bytes = Buffer.alloc(2 * values.length);
  for (const [i, value] of values.entries()) bytes.writeInt16LE(Math.round(value), 2 * i);
  return bytes.toString("base64");
}
