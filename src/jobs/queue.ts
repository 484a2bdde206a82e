import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { keyOf } from "./redis/connection.js";
import type { Lane } from "./settings.js";

export const QUEUE_PREFIX = keyOf("queue");

/** A lane's BullMQ queue. An entry is only a job's id, and adding one twice is harmless. */
export class LaneQueue {
  private readonly queue: Queue;

  constructor(lane: Lane, redis: Redis, onError: (error: Error) => void) {
    this.queue = new Queue(lane, {
      connection: redis,
      prefix: QUEUE_PREFIX,
      // BullMQ asks for the version once; if the connection drops just then, the queue never works again.
      skipVersionCheck: true,
      streams: { events: { maxLen: 100 } },
      defaultJobOptions: {
        // Only trouble with Redis or a shutdown fails an entry. What the job itself does is stored as its outcome.
        attempts: 1000,
        backoff: { type: "fixed", delay: 500 },
        stackTraceLimit: 0,
        removeOnComplete: true,
        removeOnFail: true,
      },
    }).on("error", onError);
  }

  /** BullMQ serves the lowest priority first, so a job's turn is its priority. */
  async add(jobs: { id: string; turn?: number }[]): Promise<void> {
    const entries = jobs.map(({ id, turn }) => ({ name: "job", data: {}, opts: { jobId: id, priority: turn } }));
    if (entries.length) await this.queue.addBulk(entries);
  }

  /** Does nothing to an entry that a worker has taken. */
  async remove(id: string): Promise<void> {
    await this.queue.remove(id);
  }

  async lacking(ids: string[]): Promise<string[]> {
    const entries = await Promise.all(ids.map((id) => this.queue.getJob(id)));
    return ids.filter((_, i) => !entries[i]);
  }
}
