import type { FastifyInstance } from "fastify";
import { Counter, collectDefaultMetrics, Gauge, Histogram, type Metric, Registry } from "prom-client";
import type { JobClient } from "../jobs/client.js";
import { readDisk } from "../jobs/redis/capacity.js";
import type { Settings } from "../jobs/settings.js";
import { DURATION_BOUNDS_S, type LaneState, type Stats, type Tally } from "../jobs/store/stats.js";
import { JobKind } from "../schemas/job.js";

const GAUGES: [name: string, help: string, field: Exclude<keyof LaneState, "lane">][] = [
  ["raysonde_queue_depth", "Jobs accepted or running.", "depth"],
  ["raysonde_queue_oldest_age_seconds", "Age of the oldest unfinished job.", "oldestAgeS"],
  ["raysonde_workers", "Workers with a recent heartbeat.", "workerCount"],
];

const COUNTERS = [
  ["finished", "raysonde_jobs_finished_total", "Jobs that have ended.", "status"],
  ["failures", "raysonde_job_failures_total", "Failed jobs by problem.", "reason"],
  ["grades", "raysonde_profiles_total", "Profiles by grade.", "grade"],
];

/** prom-client's histogram cannot be set from counts kept elsewhere, but its registry takes any such object. */
function durations(tally: Tally): Metric {
  const name = "raysonde_job_duration_seconds";
  const values = JobKind.enum.flatMap((kind) => {
    let count = 0;
    const buckets = [...DURATION_BOUNDS_S, "+Inf"].map((le) => {
      count += tally[`runs|${kind}|${le}`] ?? 0;
      return { metricName: `${name}_bucket`, labels: { kind, le }, value: count };
    });
    const sum = { metricName: `${name}_sum`, labels: { kind }, value: tally[`runSeconds|${kind}`] ?? 0 };
    return [...buckets, sum, { metricName: `${name}_count`, labels: { kind }, value: count }];
  });
  const metric = { name, help: "Time that jobs took to run.", type: "histogram", values };
  return { ...metric, get: async () => metric } as unknown as Metric;
}

/** The figures of the whole service, from Redis. Without them, only that Redis is down. */
function serviceMetrics(stats: Stats | undefined, failedWriteCount: number, freeBytes?: number): Registry {
  const registry = new Registry();
  const registers = [registry];
  const figures: [name: string, help: string, value: number | undefined][] = [
    ["redis_up", "1 if Redis answers.", stats ? 1 : 0],
    ["redis_memory_used_bytes", "Redis's used_memory.", stats?.memory?.usedBytes],
    ["redis_memory_limit_bytes", "Redis's maxmemory, or 0. Posts stop at 90 % of it.", stats?.memory?.limitBytes],
    ["redis_disk_free_bytes", "Free on the disk of Redis's folder.", freeBytes],
    ["pending_bytes", "What uploads and unfinished jobs have added to Redis.", stats?.pendingBytes],
    ["stations_quiet", "Stations whose next piece is overdue.", stats?.quietStationCount],
  ];
  for (const [name, help, value] of figures) {
    if (value !== undefined) new Gauge({ name: `raysonde_${name}`, help, registers }).set(value);
  }
  const help = "Writes of this process that Redis failed or had no room for.";
  new Counter({ name: "raysonde_redis_failed_writes_total", help, registers }).inc(failedWriteCount);
  if (!stats) return registry;
  for (const [name, help, field] of GAUGES) {
    const gauge = new Gauge({ name, help, labelNames: ["lane"], registers });
    for (const state of stats.lanes) gauge.set({ lane: state.lane }, state[field]);
  }
  for (const [figure, name, help, label] of COUNTERS) {
    const counter = new Counter({ name, help, labelNames: ["kind", label], registers });
    for (const [key, count] of Object.entries(stats.tally)) {
      const [of, kind, value] = key.split("|");
      if (of === figure) counter.inc({ kind, [label]: value }, count);
    }
  }
  registry.registerMetric(durations(stats.tally));
  return registry;
}

/** Times every request of the app. Gives a function that renders all the metrics for Prometheus. */
export function collectMetrics(app: FastifyInstance, jobs: JobClient, settings: Settings): () => Promise<string> {
  const own = new Registry();
  collectDefaultMetrics({ register: own });
  const requests = new Histogram({
    name: "raysonde_http_request_duration_seconds",
    help: "Time that this process took to answer, waits included.",
    labelNames: ["method", "route", "status"],
    buckets: [0.005, 0.025, 0.1, 0.5, 3, 30],
    registers: [own],
  });
  app.addHook("onResponse", async ({ method, routeOptions, log }, { statusCode: status, elapsedTime }) => {
    const labels = { method, route: routeOptions.url ?? "none", status };
    requests.observe(labels, elapsedTime / 1000);
    log.debug({ ...labels, elapsedMs: elapsedTime }, "request answered");
  });
  return async () => {
    const [stats, disk] = await Promise.all([
      jobs.store.stats().catch(() => undefined),
      readDisk(settings.redis.folder),
    ]);
    return Registry.merge([serviceMetrics(stats, jobs.failedWriteCount, disk?.freeBytes), own]).metrics();
  };
}
