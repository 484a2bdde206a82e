import type { Redis } from "ioredis";
import { script } from "./script.js";

/** What to remove: all that has finished and meets each given condition. */
export interface Pruning {
  olderThanMs?: number;
  owner?: string;
  stationId?: string;
  dryRun?: boolean;
}

interface Pruned {
  jobCount: number;
  windowCount: number;
  resultBytes: number;
}

const pruneScript = script<[Buffer, [Buffer, Buffer, number][]]>("prune");

/** Goes through the store a little at a time, so that the service answers meanwhile. */
export async function prune(redis: Redis, pruning: Pruning): Promise<Pruned> {
  const pruned = { jobCount: 0, windowCount: 0, resultBytes: 0 };
  // A scan may meet an entry twice.
  const seen = new Set<string>();
  let cursor = "0";
  do {
    const [next, found] = await pruneScript(redis, { ...pruning, cursor });
    for (const [id, sort, sizeBytes] of found) {
      if (seen.has(String(id))) continue;
      if (pruning.dryRun) seen.add(String(id));
      pruned[String(sort) === "job" ? "jobCount" : "windowCount"]++;
      pruned.resultBytes += sizeBytes;
    }
    cursor = String(next);
  } while (cursor !== "0");
  return pruned;
}
