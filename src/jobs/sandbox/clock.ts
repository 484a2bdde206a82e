/** A time limit that stands still while its task waits for something else. */
export class TaskClock {
  private timer?: NodeJS.Timeout;
  private runningSinceMs = 0;
  private pauseCount = 0;

  /** It stops for good when `over` aborts. */
  constructor(
    private leftMs: number,
    private readonly over: AbortSignal,
    private readonly onTimeUp: () => void,
  ) {
    over.addEventListener("abort", () => clearTimeout(this.timer));
    this.resume();
  }

  private resume(): void {
    this.runningSinceMs = performance.now();
    if (!this.over.aborted) this.timer = setTimeout(this.onTimeUp, Math.max(this.leftMs, 0));
  }

  async pausedFor<T>(wait: () => Promise<T>): Promise<T> {
    if (this.pauseCount++ === 0) {
      clearTimeout(this.timer);
      this.leftMs -= performance.now() - this.runningSinceMs;
    }
    try {
      return await wait();
    } finally {
      if (--this.pauseCount === 0) this.resume();
    }
  }
}
