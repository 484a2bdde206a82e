// A body as a stream: counted as it arrives and as it unpacks, and stopped at the first limit that it passes.

import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import type { FastifyRequest } from "fastify";
import { InputError, LimitError } from "../../errors.js";
import { rounded } from "../../inversion/statistics.js";
import { ProblemError } from "../../jobs/problems.js";
import { MB } from "../../jobs/settings.js";
import type { Claim } from "../memory.js";
import { SMALL_BYTES } from "../memory.js";

/** What the socket and the unpacking hold for a body, beside what is kept of it. */
export const STREAM_BYTES = 128 * 1024;

type Chunks = AsyncIterable<Buffer>;

const tooLarge = (what: string, mostBytes: number) =>
  new LimitError(`The body ${what} than the limit of ${rounded(mostBytes / MB, 3)} MB. Send it in parts.`);

function isGzipped({ headers }: FastifyRequest): boolean {
  const encoding = headers["content-encoding"]?.trim().toLowerCase() || "identity";
  if (["identity", "gzip", "x-gzip"].includes(encoding)) return encoding !== "identity";
  throw new ProblemError("unsupported-media", `Content-Encoding is ${encoding.slice(0, 40)}; only gzip is read.`);
}

async function* received({ raw, headers }: FastifyRequest, mostBytes: number): AsyncGenerator<Buffer> {
  if (Number(headers["content-length"]) > mostBytes) throw tooLarge("is larger", mostBytes);
  let sizeBytes = 0;
  try {
    // The socket stays open on a refusal: closing it under a client that still sends would hide the answer.
    for await (const chunk of raw.iterator({ destroyOnReturn: false })) {
      sizeBytes += chunk.length;
      if (sizeBytes > mostBytes) throw tooLarge("is larger", mostBytes);
      yield chunk;
    }
  } catch (error) {
    throw raw.destroyed && !raw.complete
      ? new ProblemError("bad-request", "The connection ended before the body did.")
      : error;
  } finally {
    raw.resume();
  }
}

async function* inflated(packed: Chunks, mostBytes: number): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: STREAM_BYTES / 2 });
  let sizeBytes = 0;
  try {
    for await (const chunk of pipeline(Readable.from(packed, { highWaterMark: 1 }), gunzip, () => {})) {
      sizeBytes += chunk.length;
      if (sizeBytes > mostBytes) throw tooLarge("unpacks to more", mostBytes);
      yield chunk;
    }
  } catch (error) {
    if (error instanceof InputError || error instanceof ProblemError) throw error;
    throw new ProblemError("bad-request", `The body is not whole gzip data: ${(error as Error).message}.`);
  }
}

/** The body without its Content-Encoding. */
export function bodyChunks(request: FastifyRequest, mostBytes: number): Chunks {
  const chunks = received(request, mostBytes);
  return isGzipped(request) ? inflated(chunks, mostBytes) : chunks;
}

/** A whole body within its limit. A large one that came packed stays so until its turn. */
export interface HeldBody {
  chunks: Buffer[];
  gzipped: boolean;
  unpackedBytes: number;
}

/** JSON is never gzip, so a packed file is known by its first byte even without the header. */
export async function holdJson(request: FastifyRequest, mostBytes: number, claim: Claim): Promise<HeldBody> {
  const declared = isGzipped(request);
  const source = received(request, mostBytes);
  const first = await source.next();
  const chunks: Buffer[] = [];
  let heldBytes = 0;
  async function* kept(): AsyncGenerator<Buffer> {
    try {
      for (let next = first; !next.done; next = await source.next()) {
        // A chunk costs its object too, which counts where a body drips in.
        heldBytes += next.value.length + 256;
        claim.resize(STREAM_BYTES + heldBytes);
        chunks.push(next.value);
        yield next.value;
      }
    } finally {
      await source.return(undefined);
    }
  }

  const gzipped = declared || first.value?.[0] === 0x1f;
  let small: Buffer[] | undefined = [];
  let unpackedBytes = 0;
  for await (const chunk of gzipped ? inflated(kept(), mostBytes) : kept()) {
    unpackedBytes += chunk.length;
    if (!gzipped || !small) continue;
    if (unpackedBytes > SMALL_BYTES) small = undefined;
    else small.push(chunk);
    heldBytes += small ? chunk.length : 0;
    claim.resize(STREAM_BYTES + heldBytes);
  }
  return gzipped && small ? { chunks: small, gzipped: false, unpackedBytes } : { chunks, gzipped, unpackedBytes };
}
