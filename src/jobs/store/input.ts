import { createHash } from "node:crypto";
import type { NamedBytes } from "../../formats/text/decode.js";

export interface JobInput {
  /** The JSON body, or what goes with the files. */
  request: unknown;
  files: NamedBytes[];
}

/** As stored: the length of a JSON header in four bytes, the header, and the files end to end. */
export function packInput({ request, files }: JobInput): Buffer {
  const sizes = files.map(({ name, bytes }) => ({ name, length: bytes.length }));
  const header = Buffer.from(JSON.stringify({ request, files: sizes }));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(header.length);
  return Buffer.concat([length, header, ...files.map(({ bytes }) => bytes)]);
}

export function unpackInput(packed: Buffer): JobInput {
  let offset = 4 + packed.readUInt32BE();
  const header: { request: unknown; files: { name: string; length: number }[] } = JSON.parse(
    packed.toString("utf8", 4, offset),
  );
  const files = header.files.map(({ name, length }) => {
    offset += length;
    return { name, bytes: packed.subarray(offset - length, offset) };
  });
  return { request: header.request, files };
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Equal for equal content, whatever the spacing, the order of keys and the names of files. */
export function fingerprint(kind: string, { request, files }: JobInput): string {
  const hash = createHash("sha256").update(JSON.stringify([kind, request], sortKeys));
  for (const { bytes } of files) hash.update(`\n${bytes.length}\n`).update(bytes);
  return hash.digest("base64url");
}
