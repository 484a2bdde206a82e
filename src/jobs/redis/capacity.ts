// How much of Redis's memory and disk is left.
import { statfs } from "node:fs/promises";
import type { Redis } from "ioredis";
import { MB } from "../settings.js";

export interface Memory {
  usedBytes: number;
  /** 0 if there is none. */
  limitBytes: number;
}

/** Posts stop at 90 %. */
export const WARNING_SHARE = 0.7;
/** Kept free for the jobs that were accepted: Redis stops when it cannot append to its file. */
const reserveBytes = (diskBytes: number) => Math.min(256 * MB, diskBytes / 10);

export const inMb = (bytes: number): string => `${(bytes / MB).toFixed(bytes < 10 * MB ? 1 : 0)} MB`;

/** Nothing if Redis does not tell. */
export async function readMemory(redis: Redis): Promise<Memory | undefined> {
  const info = await redis.info("memory").catch(() => "");
  const figure = (name: string) => Number(new RegExp(`^${name}:(\\d+)`, "m").exec(info)?.[1] ?? 0);
  return info ? { usedBytes: figure("used_memory"), limitBytes: figure("maxmemory") } : undefined;
}

/** Nothing unless this process can see Redis's folder. */
export async function readDisk(folder?: string): Promise<{ freeBytes: number; spareBytes: number } | undefined> {
  const disk = folder ? await statfs(folder).catch(() => undefined) : undefined;
  if (!disk?.blocks) return undefined;
  const freeBytes = disk.bavail * disk.bsize;
  return { freeBytes, spareBytes: freeBytes - reserveBytes(disk.blocks * disk.bsize) };
}

/** Why so many more bytes cannot go on Redis's disk, if they cannot. */
export async function diskTrouble(folder?: string, sizeBytes = 0): Promise<string | undefined> {
  const disk = await readDisk(folder);
  if (!disk || disk.spareBytes > sizeBytes) return undefined;
  return `Redis's disk is full: ${inMb(disk.freeBytes)} is free. Free some room there.`;
}

/** What will stop posts unless the operator acts, by its cause. */
export async function capacityWarnings(redis: Redis, folder?: string): Promise<Record<string, string>> {
  const [memory, disk] = await Promise.all([readMemory(redis), readDisk(folder)]);
  const { usedBytes = 0, limitBytes = 0 } = memory ?? {};
  const warnings: Record<string, string> = {};
  if (limitBytes && usedBytes > WARNING_SHARE * limitBytes) {
    const share = `${Math.floor((100 * usedBytes) / limitBytes)} % of its maxmemory of ${inMb(limitBytes)}`;
    warnings.memory = `Redis uses ${share}, and posts stop at 90 %. Run \`raysonde prune\`, or raise maxmemory.`;
  }
  // A rewrite of the append-only file needs about as much as the memory in use.
  if (disk && disk.spareBytes < 2 * usedBytes + disk.freeBytes / 2) {
    warnings.disk = `Redis's disk is nearly full: ${inMb(disk.freeBytes)} is free. Free some room there.`;
  }
  return warnings;
}
