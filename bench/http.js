// Jobs a second through HTTP, Redis and one worker, beside the same posts to a worker that computes nothing.
import { readFileSync } from "node:fs";
import { cleanUp } from "../test/support/service.js";
import { startStack, untilReady, withRedis } from "../test/support/stack.js";
import { median, post, row, runJobs, usedBytes } from "./load.js";

const ROUNDS = 5;
const JOBS_A_ROUND = 1000;

const example = (name) => JSON.stringify(JSON.parse(readFileSync(new URL(`../examples/${name}`, import.meta.url))));

async function throughput(real, idle) {
  const body = example("paper.json");
  for (const { api } of [real, idle]) await runJobs(api, body, 2 * JOBS_A_ROUND);
  // The two take turns, so that a change in the machine's load falls on both.
  const rounds = [];
  for (let i = 0; i < ROUNDS; i++) {
    rounds.push([await runJobs(real.api, body, JOBS_A_ROUND), await runJobs(idle.api, body, JOBS_A_ROUND)]);
  }
  const shares = rounds.map(([work, nothing]) => (100 * work) / nothing);
  const spread = `${Math.min(...shares).toFixed(0)} to ${Math.max(...shares).toFixed(0)} % in ${ROUNDS} rounds`;
  row("No-op jobs over HTTP", `${median(rounds.map(([, nothing]) => nothing)).toFixed(0)} /s`);
  row("11-angle jobs over HTTP", `${median(rounds.map(([work]) => work)).toFixed(0)} /s`);
  row("  against the no-op job", `${median(shares).toFixed(0)} %`, `target: at least 60 %; ${spread}`);
}

async function windows({ api, redis }) {
  const body = example("esbjerg.json");
  await runJobs(api, body, 100);
  const [before, count] = [await usedBytes(redis), 500];
  row("Esbjerg windows over HTTP", `${(await runJobs(api, body, count)).toFixed(0)} /s`);
  row("  Redis memory for each stored result", `${(((await usedBytes(redis)) - before) / count / 1000).toFixed(1)} kB`);
}

async function refusals({ api, redis }) {
  const body = example("paper.json");
  const limit = (bytes) => withRedis(redis, (own) => own.config("SET", "maxmemory", bytes));
  const outages = [
    ["full", () => limit(1), () => limit(0)],
    ["frozen", () => redis.signal("SIGSTOP"), () => redis.signal("SIGCONT")],
    ["down", () => redis.stop("SIGKILL"), () => {}],
  ];
  for (const [name, begin, end] of outages) {
    await untilReady(api);
    await begin();
    const startMs = performance.now();
    const { status } = await post(`${api.url}/v1/retrievals`, body);
    row(
      `Time to a ${status} with Redis ${name}`,
      `${((performance.now() - startMs) / 1000).toFixed(2)} s`,
      "target: 503 within 3 s",
    );
    await end();
  }
}

export async function run() {
  try {
    const real = await startStack();
    const idle = await startStack({}, new URL("./idle-tasks.js", import.meta.url));
    await throughput(real, idle);
    await windows(real);
    await refusals(real);
  } finally {
    await cleanUp();
  }
}
