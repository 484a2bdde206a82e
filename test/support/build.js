import { execFileSync } from "node:child_process";

/** Tests that start real processes run `dist/`, so it is brought up to date before any test. */
export function setup() {
  execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
}
