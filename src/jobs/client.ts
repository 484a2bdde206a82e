import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { InputError } from "../errors.js";
import { isUnfinished, type StoredPrior } from "../schemas/job.js";
import type { JobQuery, Page } from "../schemas/listing.js";
import { outageReporter } from "./log.js";
import { ProblemError } from "./problems.js";
import { LaneQueue } from "./queue.js";
import { auditOnConnect } from "./redis/audit.js";
import { connect, withDeadline } from "./redis/connection.js";
import { LANES, type Lane, MB, type Settings } from "./settings.js";
import { type Accepted, accept, claimKey, type Draft, probeAccept } from "./store/accept.js";
import { finish, remove } from "./store/lifecycle.js";
import { getJob, getResult, latestJob, listJobs } from "./store/lookup.js";
import { deletePrior, describePriors } from "./store/priors.js";
import type { JobRecord } from "./store/record.js";
import { laneState, readStats, type Stats } from "./store/stats.js";
import { Waiters } from "./waiters.js";

const DEADLINE_MS = 2000;
/** A deadline allows for a link to Redis as slow as 10 MB a second. */
const BYTES_PER_MS = 10_000;
const RESULT_DEADLINE_MS = 30_000;
const REPLICA_WAIT_MS = 1000;
const LOOK_AGAIN_MS = 1000;

/** The API's side of the jobs. Every method answers in time, or throws the problem `unavailable`. */
export class JobClient {
  private readonly redis: Redis;
  /** Large inputs and results go their own way, so that small posts do not stand behind them. */
  private readonly bulk: Redis;
  private readonly subscriber: Redis;
  private readonly queues: Record<Lane, LaneQueue>;
  private readonly waiters: Waiters;
  private readonly replicaWaits = new Map<Redis, Promise<number>>();
  private readonly report: (error: Error) => void;

  constructor(
    private readonly settings: Settings,
    log: Logger,
  ) {
    this.report = outageReporter(log);
    [this.redis, this.bulk, this.subscriber] = [1, 2, 3].map(() => connect(settings, "hasty", this.report));
    auditOnConnect(this.redis, log);
    const queues = LANES.map((lane) => [lane, new LaneQueue(lane, this.redis, this.report)]);
    this.queues = Object.fromEntries(queues);
    this.waiters = new Waiters(this.subscriber);
  }

  private async ask<T>(answer: Promise<T>, deadlineMs = DEADLINE_MS): Promise<T> {
    try {
      return await withDeadline(answer, deadlineMs);
    } catch (error) {
      if (error instanceof ProblemError || error instanceof InputError) throw error;
      this.report(error as Error);
      const state = (error as Error).message.includes("OOM") ? "is full" : "is not answering, or takes no writes";
      throw new ProblemError("unavailable", `Redis ${state}. Try again.`);
    }
  }

  /** Stores and queues jobs. Gives each one's record, or the error that refused it. */
  async submitAll(drafts: Draft[]): Promise<(Accepted | Error)[]> {
    const bytes = drafts.reduce((sum, { input }) => sum + input.length, 0);
    const redis = bytes > MB ? this.bulk : this.redis;
    // A frozen Redis runs what it was sent when it thaws. Asking first keeps refused jobs from running later.
    await this.ask(this.redis.ping());
    const deadlineMs = DEADLINE_MS + bytes / BYTES_PER_MS;
    const storing = drafts.map((draft) =>
      this.ask(accept(redis, draft, this.settings.mostQueued[draft.lane]), deadlineMs),
    );
    const outcomes = await Promise.all(storing.map((stored) => stored.catch((error: Error) => error)));
    const records = outcomes.flatMap((outcome) => (outcome instanceof Error ? [] : [outcome.record]));
    if (!records.length) return outcomes;
    const idsOf = (lane: Lane) =>
      records.filter((job) => job.lane === lane && job.status === "accepted").map(({ id }) => id);
    // The job is safe once stored: a worker queues any that this step misses.
    const queued = this.ask(Promise.all(LANES.map((lane) => this.queues[lane].add(idsOf(lane))))).catch(() => {});
    await Promise.all([queued, this.replicated(redis, deadlineMs)]);
    return outcomes;
  }

  private async replicated(redis: Redis, deadlineMs: number): Promise<void> {
    const wanted = this.settings.replicaCount;
    if (!wanted) return;
    // WAIT holds its connection, so posts share one. Answers come in order: one still due covers our writes.
    let waiting = this.replicaWaits.get(redis);
    if (!waiting) {
      const waitMs = Math.ceil(deadlineMs - DEADLINE_MS + REPLICA_WAIT_MS);
      waiting = redis.wait(wanted, waitMs).finally(() => this.replicaWaits.delete(redis));
      this.replicaWaits.set(redis, waiting);
    }
    const count = await this.ask(waiting, deadlineMs);
    if (count < wanted) throw new ProblemError("unavailable", `Only ${count} of ${wanted} Redis replicas answered.`);
  }

  async submit(draft: Draft): Promise<Accepted> {
    const [outcome] = await this.submitAll([draft]);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  claimBatchKey(owner: string, key: string, fingerprint: string): Promise<void> {
    return this.ask(claimKey(this.redis, owner, key, fingerprint, this.settings.retentionMs));
  }

  async get(owner: string, id: string): Promise<JobRecord> {
    const record = await this.ask(getJob(this.redis, owner, id));
    if (!record) throw new ProblemError("not-found", "There is no such job. It may have expired or been removed.");
    return record;
  }

  /** The job once it has ended, or as it stands when the time is up. It never throws: the job stands accepted. */
  async wait(record: JobRecord, waitMs: number, abandoned: () => boolean): Promise<JobRecord> {
    const end = performance.now() + waitMs;
    const mayWait = () => performance.now() < end && !this.waiters.released;
    let seen = record;
    // One more look follows the last sleep, so that the answer is the job as it stands.
    for (let again = mayWait(); again && isUnfinished(seen.status) && !abandoned(); ) {
      again = mayWait();
      // Listening starts before looking, so that the job cannot end unnoticed between the two.
      const { ended, cancel } = this.waiters.listen(
        seen.id,
        Math.min(LOOK_AGAIN_MS, Math.max(end - performance.now(), 0)),
      );
      const now = await this.ask(getJob(this.redis, seen.owner, seen.id)).catch(() => seen);
      seen = now ?? { ...seen, status: "dismissed" };
      if (!again || !isUnfinished(seen.status)) cancel();
      await ended;
    }
    return seen;
  }

  /** JSON text; nothing if the job has no result, or has just been removed. */
  async result({ id, kind, status }: JobRecord): Promise<string | undefined> {
    if (status !== "successful") return undefined;
    return this.ask(getResult(kind === "retrieval" ? this.redis : this.bulk, id), RESULT_DEADLINE_MS);
  }

  /** Dismisses an unfinished job and gives it; removes a finished one and gives nothing. */
  async dismissOrRemove(record: JobRecord): Promise<JobRecord | undefined> {
    if (!isUnfinished(record.status)) {
      await this.ask(remove(this.redis, record.id));
      return undefined;
    }
    const dismissed = await this.ask(finish(this.redis, record, { status: "dismissed" }, this.settings));
    await this.ask(this.queues[record.lane].remove(record.id)).catch(() => {});
    // If it ended just now, the caller meant to stop it and not to destroy a result.
    return dismissed ?? this.get(record.owner, record.id);
  }

  list(owner: string, query: JobQuery, profiles?: boolean): Promise<Page<JobRecord>> {
    return this.ask(listJobs(this.redis, owner, query, profiles));
  }

  latest(owner: string, stationId: string): Promise<JobRecord | undefined> {
    return this.ask(latestJob(this.redis, owner, stationId));
  }

  priors(owner: string, name?: string): Promise<StoredPrior[]> {
    return this.ask(describePriors(this.redis, owner, name));
  }

  deletePrior(owner: string, name: string): Promise<boolean> {
    return this.ask(deletePrior(this.redis, owner, name));
  }

  /** Throws unless a retrieval would be accepted and run. */
  async assertReady(): Promise<void> {
    const [{ workerCount }] = await this.ask(
      Promise.all([
        laneState(this.redis, "retrieval"),
        probeAccept(this.redis, "retrieval", this.settings.mostQueued.retrieval),
        this.bulk.ping(),
        this.replicated(this.redis, DEADLINE_MS),
      ]),
    );
    if (!workerCount) throw new ProblemError("unavailable", "No worker is running.");
  }

  stats(): Promise<Stats> {
    return this.ask(readStats(this.redis));
  }

  /** Makes every waiting request answer with its job as it stands. */
  releaseWaiters(): void {
    this.waiters.release();
  }

  close(): void {
    for (const redis of [this.redis, this.bulk, this.subscriber]) redis.disconnect();
  }
}
