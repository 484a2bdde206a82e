// Files are kept in pieces under the hash of their bytes, so that one that many jobs bring is held once.
import { createHash } from "node:crypto";
import type { Redis } from "ioredis";
import { keyOf } from "../redis/connection.js";
import { refuseFor } from "./room.js";
import { script } from "./script.js";

export interface StoredFile {
  name: string;
  sizeBytes: number;
  /** The hashes of its pieces, in order. */
  pieces: string[];
}

const holdScript = script<Buffer>("hold-piece");
const leaseScript = script<number | null>("lease-upload");

export const piecesOf = (files: StoredFile[]): string[] => [...new Set(files.flatMap(({ pieces }) => pieces))];

/** Stores a piece for an upload or an unfinished job, and gives its hash. `leaseMs` opens an upload. */
export async function storePiece(redis: Redis, holder: string, bytes: Buffer, leaseMs?: number): Promise<string> {
  const hash = createHash("sha256").update(bytes).digest("base64url");
  const verdict = String(await holdScript(redis, { holder, hash, sizeBytes: bytes.length, leaseMs }));
  refuseFor(verdict);
  if (verdict === "wanted" && !(await redis.set(keyOf("piece", hash), bytes, "XX"))) refuseFor("lapsed");
  return hash;
}

/** Nothing if no one holds it any longer. */
export async function fetchPiece(redis: Redis, hash: string): Promise<Buffer | undefined> {
  const bytes = await redis.getBuffer(keyOf("piece", hash));
  return bytes?.length ? bytes : undefined;
}

/** Keeps an upload's pieces for so long; 0 lets them go. */
export const leaseUpload = (redis: Redis, id: string, leaseMs: number): Promise<unknown> =>
  leaseScript(redis, { id, leaseMs });
