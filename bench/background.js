// A global model of 0.25°: a station's column from the whole file and from the stored cut, beside ecCodes' own look-up.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { BackgroundCutter } from "../dist/background/cut.js";
import { backgroundsFrom } from "../dist/index.js";
import { referencePath } from "../scripts/science/reference-data.js";

const LEVELS_HPA = [1000, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100, 50];
const STATION = { latitudeDeg: 52, longitudeDeg: 5, altitudeM: 40 };
const UNIX_S = Date.parse("2026-03-10T12:00:00Z") / 1000;

/** One real field, of temperature at 500 hPa, moved and scaled into a standard atmosphere. */
const RULES = LEVELS_HPA.flatMap((hpa) => {
  const heightM = 44_331 * (1 - (hpa / 1013.25) ** 0.1903);
  const means = { t: Math.max(288 - 0.0065 * heightM, 217), gh: heightM, r: 50 };
  return Object.entries(means).map(([name, mean]) => ({ name, hpa, mean }));
})
  .map(({ name, hpa, mean }, i, all) => {
    const by = mean - (all[i - 1]?.mean ?? 255);
    return `set shortName = "${name}"; set level = ${hpa}; set offsetValuesBy = ${by.toFixed(2)}; write;`;
  })
  .join("\n");

function timed(work) {
  const start = performance.now();
  return [work(), performance.now() - start];
}

export function run() {
  const cwd = mkdtempSync(join(tmpdir(), "raysonde-bench-"));
  try {
    writeFileSync(join(cwd, "rules"), RULES);
    execFileSync("grib_filter", ["-o", "globe", "rules", referencePath("data/exchange/aifs-single-t500.grib2")], {
      cwd,
    });
    const file = { name: "globe", bytes: readFileSync(join(cwd, "globe")) };
    const columnFrom = (one) => backgroundsFrom([one], STATION, { fromUnixS: UNIX_S, untilUnixS: UNIX_S });
    const [, lookUpMs] = timed(() => execFileSync("grib_get", ["-l", "52,5,4", "globe"], { cwd }));
    const [, wholeMs] = timed(() => columnFrom(file));
    const [stored, cutMs] = timed(() => {
      const cutter = new BackgroundCutter([STATION]);
      cutter.add(file);
      const [{ name, bytes }] = cutter.finish().cuts;
      return { name, bytes: gzipSync(bytes, { level: 3 }) };
    });
    const [, storedMs] = timed(() => columnFrom(stored));
    const row = (ms) => ({ ms: Math.round(ms), "times grib_get": Number((ms / lookUpMs).toFixed(2)) });
    console.table({
      "grib_get -l, one station": row(lookUpMs),
      "One station, from the file": row(wholeMs),
      "The cut, once": row(cutMs),
      "One station, from the cut": row(storedMs),
    });
    const megabytes = ({ bytes }) => (bytes.length / 1e6).toFixed(1);
    console.log(
      `The file of ${3 * LEVELS_HPA.length} fields has ${megabytes(file)} MB, and its stored cut ${megabytes(stored)} MB.`,
    );
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
