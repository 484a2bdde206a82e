import { readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { withRedis } from "../test/support/stack.js";

const agent = new Agent({ keepAlive: true });

/** Lighter than fetch, since the client shares its cores with the service. */
export function post(url, body, headers = {}) {
  return new Promise((resolve, reject) => {
    const options = { method: "POST", agent, headers: { "content-type": "application/json", ...headers } };
    request(url, options, (answer) => {
      const chunks = [];
      answer.on("data", (chunk) => chunks.push(chunk));
      answer.on("end", () => resolve({ status: answer.statusCode, body: Buffer.concat(chunks) }));
    })
      .on("error", reject)
      .end(body);
  });
}

/** Posts retrievals from several clients that each wait for the whole result. Gives jobs a second. */
export async function runJobs(api, body, count, clients = 16) {
  let left = count;
  async function client() {
    while (left-- > 0) {
      const answer = await post(`${api.url}/v1/retrievals`, body, { prefer: "wait=60" });
      const start = answer.body.toString("utf8", 0, 600);
      if (!start.includes('"status":"successful"')) throw new Error(`A job did not succeed: ${answer.status} ${start}`);
    }
  }
  const startMs = performance.now();
  await Promise.all(Array.from({ length: clients }, client));
  return (1000 * count) / (performance.now() - startMs);
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export const row = (name, figure, note = "") => console.log(`${name.padEnd(58)}${figure.padStart(14)}  ${note}`);

export const usedBytes = (redis) =>
  withRedis(redis, async (own) => Number(/used_memory:(\d+)/.exec(await own.info("memory"))[1]));

/** 0 for a process that has just ended. Needs Linux's /proc. */
export function residentMb(pid) {
  try {
    return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** User and system time of a process, or of its children that have ended. /proc counts in ticks of 10 ms. */
export function cpuMs(pid, ofEndedChildren = false) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  const at = ofEndedChildren ? 13 : 11;
  return 10 * (Number(fields[at]) + Number(fields[at + 1]));
}
