import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { problem } from "./problems.js";
import { QUEUE_PREFIX } from "./queue.js";
import { connect } from "./redis/connection.js";
import type { TaskEnd } from "./sandbox/messages.js";
import { Sandbox } from "./sandbox/sandbox.js";
import type { Lane, Settings } from "./settings.js";
import { finish, reportProgress, start } from "./store/lifecycle.js";
import { priorData } from "./store/priors.js";
import type { JobRecord } from "./store/record.js";

/** A job that was running at the death of this many workers is taken for the cause. */
const MOST_STARTS = 10;
const REPORT_MS = 500;

/** Retrievals are so short that several are held at once, to overlap their trips to Redis with the numerics. */
const HABITS: Record<Lane, { held: number; niceness: number; resident: boolean }> = {
  retrieval: { held: 4, niceness: 0, resident: true },
  short: { held: 1, niceness: 5, resident: false },
  long: { held: 1, niceness: 10, resident: false },
};

export interface WorkerContext {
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
    const { held, ...habits } = HABITS[lane];
    this.redis = connect(settings, "patient", report);
    const limits = { memoryMb: settings.jobMemoryMb, timeoutMs: settings.timeoutMs[lane] };
    this.sandbox = new Sandbox({ entry: sandboxEntry, ...limits, ...habits });
    this.worker = new Worker(lane, (entry) => this.handle(entry.id as string), {
      connection: this.redis,
      prefix: QUEUE_PREFIX,
      concurrency: held,
      lockDuration: settings.lockMs,
      stalledInterval: Math.round(settings.lockMs / 4),
      maxStalledCount: Number.MAX_SAFE_INTEGER, // the record counts the starts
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

  private async handle(id: string): Promise<void> {
    const started = await start(this.redis, id);
    if (!started) return;
    const { record, input } = started;
    const log = this.context.log.child({ jobId: id, requestId: record.requestId, kind: record.kind });
    log.debug({ startCount: record.startCount }, "job started");
    const end = await this.perform(record, input);
    if (!end) return log.info("job dismissed");
    const { outcome, fault, runS } = end;
    if (fault) log.error({ fault }, "job met an internal fault");
    const stored = await finish(this.redis, record, outcome, { retentionMs: this.context.settings.retentionMs, runS });
    if (!stored) return log.info("job had ended already");
    const reason = outcome.status === "failed" ? outcome.error.detail : undefined;
    log.info({ status: stored.status, grade: stored.grade, reason, runS }, "job finished");
  }

  /** Nothing if the job was dismissed meanwhile. */
  private async perform(record: JobRecord, input: Buffer): Promise<(TaskEnd & { runS?: number }) | undefined> {
    const { id, kind, priorId, startCount = 1 } = record;
    if (startCount > MOST_STARTS) {
      const error = problem("internal", `The job was given up: ${MOST_STARTS} workers stopped while running it.`);
      return { outcome: { status: "failed", error } };
    }
    const stop = new AbortController();
    let percent = 0;
    let wanted = true;
    const reporting = setInterval(async () => {
      if (this.redis.status !== "ready" || (await reportProgress(this.redis, id, percent).catch(() => true))) return;
      wanted = false;
      stop.abort();
    }, REPORT_MS);
    this.running.add(stop);
    try {
      const onProgress = (now: number) => {
        percent = now;
      };
      const loadPrior = () => priorData(this.redis, priorId as string);
      return await this.sandbox.run({ kind, input, priorId }, { signal: stop.signal, loadPrior, onProgress });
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
