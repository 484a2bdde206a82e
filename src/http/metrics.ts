import type { FastifyInstance } from "fastify";
import { Counter, collectDefaultMetrics, Gauge, Histogram, type Metric, Registry } from "prom-client";
import type { JobClient } from "../jobs/client.js";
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
function serviceMetrics(stats: Stats | undefined): Registry {
  const registry = new Registry();
  const registers = [registry];
  new Gauge({ name: "raysonde_redis_up", help: "1 if Redis answers.", registers }).set(stats ? 1 : 0);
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
export function collectMetrics(app: FastifyInstance, jobs: JobClient): () => Promise<string> {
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
  return async () => Registry.merge([serviceMetrics(await jobs.stats().catch(() => undefined)), own]).metrics();
}
