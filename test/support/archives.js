// Archives as the usual programs write them.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { describe } from "vitest";

const MAX_BUFFER = 2 ** 28;
const missing = ["tar", "zip", "bzip2"].filter((program) => spawnSync(program, ["--help"]).error);

/** A suite that needs tar, zip and bzip2. */
export function describeWithPackers(name, body) {
  if (missing.length === 0) return describe(name, body);
  console.warn(`Skipped "${name}": ${missing.join(", ")} not installed.`);
  return describe.skip(name, (test) => test("needs tar, zip and bzip2", body));
}

/** Runs `act` on a folder that holds `{path: contents}`. */
export function inFolder(members, act) {
  const folder = mkdtempSync(join(tmpdir(), "raysonde-archive-"));
  try {
    for (const [path, contents] of Object.entries(members)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), contents);
    }
    return act(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const packed = (members, program, flags) =>
  inFolder(members, (cwd) =>
    execFileSync(program, [...flags, ...Object.keys(members)], { cwd, maxBuffer: MAX_BUFFER }),
  );

export const tar = (members, ...flags) => packed(members, "tar", [...flags, "-cf", "-"]);
export const zip = (members, ...flags) => packed(members, "zip", [...flags, "-q", "-"]);
export const bzip2 = (input) => execFileSync("bzip2", ["-1"], { input, maxBuffer: MAX_BUFFER });
