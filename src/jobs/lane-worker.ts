import { setTimeout as sleep } from "node:timers/promises";
import { DelayedError, type Job as QueueEntry, Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { problem } from "./problems.js";
import { QUEUE_PREFIX } from "./queue.js";
import { connect } from "./redis/connection.js";
import { storeCalls, type Trace } from "./run/calls.js";
import type { JobTask } from "./run/perform.js";
import type { TaskEnd } from "./sandbox/messages.js";
import { Sandbox } from "./sandbox/sandbox.js";
import type { Lane, Settings } from "./settings.js";
import { finish, reportProgress, type Started, start } from "./store/lifecycle.js";
import type { Outcome, Success } from "./store/outcome.js";

/** A job that was running at the death of this many workers is taken for the cause. */
const MOST_STALLS = 10;
/** A job that missed a file runs again, as the file may just have been replaced. */
const MOST_MISSES = 3;
const REPORT_MS = 500;
const EARLY_DELAY_MS = 500;

/** Retrievals are so short that several are in hand at once, to overlap their trips to Redis with the numerics. */
const LANE_SETUP: Record<Lane, { concurrency: number; niceness: number; resident: boolean; idleMs?: number }> = {
  retrieval: { concurrency: 4, niceness: 0, resident: true },
  short: { concurrency: 1, niceness: 5, resident: false, idleMs: 300_000 },
  long: { concurrency: 1, niceness: 10, resident: false, idleMs: 10_000 },
};

type End = TaskEnd<Success> & { runS?: number };

const GIVEN_UP: End = {
  problem: problem("internal", `The job was given up: ${MOST_STALLS} workers stopped while running it.`),
};

interface WorkerContext {
  settings: Settings;
  log: Logger;
  report: (error: Error) => void;
  sandboxEntry: URL;
}

/** Takes the jobs of one lane from its queue, runs them in a sandbox and stores their outcomes. */
export class LaneWorker {
  private readonly redis: Redis;
  private readonly sandbox: Sandbox;
  private readonly worker: Worker;
  private readonly running = new Set<AbortController>();

  constructor(
    lane: Lane,
    private readonly context: WorkerContext,
  ) {
    const { settings, report, sandboxEntry } = context;
    const { concurrency, ...setup } = LANE_SETUP[lane];
    this.redis = connect(settings, "wait", report);
    const limits = { memoryMb: settings.jobMemoryMb, timeoutMs: settings.timeoutMs[lane] };
    this.sandbox = new Sandbox({ entry: sandboxEntry, ...limits, ...setup });
    this.worker = new Worker(lane, (entry) => this.handle(entry), {
      connection: this.redis,
      prefix: QUEUE_PREFIX,
      concurrency,
      lockDuration: settings.lockMs,
      stalledInterval: Math.round(settings.lockMs / 4),
      maxStalledCount: Number.MAX_SAFE_INTEGER, // BullMQ counts them, but the outcome is ours to store
      drainDelay: 2,
      runRetryDelay: 500,
    });
    this.worker.on("error", (error) => {
      report(error);
      if (error.name === "ReplyError") this.rest();
    });
  }

  /** When Redis refuses writes, BullMQ asks again with no pause. */
  private async rest(): Promise<void> {
    if (this.worker.isPaused()) return;
    await this.worker.pause(true);
    await sleep(500);
    if (!this.worker.closing) await this.worker.resume();
  }

  private async handle(entry: QueueEntry): Promise<void> {
    const { retentionMs } = this.context.settings;
    for (let misses = 0; ; ) {
      const started = await start(this.redis, entry.id as string);
      if (started === "ended") return;
      if (started === "early") {
        await entry.moveToDelayed(Date.now() + EARLY_DELAY_MS, entry.token);
        throw new DelayedError();
      }
      const { record } = started;
      const log = this.context.log.child({ jobId: record.id, requestId: record.requestId, kind: record.kind });
      log.debug({ stallCount: entry.stalledCounter }, "job started");
      const trace: Trace = { percent: 0 };
      const end = entry.stalledCounter >= MOST_STALLS ? GIVEN_UP : await this.perform(started, trace);
      if (!end) return log.info("job dismissed");
      if (trace.missed && ++misses < MOST_MISSES) continue;
      if ("fault" in end && end.fault) log.error({ fault: end.fault }, "job met an internal fault");

      const outcome: Outcome = "value" in end ? end.value : { status: "failed", error: end.problem };
      const { runS } = end;
      const stored = await finish(this.redis, record, outcome, { retentionMs, runS, ...trace });
      if (stored === "stale") continue;
      if (stored === "ended") return log.info("job had ended already");
      const reason = "problem" in end ? end.problem.detail : undefined;
      return log.info({ status: stored.status, grade: stored.grade, reason, runS }, "job finished");
    }
  }

  /** Nothing if the job was dismissed meanwhile. */
  private async perform({ record, request, files }: Started, trace: Trace): Promise<End | undefined> {
    const { id, kind, priorId } = record;
    const stop = new AbortController();
    let wanted = true;
    const reporting = setInterval(async () => {
      if (this.redis.status !== "ready") return;
      if (await reportProgress(this.redis, id, trace.percent).catch(() => true)) return;
      wanted = false;
      stop.abort();
    }, REPORT_MS);
    this.running.add(stop);
    try {
      const task: JobTask = { kind, request, files, priorId, productSettings: this.context.settings.products };
      return await this.sandbox.run<Success>(task, storeCalls(this.redis, record, trace), stop.signal);
    } catch (error) {
      if (wanted) throw error;
      return undefined;
    } finally {
      clearInterval(reporting);
      this.running.delete(stop);
    }
  }

  /** Takes no more jobs, and finishes those in hand. After the time to drain it hands them back to the queue. */
  async close(): Promise<void> {
    const closed = this.worker.close();
    const within = (ms: number) => Promise.race([closed, sleep(ms, undefined, { ref: false })]);
    await within(this.context.settings.drainMs);
    for (const stop of this.running) stop.abort(new Error("The worker is stopping."));
    await within(1000);
    await this.sandbox.close();
    this.redis.disconnect();
  }
}
