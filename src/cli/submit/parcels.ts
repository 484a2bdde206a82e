import { createHash } from "node:crypto";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "../../errors.js";
import { unpack } from "../../formats/compression/unpack.js";
import { decodeText } from "../../formats/text/decode.js";
import { parseJson } from "../../formats/text/json.js";
import { readInput, readInputs } from "../input.js";

/** One job to post. */
export interface Parcel {
  /** How messages name it. */
  label: string;
  /** The start of its result's file name. */
  stem: string;
  /** Reads the body. `digest` is the same for the same content. */
  open(): Promise<{ path: string; body: Buffer | FormData; headers: Record<string, string>; digest: string }>;
}

const stemOf = (file: string): string => basename(file).replace(/(\.(json|jsonl|ndjson))?(\.(gz|z))?$/i, "");

const sha256 = (content: string | Uint8Array) => createHash("sha256").update(content).digest("hex");

/** Each request of a file, as JSON text. A broken line stays as it is, to be refused alone. */
function requestsIn(text: string): string[] {
  try {
    const value = parseJson(text);
    return (Array.isArray(value) ? value : [value]).map((request) => JSON.stringify(request));
  } catch (error) {
    const lines = text.split("\n").filter((line) => line.trim());
    if (lines.length > 1 && /^\s*\{.*\}\s*$/.test(lines[0])) return lines;
    throw error;
  }
}

export async function retrievalParcels(file: string): Promise<Parcel[]> {
  const requests = requestsIn(decodeText(unpack((await readInput(file)).bytes)));
  if (!requests.length) throw new InputError("The file holds no request.");
  const headers = { "content-type": "application/json", "content-encoding": "gzip" };
  return requests.map((text, i) => ({
    label: requests.length > 1 ? `${file}, request ${i + 1}` : file,
    stem: stemOf(file) + (requests.length > 1 ? `.${i + 1}` : ""),
    open: async () => ({ path: "/v1/retrievals", body: gzipSync(text), headers, digest: sha256(text) }),
  }));
}

export function rinexParcel(files: string[]): Parcel {
  async function open() {
    const body = new FormData();
    const digests = [];
    for (const { name, bytes } of await readInputs(files)) {
      body.append("files", new Blob([bytes]), basename(name));
      digests.push(sha256(bytes));
    }
    return { path: "/v1/rinex", body, headers: {}, digest: sha256(digests.join()) };
  }
  return { label: files[0], stem: stemOf(files[0]), open };
}
