import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli/main.js");

const running = new Map();
const folders = [];
const remove = (folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
process.on("exit", () => {
  for (const child of running.keys()) child.kill("SIGKILL");
});

/** Kills every process that `launch` started, and removes the temporary folders. */
export async function cleanUp() {
  for (const child of running.keys()) child.kill("SIGKILL");
  await Promise.all(running.values());
  for (const folder of folders.splice(0)) remove(folder);
}

/** A new folder, until `cleanUp`. */
export function temporaryFolder() {
  folders.push(mkdtempSync(join(tmpdir(), "raysonde-test-")));
  return folders.at(-1);
}

/** Polls until `probe` gives something truthy, and returns that. An exception counts as "not yet". */
export async function until(probe, timeoutMs = 60_000) {
  const deadline = Date.now() + timeoutMs;
  for (let cause; ; await sleep(50)) {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline) throw new Error(`Still not true after ${timeoutMs} ms: ${probe}`, { cause });
  }
}

/** Starts a process that inherits none of the service's settings. `output()` is the end of what it has printed. */
export function launch(command, args, env = {}, options = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(RAYSONDE_|REDIS_|HOST$|PORT$)/.test(name));
  const child = spawn(command, args, { env: { ...Object.fromEntries(inherited), ...env }, ...options });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      output = output.length > 2e6 ? output.slice(-1e6) + text : output + text;
    });
  }
  const exited = once(child, "close").then(([code, signal]) => {
    running.delete(child);
    return code ?? signal;
  });
  running.set(child, exited);
  return {
    pid: child.pid,
    exited,
    output: () => output,
    signal: (name) => child.kill(name),
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return exited;
    },
    /** Waits for output that matches, and returns the match. */
    async printed(pattern, timeoutMs) {
      await until(() => pattern.test(output) || !running.has(child), timeoutMs);
      const match = output.match(pattern);
      if (!match) throw new Error(`${command} ended without printing ${pattern}:\n${output}`);
      return match;
    },
  };
}

export const raysonde = (args, env, options) => launch(process.execPath, [CLI, ...args], env, options);

/** Runs `raysonde serve` on a free port, with a Redis and a data folder of its own. Gives `{ url, stop, … }`. */
export async function startService(env = {}) {
  const folder = temporaryFolder();
  const service = raysonde(["serve"], { PORT: "0", RAYSONDE_DATA_DIR: folder, ...env });
  service.exited.then(() => remove(folder));
  const [, url] = await service.printed(/Raysonde is ready at (http:\S+)/);
  return { ...service, url };
}
