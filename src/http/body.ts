import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import type { FastifyReply, FastifyRequest } from "fastify";
import { LimitError } from "../errors.js";
import { ProblemError } from "../jobs/problems.js";
import { MB, type Settings } from "../jobs/settings.js";

/** Bodies up to this size are let in however busy the process is. */
const SMALL_BYTES = MB;

const tooLarge = (what: string, mostBytes: number) =>
  new LimitError(`The body ${what} than the limit of ${Number((mostBytes / MB).toFixed(3))} MB. Send it in parts.`);

function isGzipped({ headers }: FastifyRequest): boolean {
  const encoding = headers["content-encoding"]?.trim().toLowerCase() || "identity";
  if (["identity", "gzip", "x-gzip"].includes(encoding)) return encoding !== "identity";
  throw new ProblemError("unsupported-media", `Content-Encoding is ${encoding.slice(0, 40)}; only gzip is read.`);
}

async function inflate(packed: Buffer, mostBytes: number): Promise<Buffer> {
  try {
    return await promisify(gunzip)(packed, { maxOutputLength: mostBytes, chunkSize: 256 * 1024 });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge("unpacks to more", mostBytes);
    throw new ProblemError("bad-request", `The body is not whole gzip data: ${(error as Error).message}.`);
  }
}

/** Reads bodies within a limit on each, packed and unpacked, and a limit on all that are held at once. */
export class BodyReader {
  private heldBytes = 0;

  constructor(private readonly settings: Settings) {}

  /** JSON is never gzip, so a packed file is known by its first bytes even without the header. */
  json(request: FastifyRequest, reply: FastifyReply): Promise<Buffer> {
    return this.read(request, reply, this.settings.mostJsonBytes, (bytes) => bytes[0] === 0x1f && bytes[1] === 0x8b);
  }

  upload(request: FastifyRequest, reply: FastifyReply): Promise<Buffer> {
    return this.read(request, reply, this.settings.mostUploadBytes, () => false);
  }

  private async read(
    request: FastifyRequest,
    reply: FastifyReply,
    mostBytes: number,
    looksPacked: (bytes: Buffer) => boolean,
  ): Promise<Buffer> {
    const gzipped = isGzipped(request);
    if (Number(request.headers["content-length"]) > mostBytes) throw tooLarge("is larger", mostBytes);
    const hold = this.holder(reply);
    const chunks: Buffer[] = [];
    let length = 0;
    try {
      // The socket stays open on a refusal: closing it under a client that still sends would hide the answer.
      for await (const chunk of request.raw.iterator({ destroyOnReturn: false })) {
        length += chunk.length;
        if (length > mostBytes) throw tooLarge("is larger", mostBytes);
        hold(length);
        chunks.push(chunk);
      }
    } catch (error) {
      request.raw.resume();
      throw request.raw.destroyed && !request.raw.complete
        ? new ProblemError("bad-request", "The connection ended before the body did.")
        : error;
    }
    const received = Buffer.concat(chunks, length);
    const bytes = gzipped || looksPacked(received) ? await inflate(received, mostBytes) : received;
    hold(bytes.length);
    return bytes;
  }

  /** Gives a function that sets how many bytes a request holds, until it is answered or its client leaves. */
  private holder({ raw }: FastifyReply): (bytes: number) => void {
    const mostHeld = 2 * Math.max(this.settings.mostJsonBytes, this.settings.mostUploadBytes);
    let own = 0;
    const hold = (bytes: number) => {
      const now = raw.closed ? 0 : bytes;
      this.heldBytes += now - own;
      own = now;
      if (own > SMALL_BYTES && this.heldBytes > mostHeld) {
        hold(0);
        throw new ProblemError("busy", "Too many large bodies are arriving at once.");
      }
    };
    raw.once("close", () => hold(0));
    return hold;
  }
}
