import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { gunzipSync, gzipSync } from "node:zlib";
import { MS_PER_DAY } from "../../earth/constants.js";
import { openPrior, type Prior } from "../../priors/prior.js";
import type { JobKind } from "../../schemas/job.js";
import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import type { Product, RunContext } from "../kinds.js";
import { toProblem } from "../problems.js";
import { type JobInput, unpackInput } from "../store/input.js";
import { type Outcome, type Subject, timeMs } from "../store/record.js";
import type { FromSandbox, Task, TaskEnd, ToSandbox } from "./messages.js";

export type Run = (kind: JobKind, input: JobInput, context: RunContext) => Promise<Product>;

/** Of their packed size; parsed, they take about ten times as much. */
const MOST_CACHED_PRIOR_BYTES = 10e6;

const send = (message: FromSandbox) => process.send?.(message);

const priors = new Map<string, { prior: Prior; bytes: number }>();

/** The same object each time, since a retrieval keeps its seasonal statistics by that object. */
async function loadPrior(id: string): Promise<Prior> {
  let entry = priors.get(id);
  priors.delete(id);
  if (!entry) {
    send({ type: "wantPrior" });
    const [{ prior }] = await once(process, "message");
    entry = { prior: openPrior(JSON.parse(String(gunzipSync(prior)))), bytes: prior.length };
    let total = [...priors.values()].reduce((sum, { bytes }) => sum + bytes, entry.bytes);
    for (const [oldest, { bytes }] of priors) {
      if (total <= MOST_CACHED_PRIOR_BYTES) break;
      priors.delete(oldest);
      total -= bytes;
    }
  }
  priors.set(id, entry);
  return entry.prior;
}

function refuseNonFinite(key: string, value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`The result holds ${value} at "${key}".`);
  return value;
}

function pack(value: unknown): Buffer {
  const text = JSON.stringify(value);
  // JSON writes NaN as null, which a client may read as zero.
  if (text.includes("null")) JSON.stringify(value, refuseNonFinite);
  // Digits hardly repeat, so a longer search for repeats would cost much and save little.
  return gzipSync(text, { level: 1 });
}

function subjectOf(profiles: RetrievalResult[]): Subject {
  if (!profiles.length) return {};
  const ms = (profile?: RetrievalResult) => profile && timeMs(profile.time);
  return {
    stationId: profiles[0].station.id,
    firstMs: ms(profiles[0]),
    lastMs: ms(profiles.at(-1)),
    // A mistyped year must not stand as the station's latest profile for ever.
    usableMs: ms(
      profiles.findLast(({ quality, time }) => quality.grade !== "rejected" && timeMs(time) < Date.now() + MS_PER_DAY),
    ),
    profileCount: profiles.length,
  };
}

function succeed({ result, profiles = [], grade, prior }: Product): Outcome {
  const grades: Record<string, number> = {};
  for (const { quality } of profiles) grades[quality.grade] = (grades[quality.grade] ?? 0) + 1;
  return {
    status: "successful",
    result: pack(result),
    subject: { ...subjectOf(profiles), grade },
    grades,
    prior: prior && { data: pack(prior), summary: JSON.stringify(prior.summary) },
  };
}

async function perform(run: Run, { kind, input, priorId }: Task): Promise<TaskEnd> {
  let reported = 0;
  function onProgress(fraction: number): void {
    const percent = Math.min(99, Math.floor(100 * fraction));
    if (!(percent > reported)) return;
    reported = percent;
    send({ type: "progress", percent });
  }
  try {
    const prior = priorId === undefined ? undefined : await loadPrior(priorId);
    return { outcome: succeed(await run(kind, unpackInput(input), { prior, onProgress })) };
  } catch (thrown) {
    const error = toProblem(thrown);
    const fault = error.status === 500 ? String((thrown as Error).stack ?? thrown) : undefined;
    return { outcome: { status: "failed", error }, fault };
  }
}

/** The life of a sandbox process: it performs the tasks that its worker sends, one at a time. */
export function serveTasks(run: Run): void {
  const [parentPid, mostBytes] = process.argv.slice(2).map(Number);
  new Worker(new URL("./watchdog.js", import.meta.url), { workerData: { parentPid, mostBytes }, execArgv: [] }).unref();
  // A signal to the whole process group asks the worker to drain, which it needs us for.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
  process.on("message", async (message: ToSandbox) => {
    if (!("task" in message)) return;
    send({ type: "done", ...(await perform(run, message.task)), residentBytes: process.memoryUsage.rss() });
  });
  send({ type: "ready" });
}
