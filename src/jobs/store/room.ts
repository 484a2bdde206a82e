import type { Redis } from "ioredis";
import { ProblemError, type ProblemName } from "../problems.js";
import type { Lane } from "../settings.js";
import { script } from "./script.js";

export const REDIS_IS_FULL =
  "Redis is full: its memory has no room for this under 90 % of maxmemory. Run `raysonde prune`, or raise maxmemory.";

const REFUSALS: Record<string, [ProblemName, string]> = {
  full: ["unavailable", REDIS_IS_FULL],
  crowded: ["busy", "Uploads and queued jobs take up Redis's memory just now. Nothing was stored."],
  lapsed: ["unavailable", "Redis lost a part of the upload. Nothing was stored; send it again."],
};

const probeScript = script<Buffer[]>("probe");

/** Throws if a script's verdict is one for want of room. */
export function refuseFor(verdict: string): void {
  if (verdict in REFUSALS) throw new ProblemError(...REFUSALS[verdict]);
}

export const queueFull = (lane: string, most: number): ProblemError =>
  new ProblemError("busy", `The ${lane} queue holds its limit of ${most} jobs for one owner.`);

/** Throws what a post of this size would get, whichever of these owners sent it. */
export async function probe(
  redis: Redis,
  sizeBytes: number,
  mostQueued: Record<Lane, number>,
  owners: string[] = [],
): Promise<void> {
  const [verdict, lane] = (await probeScript(redis, { sizeBytes, mostQueued, owners })).map(String);
  refuseFor(verdict);
  if (verdict === "queueFull") throw queueFull(lane, mostQueued[lane as Lane]);
}
