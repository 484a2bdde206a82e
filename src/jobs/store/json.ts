// Results and priors are stored as gzipped JSON.
import { gunzipSync, gzipSync } from "node:zlib";

function refuseNonFinite(key: string, value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`The result holds ${value} at "${key}".`);
  return value;
}

export function packJson(value: unknown): Buffer {
  const text = JSON.stringify(value);
  // JSON writes NaN as null, which a client may read as zero.
  if (text.includes("null")) JSON.stringify(value, refuseNonFinite);
  // Digits hardly repeat, so a longer search for repeats would cost much and save little.
  return gzipSync(text, { level: 1 });
}

export const unpackJson = <T>(packed: Uint8Array): T => JSON.parse(String(gunzipSync(packed)));

/** As the gzip trailer tells it (RFC 1952, ISIZE). */
export const unpackedBytes = (packed: Buffer): number => packed.readUInt32LE(packed.length - 4);
