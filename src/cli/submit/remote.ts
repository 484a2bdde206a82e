import { setTimeout as sleep } from "node:timers/promises";
import type { Problem } from "../../schemas/problem.js";

/** Under the 300 s after which fetch gives up on an answer, and the minute after which many proxies do. */
const WAIT_S = 30;
const LONGEST_PAUSE_MS = 15_000;

/** The service said no, and would say so again. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

export class OutOfTime extends Error {}

export interface Answer {
  headers: Headers;
  bytes: Buffer;
}

function detailOf(status: number, bytes: Buffer): string {
  try {
    return (JSON.parse(String(bytes)) as Problem).detail ?? `HTTP ${status}`;
  } catch {
    return `HTTP ${status}`;
  }
}

/** A service that is asked again and again, until it gives a final answer or the time is up. */
export class Remote {
  private readonly base: string;
  private readonly endMs: number;

  constructor(
    url: string,
    private readonly key: string | undefined,
    timeoutS: number,
  ) {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username) {
      throw new Error("--url must be like http://127.0.0.1:3000.");
    }
    if (key && !/^[!-~]+$/.test(key)) throw new Error("RAYSONDE_API_KEY must be printable ASCII with no spaces.");
    this.base = url.replace(/\/+$/, "");
    this.endMs = Date.now() + 1000 * timeoutS;
  }

  async call(path: string, post?: { body: Buffer | FormData; headers: Record<string, string> }): Promise<Answer> {
    const headers = {
      prefer: `wait=${WAIT_S}`,
      ...(this.key && { authorization: `Bearer ${this.key}` }),
      ...post?.headers,
    };
    let reason = "no answer";
    for (let pauseMs = 250; Date.now() < this.endMs; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      let askedMs = 0;
      try {
        const signal = AbortSignal.timeout(Math.ceil(Math.max(1, this.endMs - Date.now())));
        const answer = await fetch(this.base + path, {
          method: post ? "POST" : "GET",
          body: post?.body,
          headers,
          signal,
        });
        const bytes = Buffer.from(await answer.arrayBuffer());
        if (answer.ok) return { headers: answer.headers, bytes };
        reason = detailOf(answer.status, bytes);
        if (![408, 429, 502, 503, 504].includes(answer.status)) throw new Refusal(answer.status, reason);
        askedMs = 1000 * (Number(answer.headers.get("retry-after")) || 0);
      } catch (error) {
        if (error instanceof Refusal) throw error;
        reason = ((error as Error).cause as Error | undefined)?.message || reason;
      }
      // Chance keeps stations that failed together from coming back together.
      await sleep(Math.max(0, Math.min(askedMs + pauseMs * Math.random(), this.endMs - Date.now())));
    }
    throw new OutOfTime(`Out of time (${reason}).`);
  }
}
