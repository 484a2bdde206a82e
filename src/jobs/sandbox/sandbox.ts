import { type ProblemName, problem } from "../problems.js";
import { MB } from "../settings.js";
import { OUT_OF_MEMORY, type Task, type TaskEnd } from "./messages.js";
import { type ProcessOptions, SandboxProcess } from "./process.js";

export interface SandboxOptions extends ProcessOptions {
  timeoutMs: number;
}

export interface TaskHooks {
  loadPrior(): Promise<Buffer | null>;
  onProgress(percent: number): void;
  /** Stops the task; `run` then rejects. */
  signal: AbortSignal;
}

type TimedEnd = TaskEnd & { runS: number };

const MOST_CRASHES = 3;
const IDLE_MS = 10_000;

const failure = (name: ProblemName, detail: string): TaskEnd => ({
  outcome: { status: "failed", error: problem(name, detail) },
});

/** Runs tasks in turn, away from the event loop that holds their locks, within limits of time and memory. */
export class Sandbox {
  private process?: SandboxProcess;
  private last: Promise<unknown> = Promise.resolve();
  private idleTimer?: NodeJS.Timeout;

  constructor(private readonly options: SandboxOptions) {
    if (options.resident) this.process = new SandboxProcess(options);
  }

  run(task: Task, hooks: TaskHooks): Promise<TimedEnd> {
    const turn = this.last.then(() => this.runNow(task, hooks));
    this.last = turn.catch(() => {});
    return turn;
  }

  private async runNow(task: Task, hooks: TaskHooks): Promise<TimedEnd> {
    clearTimeout(this.idleTimer);
    try {
      for (let crashes = 1; ; crashes++) {
        hooks.signal.throwIfAborted();
        if (!this.process?.alive) this.process = new SandboxProcess(this.options);
        await this.process.started;
        hooks.signal.throwIfAborted();
        const startMs = performance.now();
        const end = this.process.alive ? await this.attempt(this.process, task, hooks) : "It did not start.";
        const runS = (performance.now() - startMs) / 1000;
        if (typeof end !== "string") return { ...end, runS };
        if (crashes === MOST_CRASHES) {
          return { ...failure("internal", `The job's process died ${MOST_CRASHES} times.`), fault: end, runS };
        }
      }
    } finally {
      if (!this.options.resident) this.idleTimer = setTimeout(() => this.process?.kill(), IDLE_MS).unref();
    }
  }

  /** Gives the task's end, or the account of a crash. */
  private attempt(process: SandboxProcess, task: Task, hooks: TaskHooks): Promise<TaskEnd | string> {
    const { timeoutMs, memoryMb } = this.options;
    const { signal } = hooks;
    let timer: NodeJS.Timeout;
    let abort: () => void;
    return new Promise<TaskEnd | string>((resolve, reject) => {
      const giveUp = (reason: unknown) => {
        reject(reason);
        process.kill();
      };
      const startClock = () => {
        timer = setTimeout(() => {
          resolve(failure("time-limit", `The job was stopped at its time limit of ${timeoutMs / 1000} s.`));
          process.kill();
        }, timeoutMs);
      };
      abort = () => giveUp(signal.reason);
      signal.addEventListener("abort", abort);
      process.onEnd = (account) => {
        if (!account.includes(OUT_OF_MEMORY)) resolve(account);
        else resolve(failure("memory-limit", `The job was stopped at its memory limit of ${memoryMb} MB.`));
      };
      process.onMessage = (message) => {
        if (message.type === "progress") hooks.onProgress(message.percent);
        if (message.type === "wantPrior") {
          // An outage of Redis is not the job's time.
          clearTimeout(timer);
          hooks.loadPrior().then((prior) => {
            if (!process.alive) return;
            startClock();
            process.send({ prior });
          }, giveUp);
        }
        if (message.type === "done") {
          resolve(message);
          // What one job leaves behind must not count against the next.
          if (message.residentBytes > (memoryMb * MB) / 2) process.kill();
        }
      };
      startClock();
      process.send({ task });
    }).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    });
  }

  async close(): Promise<void> {
    await this.process?.kill();
  }
}
