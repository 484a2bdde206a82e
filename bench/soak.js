// npm run soak: 20,000 jobs through one API and one worker. Fails if a process keeps growing. Needs Linux's /proc.
import { readFileSync } from "node:fs";
import { cleanUp } from "../test/support/service.js";
import { childrenOf, startStack } from "../test/support/stack.js";
import { median, residentMb, runJobs } from "./load.js";

const JOBS = 20_000;
const SAMPLES = 40;
/** Between the second quarter and the last; V8 sizes its heap in the first. A leak of over 2 kB a job exceeds it. */
const MOST_GROWTH_MB = 20;

try {
  // Results expire within the run, as they do in a service that has run for longer than it keeps them.
  const { api, worker, redis } = await startStack({ RAYSONDE_RETENTION_DAYS: String(5 / 86_400) });
  const sandbox = childrenOf(worker.pid)[0];
  const processes = Object.entries({ api: api.pid, worker: worker.pid, sandbox, redis: redis.pid });
  const request = JSON.parse(readFileSync(new URL("../examples/paper.json", import.meta.url)));
  const samples = [];
  for (let i = 0; i < SAMPLES; i++) {
    const body = JSON.stringify({ ...request, station: { ...request.station, id: `S${i}` } });
    await runJobs(api, body, JOBS / SAMPLES);
    samples.push(processes.map(([, pid]) => residentMb(pid)));
  }

  console.log(`Median resident memory in MB, by quarter of ${JOBS} jobs`);
  for (const [column, [name]] of processes.entries()) {
    const series = samples.map((sample) => sample[column]);
    const quarters = [0, 1, 2, 3].map((i) => median(series.slice((i * SAMPLES) / 4, ((i + 1) * SAMPLES) / 4)));
    // Redis holds the last seconds' results, so its size follows the machine's speed.
    const grows = name !== "redis" && quarters[3] - quarters[1] > MOST_GROWTH_MB;
    console.log(name.padEnd(10) + quarters.map((mb) => mb.toFixed(0).padStart(6)).join("") + (grows ? "  GROWS" : ""));
    if (grows) process.exitCode = 1;
  }
} finally {
  await cleanUp();
}
