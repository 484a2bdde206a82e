// Large values travel in pieces: Redis serves nobody else while it copies one, or syncs it to disk.
import type { Redis } from "ioredis";

export const PIECE_BYTES = 256 * 1024;
const STAGED_LIFE_MS = 60_000;

/** Fills a key that expires unless a script takes it over. */
export async function stageValue(redis: Redis, key: string, bytes: Buffer): Promise<void> {
  // From the end, so that Redis allocates once; and at offsets, so that a piece sent twice does no harm.
  for (let end = bytes.length; end > 0; end -= PIECE_BYTES) {
    const start = Math.max(end - PIECE_BYTES, 0);
    const [length] = await Promise.all([
      redis.setrange(key, start, bytes.subarray(start, end)),
      redis.pexpire(key, STAGED_LIFE_MS),
    ]);
    if (length !== bytes.length) throw new Error("A staged value was lost before it was whole.");
  }
}

export const readPiece = (redis: Redis, key: string, index: number): Promise<Buffer> =>
  redis.getrangeBuffer(key, index * PIECE_BYTES, (index + 1) * PIECE_BYTES - 1);

/** Nothing if there is no such key. The value must be one that is never rewritten. */
export async function readValue(redis: Redis, key: string): Promise<Buffer | undefined> {
  const pieces = [await readPiece(redis, key, 0)];
  if (pieces[0].length < PIECE_BYTES) return pieces[0].length ? pieces[0] : undefined;
  do pieces.push(await readPiece(redis, key, pieces.length));
  while (pieces[pieces.length - 1].length === PIECE_BYTES);
  // It may have been removed on the way.
  return (await redis.exists(key)) ? Buffer.concat(pieces) : undefined;
}
