import type { ChildProcess } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { BAD_SETTING_EXIT_CODE } from "./daemon.js";

const RESTART_MS = 500;

const exited = (child: ChildProcess): Promise<unknown> =>
  child.exitCode !== null || child.signalCode
    ? Promise.resolve(child.signalCode ?? child.exitCode)
    : new Promise((resolve) => child.once("exit", (code, signal) => resolve(signal ?? code)));

export interface Kept {
  /** Resolves if it was stopped, or ended for a reason that no restart mends. */
  over: Promise<void>;
  stop(): Promise<void>;
}

/** Starts a child process, and starts it again whenever it ends. Only a failure of the first start is thrown. */
export async function keepRunning(
  name: string,
  start: () => Promise<ChildProcess>,
  end: (child: ChildProcess) => void,
): Promise<Kept> {
  let child = await start();
  let stopping = false;

  async function watch(): Promise<void> {
    for (;;) {
      const how = await exited(child);
      if (how === BAD_SETTING_EXIT_CODE) {
        process.exitCode = how;
        return;
      }
      // Ctrl-C reaches the children too, and they may be gone before we hear of it.
      if (!stopping) await sleep(RESTART_MS);
      if (stopping) return;
      console.error(`raysonde: ${name} ended (${how}); starting it again.`);
      try {
        child = await start();
        if (stopping) end(child);
      } catch (error) {
        console.error(`raysonde: ${(error as Error).message}`);
      }
    }
  }
  const watching = watch();

  return {
    over: watching,
    stop() {
      stopping = true;
      end(child);
      return watching;
    },
  };
}
