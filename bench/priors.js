// Processor time of a retrieval as more priors are used in turn than a worker holds. Needs Linux's /proc.
import { clientOf, example, exampleBytes } from "../test/support/client.js";
import { cleanUp } from "../test/support/service.js";
import { childrenOf, startStack } from "../test/support/stack.js";
import { cpuMs, median, post, row, usedBytes } from "./load.js";

/** A worker holds about 125 by their seasons, and 50 whole. */
const PRIOR_COUNT = 200;
const ASCENT_COUNT = 600;
const ROUNDS = 3;

/** The example's ascents, spread over the year and made to differ. */
function ascents() {
  const given = String(exampleBytes("ascents.jsonl"))
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const lines = Array.from({ length: ASCENT_COUNT }, (_, i) => {
    const ascent = given[i % given.length];
    const time = new Date(Date.UTC(2018, 0, 1) + i * 43_200_000 * 1.2).toISOString();
    return JSON.stringify({ ...ascent, time, temperatureK: ascent.temperatureK.map((kelvin) => kelvin + i / 300) });
  });
  return Buffer.from(lines.join("\n"));
}

export async function run() {
  try {
    const { api, worker, redis } = await startStack();
    const [sandbox] = childrenOf(worker.pid);
    const request = example("esbjerg.json");
    async function cpuMsEach(priorCount) {
      const total = () => [sandbox, worker.pid, redis.pid].reduce((sum, pid) => sum + cpuMs(pid), 0);
      const beforeMs = total();
      for (let i = 0; i < PRIOR_COUNT; i++) {
        const body = JSON.stringify({ ...request, options: { prior: `p${i % priorCount}` } });
        const job = JSON.parse((await post(`${api.url}/v1/retrievals`, body, { prefer: "wait=60" })).body);
        if (job.status !== "successful") throw new Error(`A job did not succeed: ${JSON.stringify(job)}`);
      }
      return (total() - beforeMs) / PRIOR_COUNT;
    }

    const [bytes, emptyBytes] = [ascents(), await usedBytes(redis)];
    for (let i = 0; i < PRIOR_COUNT; i++) await clientOf(api).putPrior(`p${i}`, bytes);
    const storedBytes = await usedBytes(redis);
    await cpuMsEach(1);
    const resultsBytes = (await usedBytes(redis)) - storedBytes;
    const firstMs = await cpuMsEach(PRIOR_COUNT);
    const seasonsBytes = (await usedBytes(redis)) - storedBytes - 2 * resultsBytes;
    const rounds = [];
    for (let i = 0; i < ROUNDS; i++) rounds.push([await cpuMsEach(1), await cpuMsEach(PRIOR_COUNT)]);
    const oneMs = median(rounds.map(([one]) => one));

    row("Processor time of a retrieval with one prior", `${oneMs.toFixed(1)} ms`);
    row(`  with ${PRIOR_COUNT} in turn`, `${median(rounds.map(([one, many]) => many / one)).toFixed(2)} times`);
    row("  the first with each prior and season", `${(firstMs / oneMs).toFixed(2)} times`);
    const kb = (sizeBytes) => `${(sizeBytes / PRIOR_COUNT / 1000).toFixed(0)} kB`;
    row(`Redis memory for a prior of ${ASCENT_COUNT} ascents`, kb(storedBytes - emptyBytes));
    row("  and while it is in use", `+ ${kb(seasonsBytes)}`);
  } finally {
    await cleanUp();
  }
}
