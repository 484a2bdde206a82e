import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, it } from "vitest";
import { madeUpGnssFiles } from "../support/gnss/scene.js";

const cwd = mkdtempSync(join(tmpdir(), "raysonde-rinex-"));
mkdirSync(join(cwd, "day"));
for (const { name, bytes } of madeUpGnssFiles()) writeFileSync(join(cwd, "day", name), bytes);
afterAll(() => rmSync(cwd, { recursive: true }));

const raysonde = (...args) =>
  spawnSync(process.execPath, [resolve("dist/cli/main.js"), ...args], { cwd, encoding: "utf8" });

it("turns a folder into windows, and each window into a request that raysonde retrieve takes", () => {
  const { stdout, status } = raysonde("rinex", "day", "--window-s", "3600", "--emit-requests", "requests");
  const { windows } = JSON.parse(stdout);
  expect([status, windows.length, windows[1].request]).toEqual([0, 2, undefined]);
  expect(readdirSync(join(cwd, "requests"))).toEqual(["DEMO-20240601T1230Z.json", "DEMO-20240601T1330Z.json"]);
  const { profile } = JSON.parse(raysonde("retrieve", "requests/DEMO-20240601T1330Z.json").stdout);
  for (const [i, n] of windows[1].profile.refractivity.entries())
    expect(Math.abs(profile.refractivity[i] - n)).toBeLessThan(profile.refractivitySigma[i]);
});

it("writes other formats", () => {
  expect(raysonde("rinex", "day", "--format", "text", "--station-id", "Roof").stdout).toMatch(
    /^Roof .*2024-06-01 13:00 +good/s,
  );
});

it.each([
  [["day/demo.rnx"], /no precise orbits/],
  [["day", "missing.sp3"], /Cannot read missing\.sp3: no such file/],
  [["day", "--systems", "gps,qzss"], /: --systems: .*one of gps, galileo/],
])("refuses %j in one line", (args, message) => {
  const { stdout, stderr, status } = raysonde("rinex", ...args);
  expect([status, stdout, stderr.trim().split("\n")]).toEqual([1, "", [expect.stringMatching(message)]]);
});

it("tells of an ignored file on standard error, and in netCDF", () => {
  writeFileSync(join(cwd, "notes.txt"), "Remember the milk.\n");
  const { stderr, status } = raysonde("rinex", "day", "notes.txt", "--output", "day.nc");
  expect([status, stderr]).toEqual([0, expect.stringContaining("notes.txt")]);
  expect(readFileSync(join(cwd, "day.nc"), "latin1")).toMatch(/unknownFile: .*notes\.txt/);
});
