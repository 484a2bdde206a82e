import type { FastifyReply } from "fastify";
import type { JobClient } from "../../jobs/client.js";
import { ProblemError } from "../../jobs/problems.js";
import { Sandbox } from "../../jobs/sandbox/sandbox.js";
import type { Settings } from "../../jobs/settings.js";
import { type ApiCalls, type CHORES, doChore } from "./chores.js";

type Chores = typeof CHORES;
type ArgsOf<Name extends keyof Chores> = Parameters<Chores[Name]> extends [ApiCalls, ...infer Args] ? Args : never;
type ValueOf<Name extends keyof Chores> = Awaited<ReturnType<Chores[Name]>>;

/** A process for each, so that a picture of one profile waits neither for a large body nor for a week of windows. */
const HELPERS = ["largeBodies", "smallResults", "largeResults"] as const;
type Helper = (typeof HELPERS)[number];

/** More than this would wait longer than a client does. */
const MOST_WAITING = 500;

/** An API's helper processes. Each starts when it is first needed, and ends when idle. */
export class Helpers {
  private readonly sandboxes = new Map<Helper, { sandbox: Sandbox; waitingCount: number }>();
  private readonly calls: ApiCalls;

  constructor({ jobMemoryMb, timeoutMs }: Settings, jobs: JobClient) {
    this.calls = { result: (id) => jobs.result(id) };
    const entry = new URL("./main.js", import.meta.url);
    const limits = { memoryMb: jobMemoryMb, timeoutMs: Math.max(timeoutMs.short, 120_000), idleMs: 60_000 };
    for (const helper of HELPERS) {
      const sandbox = new Sandbox({ entry, ...limits, niceness: 0, resident: false });
      this.sandboxes.set(helper, { sandbox, waitingCount: 0 });
    }
  }

  /** Does a chore in a helper; or, where it is small, `"here"`, or here on a packed result that is in hand. */
  async run<Name extends keyof Chores>(
    where: Helper | "here" | Buffer,
    reply: FastifyReply,
    name: Name,
    ...args: ArgsOf<Name>
  ): Promise<ValueOf<Name>> {
    const helper = this.sandboxes.get(where as Helper);
    if (!helper) {
      const calls = Buffer.isBuffer(where) ? { result: async () => where } : this.calls;
      return (await doChore({ name, args }, calls)) as ValueOf<Name>;
    }
    if (helper.waitingCount >= MOST_WAITING) throw new ProblemError("busy", "Too many results are being rendered.");
    const left = new AbortController();
    const leave = () => left.abort(new ProblemError("bad-request", "The client has left."));
    if (reply.raw.closed) leave();
    reply.raw.once("close", leave);
    helper.waitingCount++;
    try {
      const end = await helper.sandbox.run<ValueOf<Name>>({ name, args }, this.calls, left.signal);
      if ("value" in end) return end.value;
      if (end.fault) reply.log.error({ fault: end.fault }, "request met an internal fault");
      throw ProblemError.of(end.problem);
    } finally {
      helper.waitingCount--;
      reply.raw.off("close", leave);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.sandboxes.values()].map(({ sandbox }) => sandbox.close()));
  }
}
