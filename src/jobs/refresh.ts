import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { draft } from "./draft.js";
import { ProblemError } from "./problems.js";
import type { LaneQueue } from "./queue.js";
import type { Settings } from "./settings.js";
import { accept } from "./store/accept.js";
import { dueStations, settleDue } from "./store/stations.js";

const STEP = 200;

/** Gives a job to each station for which products have come that it awaited. */
export async function refreshStations(redis: Redis, queues: Record<string, LaneQueue>, settings: Settings) {
  for (const due of await dueStations(redis, STEP)) {
    const { owner, stationId, position } = due;
    // Every worker does this, and the key makes one job of it. No header can hold a line feed.
    const sender = { owner, requestId: randomUUID(), idempotencyKey: `products\n${position}\n${stationId}` };
    const job = draft("station", { request: { stationId }, files: [] }, sender);
    try {
      const { record, repeated } = await accept(redis, job, settings.mostQueued[job.lane]);
      if (!repeated) await queues[job.lane].add([record]);
    } catch (error) {
      // For want of room it stays due.
      if (error instanceof ProblemError) continue;
      throw error;
    }
    await settleDue(redis, due);
  }
}
