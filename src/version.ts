import { existsSync, readFileSync } from "node:fs";

export const VERSION: string = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version;

/** Differs between any two builds. The build writes it; the sources alone have only their version. */
export function buildStamp(): string {
  const stamp = new URL(".sources", import.meta.url);
  return existsSync(stamp) ? readFileSync(stamp, "utf8") : VERSION;
}
