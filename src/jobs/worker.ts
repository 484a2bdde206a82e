import { randomUUID } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { LaneWorker } from "./lane-worker.js";
import { LaneQueue } from "./queue.js";
import { watchRedis } from "./redis/audit.js";
import { connect, withDeadline } from "./redis/connection.js";
import { refreshStations } from "./refresh.js";
import { LANES, type Settings } from "./settings.js";
import { sweep } from "./store/lifecycle.js";
import { oldestOpenIds, turnOf } from "./store/lookup.js";
import { heartbeat } from "./store/stats.js";

const CHORE_MS = 2000;
/** A job that is in no queue soon becomes one of the oldest. */
const OLDEST_CHECKED = 200;

/** Runs jobs until closed. It also removes expired jobs, and queues any that an API stored but died before queueing. */
export function startWorker(
  settings: Settings,
  log: Logger,
  report: (error: Error) => void,
  sandboxEntry = new URL("./run/main.js", import.meta.url),
): { close(): Promise<void> } {
  const id = randomUUID();
  const redis = connect(settings, "wait", report);
  watchRedis(redis, settings.redis.folder, log);
  const workers = settings.lanes.map((lane) => new LaneWorker(lane, { settings, log, report, sandboxEntry }));
  let closing = false;

  async function repeat(chore: () => Promise<unknown>): Promise<void> {
    while (!closing) {
      await chore().catch((error) => closing || report(error));
      await sleep(CHORE_MS);
    }
  }
  repeat(() => heartbeat(redis, id, settings.lanes, true));
  repeat(() => sweep(redis));
  const queues = Object.fromEntries(LANES.map((lane) => [lane, new LaneQueue(lane, redis, report)]));
  repeat(() => refreshStations(redis, queues, settings));
  const { heartbeatFile } = settings;
  if (heartbeatFile) repeat(() => writeFile(heartbeatFile, id).catch(({ message }) => log.warn(message)));
  for (const lane of settings.lanes) {
    const queue = queues[lane];
    repeat(async () => {
      const ids = await queue.lacking(await oldestOpenIds(redis, lane, OLDEST_CHECKED));
      await queue.add(await Promise.all(ids.map(async (id) => ({ id, turn: await turnOf(redis, id) }))));
    });
  }
  log.info({ lanes: settings.lanes }, "worker started");

  return {
    async close() {
      closing = true;
      const farewell = withDeadline(heartbeat(redis, id, settings.lanes, false), 1000).catch(() => {});
      await Promise.all([farewell, ...workers.map((worker) => worker.close())]);
      redis.disconnect();
    },
  };
}
