import { createHash } from "node:crypto";
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { NamedBytes } from "../formats/text/decode.js";
import { isUnfinished, type Job } from "../schemas/job.js";
import type { Problem } from "../schemas/problem.js";

/** Under the 300 s after which fetch gives up on an answer, and the minute after which many proxies do. */
const WAIT_S = 30;
const LONGEST_PAUSE_MS = 15_000;
/** The longest that a timer can wait. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** In order of precedence. 75 is EX_TEMPFAIL of sysexits.h. */
export const EXIT = { misuse: 1, tryLater: 75, refused: 2, rejected: 3 };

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

interface Answer {
  headers: Headers;
  bytes: Buffer;
}

export interface Content {
  /** Default POST. */
  method?: "PUT";
  body: Buffer | FormData;
  headers?: Record<string, string>;
}

export const sha256 = (content: string | Uint8Array): string => createHash("sha256").update(content).digest("hex");

export const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, " ");

/** Files as a multipart body, with a digest that is the same for the same contents. */
export function formOf(files: NamedBytes[]): { body: FormData; digest: string } {
  const body = new FormData();
  for (const { name, bytes } of files) body.append("files", new Blob([bytes]), basename(name));
  return { body, digest: sha256(files.map(({ bytes }) => sha256(bytes)).join()) };
}

function detailOf(status: number, bytes: Buffer): string {
  try {
    return (JSON.parse(String(bytes)) as Problem).detail ?? `HTTP ${status}`;
  } catch {
    return `HTTP ${status}`;
  }
}

/** Asks a service again and again, until it gives a final answer or the time is up. */
export class ServiceClient {
  readonly url: string;
  private readonly key = process.env.RAYSONDE_API_KEY?.trim();
  private readonly endMs: number;

  /** `onOutage` hears once of each call that has to be tried again. */
  constructor(
    url: string,
    timeoutS: number,
    private readonly onOutage?: (reason: string) => void,
  ) {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username) {
      throw new Error("--url must be like http://127.0.0.1:3000.");
    }
    if (this.key && !/^[!-~]+$/.test(this.key))
      throw new Error("RAYSONDE_API_KEY must be printable ASCII with no spaces.");
    this.url = url.replace(/\/+$/, "");
    this.endMs = Date.now() + 1000 * timeoutS;
  }

  async call(path: string, content?: Content): Promise<Answer> {
    const headers = {
      prefer: `wait=${WAIT_S}`,
      ...(this.key && { authorization: `Bearer ${this.key}` }),
      ...content?.headers,
    };
    const method = content ? (content.method ?? "POST") : "GET";
    let reason = "no answer";
    for (let tries = 0; Date.now() < this.endMs; tries++) {
      let askedMs = 0;
      const deadline = new AbortController();
      const timer = setTimeout(() => deadline.abort(), Math.min(this.endMs - Date.now(), LONGEST_TIMER_MS));
      try {
        const answer = await fetch(this.url + path, { method, body: content?.body, headers, signal: deadline.signal });
        const bytes = Buffer.from(await answer.arrayBuffer());
        if (answer.ok) return { headers: answer.headers, bytes };
        reason = detailOf(answer.status, bytes);
        if (![408, 429, 502, 503, 504].includes(answer.status)) throw new Refusal(answer.status, reason);
        askedMs = 1000 * (Number(answer.headers.get("retry-after")) || 0);
      } catch (error) {
        if (error instanceof Refusal) throw error;
        reason = ((error as Error).cause as Error | undefined)?.message || reason;
      } finally {
        clearTimeout(timer);
      }
      if (tries === 0) this.onOutage?.(reason);
      // Chance keeps stations that failed together from coming back together.
      const pauseMs = Math.min(250 * 2 ** tries, LONGEST_PAUSE_MS) * Math.random();
      await sleep(Math.max(0, Math.min(askedMs + pauseMs, this.endMs - Date.now())));
    }
    throw new OutOfTime(`Out of time (${reason}).`);
  }

  /** Posts work, and waits for its job to end. With a key that came before, the job is that earlier one. */
  async runJob(path: string, { body, headers }: Content, key: string): Promise<Job & { isEarlier: boolean }> {
    const first = await this.call(path, { body, headers: { ...headers, "idempotency-key": key } });
    let job: Job = JSON.parse(String(first.bytes));
    while (isUnfinished(job.status)) job = JSON.parse(String((await this.call(`/v1/jobs/${job.id}`)).bytes));
    return { ...job, isEarlier: first.headers.has("idempotent-replayed") };
  }
}

export const whyFailed = ({ id, error }: Job): string =>
  `Job ${id} ${error ? `failed: ${error.detail}` : "was dismissed."}`;
