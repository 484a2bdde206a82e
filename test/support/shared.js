import { join } from "node:path";
import { describe } from "vitest";

const sharedDir = process.env.RAYSONDE_SHARED_DIR;

/** A path inside the folder of reference data, which is not part of the project. */
export const sharedPath = (...parts) => join(sharedDir ?? "", ...parts);

/** A suite that needs the reference data. Without them it is skipped, says so, and its body is not run. */
export function describeWithShared(name, body) {
  if (sharedDir) return describe(name, body);
  console.warn(`Skipped "${name}": RAYSONDE_SHARED_DIR is not set.`);
  return describe.skip(name, (test) => test("needs RAYSONDE_SHARED_DIR", body));
}
