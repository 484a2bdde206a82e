import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { example } from "./client.js";

/** The paper's pass with metres of ripple on it, which no air could cause. */
export function rejectedRequest() {
  const request = example("paper.json");
  for (const observation of request.passes[0].observations)
    observation.excessPathM += 8 * Math.sin(3 * observation.elevationDeg);
  return request;
}

/** Passes that stay far above the horizon. */
export function degradedRequest() {
  const request = example("esbjerg.json");
  const high = (pass) => ({ ...pass, observations: pass.observations.filter(({ elevationDeg }) => elevationDeg > 9) });
  return { ...request, passes: request.passes.map(high).filter(({ observations }) => observations.length > 3) };
}

export const HOSTILE_ID = '=1+1,"<img src=x onerror=alert(1)>&\x1b[2J\né北';

/** Results of the first release, with the files that it wrote of them. Never regenerate it. */
export const firstRelease = () =>
  JSON.parse(gunzipSync(readFileSync(new URL("../fixtures/results-v1.json.gz", import.meta.url))));

/** A result with every time moved, and its station changed. */
export function shifted(result, hours, station = {}) {
  return JSON.parse(JSON.stringify(result), (key, value) => {
    if (key === "station") return { ...value, ...station };
    if (!/^\d{4}-\d\d-\d\dT[\d:]+Z$/.test(typeof value === "string" && value)) return value;
    return new Date(Date.parse(value) + hours * 3_600_000).toISOString().replace(".000", "");
  });
}

export function withGrades(result, ...grades) {
  const flagsOf = (grade) => (grade === "good" ? [] : [{ code: "badFit", effect: grade, detail: "No air fits." }]);
  const windows = result.windows.map((window, i) => ({
    ...window,
    quality: { grade: grades[i], flags: flagsOf(grades[i]) },
  }));
  return { ...result, windows };
}

/** Whether a command runs. If not, it says what is skipped. */
export function has(debianPackage, command, ...args) {
  const found = spawnSync(command, args).status === 0;
  if (!found) console.warn(`Skipped the tests that need ${debianPackage}, which is not installed.`);
  return found;
}
