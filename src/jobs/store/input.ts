import { createHash, type Hash } from "node:crypto";
import type { NamedBytes } from "../../formats/text/decode.js";
import type { StoredFile } from "./files.js";

export interface JobInput<File = NamedBytes> {
  /** The JSON body, or what goes with the files. */
  request: unknown;
  files: File[];
}

/** As stored: the length of a JSON header in four bytes, then the header. */
export function packRequest(request: unknown): Buffer {
  const header = JSON.stringify({ request });
  const packed = Buffer.allocUnsafe(4 + Buffer.byteLength(header));
  packed.write(header, packed.writeUInt32BE(packed.length - 4));
  return packed;
}

/** In format 1 the header also lists files, which follow it end to end. */
export function unpackRequest(packed: Buffer): JobInput {
  let offset = 4 + packed.readUInt32BE();
  const header: { request: unknown; files?: { name: string; length: number }[] } = JSON.parse(
    packed.toString("utf8", 4, offset),
  );
  const files = (header.files ?? []).map(({ name, length }) => {
    offset += length;
    return { name, bytes: packed.subarray(offset - length, offset) };
  });
  return { request: header.request, files };
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export const canonicalJson = (value: unknown): string => JSON.stringify(value, sortKeys);

const hashOf = (kind: string, request: unknown): Hash => createHash("sha256").update(canonicalJson([kind, request]));

/** Equal for equal content, whatever the spacing, the order of keys and the names of files. */
export function fingerprint(kind: string, { request, files }: JobInput<StoredFile>): string {
  const hash = hashOf(kind, request);
  for (const { pieces } of files) hash.update(`\n${pieces.join()}`);
  return hash.digest("base64url");
}

/** Format 1 hashed the files' own bytes, each after its length, which a stream tells only at its end. */
export async function firstFormatFingerprint(
  kind: string,
  { request, files }: JobInput<StoredFile>,
  fetch: (piece: string) => Promise<Buffer | undefined>,
): Promise<string> {
  const hash = hashOf(kind, request);
  for (const { sizeBytes, pieces } of files) {
    hash.update(`\n${sizeBytes}\n`);
    for (const piece of pieces) hash.update((await fetch(piece)) ?? "");
  }
  return hash.digest("base64url");
}
