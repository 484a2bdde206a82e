import { type ChildProcess, fork } from "node:child_process";
import { relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { MS_PER_DAY } from "../../earth/constants.js";
import { readKeys } from "../../http/access.js";
import { significant } from "../../inversion/statistics.js";
import { WARNING_SHARE } from "../../jobs/redis/capacity.js";
import { checkDatabase } from "../../jobs/redis/connection.js";
import { preparePrivateServer } from "../../jobs/redis/private-server.js";
import { readSettings, type Settings } from "../../jobs/settings.js";
import { type Kept, keepRunning } from "./kept.js";

const MAIN = new URL("../main.js", import.meta.url);
const EXAMPLE = fileURLToPath(new URL("../../../examples/esbjerg.json", import.meta.url));
/** After this long, say what the service is waiting for. */
const PATIENCE_MS = 5000;
/** 200 stations that post every 15 minutes, at the size of a stored result in docs/operations.md. */
const NETWORK_BYTES_A_DAY = 200 * 96 * 16_000;

/** Results are kept for fewer days than usual where the machine could not hold such a network's for so long. */
export const daysThatFit = (memoryBytes: number, usualDays: number): number =>
  Math.max(1, Math.min(usualDays, Math.floor((WARNING_SHARE * memoryBytes) / NETWORK_BYTES_A_DAY)));

function welcome(url: string, { dataDir, redis, apiKeys, apiKeysFile, retentionMs }: Settings): string {
  const nearby = relative(process.cwd(), EXAMPLE);
  const file = nearby.startsWith("..") ? EXAMPLE : nearby;
  const key = apiKeys || apiKeysFile ? ' -H "Authorization: Bearer $KEY"' : "";
  return `
Raysonde is ready at ${url}
  Run an example and see its profile   ${url}/
  Try every route                      ${url}/docs
  From another terminal                curl${key} -H 'Prefer: wait=30' --data-binary '@${file}' ${url}/v1/retrievals
Results are kept for ${significant(retentionMs / MS_PER_DAY, 3)} days in ${redis.url ? "the Redis at REDIS_URL" : dataDir}. Ctrl-C stops it.
`;
}

/** Says where to go next, once a job would run. */
async function announce(url: string, settings: Settings, stopped: () => boolean): Promise<void> {
  let complainAt = Date.now() + PATIENCE_MS;
  for (; !stopped(); await sleep(100)) {
    const state = await fetch(`${url}/readyz`)
      .then((answer) => answer.json() as Promise<{ status: unknown; detail?: string }>)
      .catch(() => undefined);
    if (state?.status === "ok") return console.log(welcome(url, settings));
    if (state && Date.now() > complainAt) {
      console.log(`Raysonde listens at ${url} but is not ready: ${state.detail}`);
      complainAt = Number.POSITIVE_INFINITY;
    }
  }
}

/** Runs the API, the workers and perhaps Redis as child processes. Stops them in the order that loses nothing. */
export async function serveUntil(stop: Promise<void>): Promise<void> {
  const settings = readSettings();
  // Faults of the settings are reported once, before anything starts.
  readKeys(settings);
  if (settings.redis.url) await checkDatabase(settings);

  const env = { ...process.env };
  const parts: Kept[] = [];
  let redis: Kept | undefined;
  let url = "";
  let stopped = false;

  const forkCommand = (command: string) => fork(MAIN, [command], { env });
  function terminate(child: ChildProcess): void {
    child.kill("SIGTERM");
    setTimeout(() => child.kill("SIGKILL"), settings.drainMs + 5000).unref();
  }
  const startApi = () =>
    new Promise<ChildProcess>((resolve, reject) => {
      const child = forkCommand("api");
      child.once("exit", () => reject(new Error("The API did not start.")));
      child.once("message", (message: { url: string }) => {
        url = message.url;
        env.PORT = new URL(url).port || "80"; // a port that the system chose stays the same at a restart
        resolve(child);
      });
    });

  try {
    if (!settings.redis.url) {
      const server = await preparePrivateServer(settings.dataDir);
      env.REDIS_URL = server.url;
      env.RAYSONDE_REDIS_FOLDER = server.folder;
      if (!env.RAYSONDE_RETENTION_DAYS?.trim()) {
        env.RAYSONDE_RETENTION_DAYS = String(daysThatFit(server.memoryBytes, settings.retentionMs / MS_PER_DAY));
      }
      redis = await keepRunning("Redis", server.start, (child) => child.stdin?.end());
    }
    for (let i = 0; i < settings.workerCount; i++) {
      parts.push(await keepRunning("a worker", async () => forkCommand("worker"), terminate));
    }
    parts.push(await keepRunning("the API", startApi, terminate));
    announce(url, { ...readSettings(env), redis: settings.redis }, () => stopped);
    await Promise.race([stop, ...parts.map(({ over }) => over)]);
  } finally {
    stopped = true;
    await Promise.all(parts.map((part) => part.stop()));
    await redis?.stop();
    if (process.connected) process.disconnect();
  }
}
