import { type ChildProcess, fork } from "node:child_process";
import { setPriority } from "node:os";
import { MB } from "../settings.js";
import type { FromSandbox, ToSandbox } from "./messages.js";

export interface ProcessOptions {
  /** A module that calls `serve`. */
  entry: URL;
  memoryMb: number;
  /** 0 to 19: how readily it leaves the processor to others. */
  niceness: number;
  /** It serves a stream of small tasks, and is kept however long they take to come. */
  resident: boolean;
}

/** With a small heap and nobody waiting on its pauses, V8's background collection only costs: 40 % of a retrieval. */
const PLAIN_COLLECTOR = ["--single-threaded-gc", "--no-incremental-marking"];

/** One sandbox process. A process and not a thread, so that no allocation of a task can take its parent down. */
export class SandboxProcess {
  private readonly child: ChildProcess;
  private errorOutput = "";
  alive = true;
  onMessage: (message: FromSandbox) => void = () => {};
  /** Called with the signal or exit code and the end of the error output. */
  onEnd: (account: string) => void = () => {};
  /** Resolves once it takes tasks, or has ended. */
  readonly started: Promise<void>;
  readonly ended: Promise<void>;

  constructor({ entry, memoryMb, niceness, resident }: ProcessOptions) {
    this.child = fork(entry, [String(process.pid), String(memoryMb * MB)], {
      // Under the limit on the whole process, so that V8 collects its garbage before the watchdog strikes.
      execArgv: [`--max-old-space-size=${Math.floor(0.75 * memoryMb)}`, ...(resident ? PLAIN_COLLECTOR : [])],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    this.child.stderr?.on("data", (text) => this.note(text));
    this.child.on("error", (error) => this.note(error.message));
    this.child.on("message", (message: FromSandbox) => this.onMessage(message));
    this.ended = new Promise((resolve) => {
      this.child.once("close", (code, signal) => {
        this.alive = false;
        this.onEnd(`${signal ?? `exit code ${code}`} ${this.errorOutput}`);
        resolve();
      });
    });
    this.started = new Promise((resolve) => {
      for (const event of ["message", "close"]) this.child.once(event, () => resolve());
    });
    try {
      if (niceness && this.child.pid) setPriority(this.child.pid, niceness);
    } catch {
      // We run at a lower priority already.
    }
  }

  private note(text: string): void {
    this.errorOutput = (this.errorOutput + text).slice(-8000);
  }

  /** Drops the listeners, and with them the last task and its outcome. */
  forget(): void {
    this.onMessage = () => {};
    this.onEnd = () => {};
  }

  send(message: ToSandbox): void {
    this.child.send(message);
  }

  kill(): Promise<void> {
    this.alive = false;
    this.child.kill("SIGKILL");
    return this.ended;
  }
}
