import type { Redis } from "ioredis";
import { InputError } from "../errors.js";
import { ProblemError } from "./problems.js";
import { diskTrouble } from "./redis/capacity.js";
import { connect, keyOf } from "./redis/connection.js";
import type { Settings } from "./settings.js";
import { REDIS_IS_FULL } from "./store/room.js";
import { PIECE_BYTES } from "./store/values.js";

const TICK_MS = 100;
/** How long Redis may be silent. A write gets longer, since giving up on one leaves its fate unknown. */
const SILENCE_MS = { read: 2400, write: 12_000 };
/** After Redis has stopped at a trial write it is left alone for so long, and can serve readers. */
const REST_MS = 5000;
const STOPPED_WRITING = "Redis stopped while writing, as it does when its disk is full. See its log.";

interface Question {
  askedTick: number;
  mostTicks: number;
  giveUp(error: Error): void;
}

/** An API's connections to Redis. It tells a Redis that is busy, and is waited for, from one that is unwell. */
export class RedisLink {
  readonly main: Redis;
  /** Pieces go their own way, so that small posts do not stand behind them. */
  readonly bulk: Redis;
  readonly subscriber: Redis;
  failedWriteCount = 0;
  private readonly open = new Set<Question>();
  private readonly ticker: NodeJS.Timeout;
  /** Time is counted in turns of our own event loop: while that is held up, the silence is not Redis's. */
  private tick = 0;
  private heard = { tick: 0, bytes: 0 };
  /** A write of ordinary size, tried at each connection and after each failure. A small one may fit a full disk. */
  private trial?: Promise<unknown>;
  private stoppedWritingMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly settings: Settings,
    private readonly report: (error: Error) => void,
  ) {
    [this.main, this.bulk, this.subscriber] = [1, 2, 3].map(() => connect(settings, "fail", report));
    this.bulk.on("ready", () => {
      this.trial = undefined;
    });
    this.ticker = setInterval(() => this.listen(), TICK_MS).unref();
  }

  private listen(): void {
    this.tick++;
    const bytes = (this.main.stream?.bytesRead ?? 0) + (this.bulk.stream?.bytesRead ?? 0);
    if (bytes !== this.heard.bytes) this.heard = { tick: this.tick, bytes };
    for (const { askedTick, mostTicks, giveUp } of this.open) {
      if (this.tick - Math.max(askedTick, this.heard.tick) > mostTicks) giveUp(new Error("Redis has fallen silent."));
    }
  }

  private async cause({ message }: Error): Promise<string> {
    if (message.includes("OOM")) return REDIS_IS_FULL;
    if (message.includes("MISCONF")) return "Redis cannot write to its disk, which may be full. See its log.";
    if (/READONLY|NOREPLICAS/.test(message)) return "Redis takes no writes just now. Try again.";
    const disk = await diskTrouble(this.settings.redis.folder);
    return disk ?? (this.isResting() ? STOPPED_WRITING : "Redis is not answering. Try again.");
  }

  private isResting(): boolean {
    return performance.now() - this.stoppedWritingMs < REST_MS;
  }

  /** Waits for as long as Redis goes on answering anyone. Throws the problem `unavailable` for any fault of Redis. */
  async ask<T>(answer: Promise<T>, sort: keyof typeof SILENCE_MS = "read"): Promise<T> {
    const question: Question = { askedTick: this.tick, mostTicks: SILENCE_MS[sort] / TICK_MS, giveUp: () => {} };
    this.open.add(question);
    try {
      return await new Promise<T>((resolve, reject) => {
        question.giveUp = reject;
        answer.then(resolve, reject);
      });
    } catch (error) {
      if (error instanceof ProblemError && error.problem.status === 503 && sort === "write") this.failedWriteCount++;
      if (error instanceof ProblemError || error instanceof InputError) throw error;
      this.report(error as Error);
      if (sort === "write") {
        this.failedWriteCount++;
        this.trial = undefined;
      }
      throw new ProblemError("unavailable", await this.cause(error as Error));
    } finally {
      this.open.delete(question);
    }
  }

  /** A function of the store, on this link. */
  bind<Args extends unknown[], T>(work: (redis: Redis, ...args: Args) => Promise<T>, sort?: "write") {
    return (...args: Args): Promise<T> => this.ask(work(this.main, ...args), sort);
  }

  async assertDiskRoom(sizeBytes: number): Promise<void> {
    const trouble = await diskTrouble(this.settings.redis.folder, sizeBytes);
    if (trouble) throw new ProblemError("unavailable", trouble);
  }

  /** Comes before a post's first write. A frozen Redis runs what it was sent when it thaws, refused jobs too. */
  async assertWritable(sizeBytes: number): Promise<void> {
    await Promise.all([this.assertDiskRoom(sizeBytes), this.ask(Promise.all([this.main.ping(), this.bulk.ping()]))]);
    if (this.isResting()) throw new ProblemError("unavailable", STOPPED_WRITING);
    this.trial ??= this.ask(this.tryWriting(), "write");
    await this.trial;
  }

  private async tryWriting(): Promise<void> {
    try {
      await this.bulk.set(keyOf("staged", "trial"), Buffer.alloc(PIECE_BYTES), "PX", 1);
    } catch (error) {
      if ((error as Error).name !== "ReplyError") this.stoppedWritingMs = performance.now();
      throw error;
    }
  }

  close(): void {
    clearInterval(this.ticker);
    for (const redis of [this.main, this.bulk, this.subscriber]) redis.disconnect();
  }
}
