import { type ProblemName, problem } from "../problems.js";
import { MB } from "../settings.js";
import { TaskClock } from "./clock.js";
import { type Calls, OUT_OF_MEMORY, type TaskEnd } from "./messages.js";
import { type ProcessOptions, SandboxProcess } from "./process.js";

interface SandboxOptions extends ProcessOptions {
  timeoutMs: number;
  /** The process ends after so long without a task, unless it is resident. */
  idleMs?: number;
}

type TimedEnd<Value> = TaskEnd<Value> & { runS: number };

const MOST_CRASHES = 3;

const failure = (name: ProblemName, detail: string) => ({ problem: problem(name, detail) });

/** Runs tasks in turn, away from this process's event loop, within limits of time and memory. */
export class Sandbox {
  private process?: SandboxProcess;
  private last: Promise<unknown> = Promise.resolve();
  private idleTimer?: NodeJS.Timeout;

  constructor(private readonly options: SandboxOptions) {
    if (options.resident) this.process = new SandboxProcess(options);
  }

  /** Rejects, and stops the task, if the signal aborts or one of the calls throws. */
  run<Value>(task: unknown, calls: Calls, signal: AbortSignal): Promise<TimedEnd<Value>> {
    const turn = this.last.then(() => this.runNow(task, calls, signal));
    this.last = turn.then(
      () => {},
      () => {},
    );
    return turn as Promise<TimedEnd<Value>>;
  }

  private async runNow(task: unknown, calls: Calls, signal: AbortSignal): Promise<TimedEnd<unknown>> {
    const { resident, idleMs = 0 } = this.options;
    clearTimeout(this.idleTimer);
    try {
      for (let crashes = 1; ; crashes++) {
        signal.throwIfAborted();
        if (!this.process?.alive) this.process = new SandboxProcess(this.options);
        await this.process.started;
        signal.throwIfAborted();
        const startMs = performance.now();
        const end = this.process.alive ? await this.attempt(this.process, task, calls, signal) : "It did not start.";
        const runS = (performance.now() - startMs) / 1000;
        if (typeof end !== "string") return { ...end, runS };
        if (crashes === MOST_CRASHES) {
          return { ...failure("internal", `The job's process died ${MOST_CRASHES} times.`), fault: end, runS };
        }
      }
    } finally {
      if (!resident) this.idleTimer = this.endAfter(idleMs);
    }
  }

  /** Apart, so that the timer does not keep the last task alive. */
  private endAfter(idleMs: number): NodeJS.Timeout {
    return setTimeout(() => this.process?.kill(), idleMs).unref();
  }

  /** Gives the task's end, or the account of a crash. */
  private async attempt(process: SandboxProcess, task: unknown, calls: Calls, signal: AbortSignal) {
    const { timeoutMs, memoryMb } = this.options;
    const over = new AbortController();
    const ending = new Promise<TaskEnd<unknown> | string>((resolve, reject) => {
      const giveUp = (reason: unknown) => {
        if (over.signal.aborted) return;
        reject(reason);
        process.kill();
      };
      const clock = new TaskClock(timeoutMs, over.signal, () => {
        resolve(failure("time-limit", `The job was stopped at its time limit of ${timeoutMs / 1000} s.`));
        process.kill();
      });
      signal.addEventListener("abort", () => giveUp(signal.reason), { signal: over.signal });
      process.onEnd = (account) => {
        if (!account.includes(OUT_OF_MEMORY)) resolve(account);
        else resolve(failure("memory-limit", `The job was stopped at its memory limit of ${memoryMb} MB.`));
      };
      process.onMessage = (message) => {
        if (message.type === "call") {
          const { callId, name, args } = message;
          // An outage of Redis is not the job's time.
          clock
            .pausedFor(async () => calls[name](...args))
            .then((answer) => process.alive && process.send({ callId, answer }), giveUp);
        }
        if (message.type === "done") {
          resolve(message.end);
          // What one task leaves behind must not count against the next.
          if (message.residentBytes > (memoryMb * MB) / 2) process.kill();
        }
      };
      process.send({ task });
    });
    try {
      return await ending;
    } finally {
      over.abort("over");
      process.forget();
    }
  }

  async close(): Promise<void> {
    await this.process?.kill();
  }
}
