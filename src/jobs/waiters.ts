import type { Redis } from "ioredis";
import { FINISHED_CHANNEL } from "./store/lifecycle.js";

/** Wakes the requests that wait for a job. A message can be lost, so they also look now and then. */
export class Waiters {
  private readonly byJob = new Map<string, Set<() => void>>();
  /** True once the process is closing: nobody should wait any longer. */
  released = false;

  constructor(subscriber: Redis) {
    subscriber.on("ready", () => subscriber.subscribe(FINISHED_CHANNEL).catch(() => {}));
    subscriber.on("message", (_channel, id: string) => this.wake(id));
  }

  private wake(id: string): void {
    for (const wake of this.byJob.get(id) ?? []) wake();
  }

  /** `ended` resolves when the job ends, the time passes or `cancel` is called. */
  listen(id: string, timeMs: number): { ended: Promise<void>; cancel: () => void } {
    const waiting = this.byJob.get(id) ?? new Set();
    this.byJob.set(id, waiting);
    let cancel = () => {};
    const ended = new Promise<void>((resolve) => {
      cancel = () => {
        clearTimeout(timer);
        if (waiting.delete(cancel) && !waiting.size) this.byJob.delete(id);
        resolve();
      };
      const timer = setTimeout(cancel, timeMs);
    });
    waiting.add(cancel);
    return { ended, cancel };
  }

  release(): void {
    this.released = true;
    for (const id of this.byJob.keys()) this.wake(id);
  }
}
