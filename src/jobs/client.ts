import type { Redis } from "ioredis";
import pLimit from "p-limit";
import type { Logger } from "pino";
import { clamp } from "../inversion/statistics.js";
import { isUnfinished } from "../schemas/job.js";
import { RedisLink } from "./link.js";
import { ProblemError } from "./problems.js";
import { LaneQueue } from "./queue.js";
import { watchRedis } from "./redis/audit.js";
import { readMemory } from "./redis/capacity.js";
import { keyOf } from "./redis/connection.js";
import { LANES, type Lane, MB, type Settings } from "./settings.js";
import { type Accepted, accept, claimKey, type Draft } from "./store/accept.js";
import { finish, remove } from "./store/lifecycle.js";
import { getJob, latestEntry, listJobs } from "./store/lookup.js";
import { deletePrior, describePrior, listPriors } from "./store/priors.js";
import { deleteProduct, getProduct, listProducts } from "./store/products.js";
import type { JobRecord } from "./store/record.js";
import { probe } from "./store/room.js";
import { deleteStation, getStation, listStations, listWindows, putStation } from "./store/stations.js";
import { laneState, readStats } from "./store/stats.js";
import { PIECE_BYTES, readPiece, readValue } from "./store/values.js";
import { Upload } from "./upload.js";
import { Waiters } from "./waiters.js";

const REPLICA_WAIT_MS = 1000;
const LOOK_AGAIN_MS = 1000;
const MOST_PIECES_IN_FLIGHT = 4;
/** More than a JSON post, with the buffers that it fills in Redis; and more than a day's RINEX files. */
const [ORDINARY_POST_BYTES, ORDINARY_UPLOAD_BYTES] = [MB, 8 * MB];

/** The store's functions that an API calls as they are. */
const bindStore = (link: RedisLink) => ({
  list: link.bind(listJobs),
  latest: link.bind(latestEntry),
  stats: link.bind(readStats),
  priors: { get: link.bind(describePrior), list: link.bind(listPriors), delete: link.bind(deletePrior, "write") },
  products: { get: link.bind(getProduct), list: link.bind(listProducts), delete: link.bind(deleteProduct, "write") },
  stations: {
    get: link.bind(getStation),
    list: link.bind(listStations),
    windows: link.bind(listWindows),
    put: link.bind(putStation, "write"),
    delete: link.bind(deleteStation, "write"),
  },
});

/** The API's side of the jobs. Every method answers, or throws the problem `unavailable` once Redis is unwell. */
export class JobClient {
  readonly store: ReturnType<typeof bindStore>;
  private readonly link: RedisLink;
  private readonly queues: Record<Lane, LaneQueue>;
  private readonly waiters: Waiters;
  private readonly replicaWaits = new Map<Redis, Promise<number>>();
  private readonly piecesInFlight = pLimit(MOST_PIECES_IN_FLIGHT);

  constructor(
    private readonly settings: Settings,
    log: Logger,
    report: (error: Error) => void,
  ) {
    this.link = new RedisLink(settings, report);
    this.store = bindStore(this.link);
    watchRedis(this.link.main, settings.redis.folder, log);
    this.queues = Object.fromEntries(LANES.map((lane) => [lane, new LaneQueue(lane, this.link.main, report)])) as never;
    this.waiters = new Waiters(this.link.subscriber);
  }

  get failedWriteCount(): number {
    return this.link.failedWriteCount;
  }

  openUpload(): Upload {
    return new Upload(this.link, this.piecesInFlight);
  }

  /** Stores and queues jobs. Gives each one's record, or the error that refused it. */
  async submitAll(drafts: Draft[]): Promise<(Accepted | Error)[]> {
    const { link } = this;
    const { mostQueued } = this.settings;
    const sizeBytes = drafts.reduce((sum, { request }) => sum + request.length, 0);
    const redis = sizeBytes > PIECE_BYTES ? link.bulk : link.main;
    await link.assertWritable(sizeBytes);
    // A large request is sent ahead of the script that would refuse it.
    if (sizeBytes > ORDINARY_POST_BYTES) await link.ask(probe(link.main, sizeBytes, mostQueued), "write");
    const storing = drafts.map((draft) => link.ask(accept(redis, draft, mostQueued[draft.lane]), "write"));
    const outcomes = await Promise.all(storing.map((stored) => stored.catch((error: Error) => error)));
    const records = outcomes.flatMap((outcome) => (outcome instanceof Error ? [] : [outcome.record]));
    if (!records.length) return outcomes;
    const newIn = (lane: Lane) => records.filter((job) => job.lane === lane && job.status === "accepted");
    // The job is safe once stored: a worker queues any that this step misses.
    const queued = link.ask(Promise.all(LANES.map((lane) => this.queues[lane].add(newIn(lane))))).catch(() => {});
    await Promise.all([queued, this.replicated(redis)]);
    return outcomes;
  }

  private async replicated(redis: Redis): Promise<void> {
    const wanted = this.settings.replicaCount;
    if (!wanted) return;
    // WAIT holds its connection, so posts share one. Answers come in order: one still due covers our writes.
    let waiting = this.replicaWaits.get(redis);
    if (!waiting) {
      waiting = redis.wait(wanted, REPLICA_WAIT_MS).finally(() => this.replicaWaits.delete(redis));
      this.replicaWaits.set(redis, waiting);
    }
    const count = await this.link.ask(waiting, "write");
    if (count < wanted) throw new ProblemError("unavailable", `Only ${count} of ${wanted} Redis replicas answered.`);
  }

  async submit(draft: Draft): Promise<Accepted> {
    const [outcome] = await this.submitAll([draft]);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  claimBatchKey(owner: string, key: string, fingerprint: string): Promise<void> {
    return this.link.ask(claimKey(this.link.main, owner, key, fingerprint, this.settings.retentionMs));
  }

  async get(owner: string, id: string): Promise<JobRecord> {
    const record = await this.link.ask(getJob(this.link.main, owner, id));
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
      const now = await this.link.ask(getJob(this.link.main, seen.owner, seen.id)).catch(() => seen);
      seen = now ?? { ...seen, status: "dismissed" };
      if (!again || !isUnfinished(seen.status)) cancel();
      await ended;
    }
    return seen;
  }

  /** A piece of the gzipped result of a job or window. It is empty past the end, or if there is no result. */
  resultPiece(id: string, index: number): Promise<Buffer> {
    const redis = index ? this.link.bulk : this.link.main;
    return this.link.ask(readPiece(redis, keyOf("result", id), index));
  }

  /** All of it; nothing if it has been removed. */
  result(id: string): Promise<Buffer | undefined> {
    return this.link.ask(readValue(this.link.bulk, keyOf("result", id)));
  }

  /** Dismisses an unfinished job and gives it; removes a finished one and gives nothing. */
  async dismissOrRemove(record: JobRecord): Promise<JobRecord | undefined> {
    const { link } = this;
    if (!isUnfinished(record.status)) {
      await link.ask(remove(link.main, record.id));
      return undefined;
    }
    const dismissed = await link.ask(finish(link.main, record, { status: "dismissed" }, this.settings));
    await link.ask(this.queues[record.lane].remove(record.id)).catch(() => {});
    // If it ended just now, the caller meant to stop it and not to destroy a result.
    return typeof dismissed === "string" ? this.get(record.owner, record.id) : dismissed;
  }

  /** Takes the steps of a post, short of storing it. Throws unless one by any of these owners would be accepted and run. */
  async assertReady(owners: string[]): Promise<void> {
    const { link } = this;
    await link.assertWritable(ORDINARY_POST_BYTES);
    // A Redis too small for days of RINEX may still be ready for JSON.
    const limitBytes = (await link.ask(readMemory(link.main)))?.limitBytes ?? 0;
    const sizeBytes = clamp(limitBytes / 20, ORDINARY_POST_BYTES, ORDINARY_UPLOAD_BYTES);
    await link.ask(probe(link.main, sizeBytes, this.settings.mostQueued, owners));
    await this.replicated(link.main);
    const { workerCount } = await link.ask(laneState(link.main, "retrieval"));
    if (!workerCount) throw new ProblemError("unavailable", "No worker is running.");
  }

  /** Makes every waiting request answer with its job as it stands. */
  releaseWaiters(): void {
    this.waiters.release();
  }

  close(): void {
    this.link.close();
  }
}
