// A thread inside the sandbox: it runs while the numerics hold the main one.
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { OUT_OF_MEMORY } from "./messages.js";

const { parentPid, mostBytes } = workerData as { parentPid: number; mostBytes: number };

setInterval(() => {
  if (process.ppid !== parentPid) process.kill(process.pid, "SIGKILL");
  // V8's own limit covers the heap only, and typed arrays lie outside it.
  if (process.memoryUsage.rss() > mostBytes) {
    writeSync(2, `${OUT_OF_MEMORY}\n`);
    process.kill(process.pid, "SIGKILL");
  }
}, 100);
