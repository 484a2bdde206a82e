import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "../../errors.js";
import { unpack } from "../../formats/compression/unpack.js";
import { decodeText } from "../../formats/text/decode.js";
import { parseJson } from "../../formats/text/json.js";
import { type DownloadFlags, loadDownloads } from "../download-option.js";
import { given, readInput, readInputs } from "../input.js";
import { methodOptionsOf, windowOptionsOf } from "../method-options.js";
import { isObject, overlay } from "../request-file.js";
import { type RinexFlags, rinexOptionsOf } from "../rinex-options.js";
import { type Content, formOf, sha256 } from "../service-client.js";

export interface RunFlags extends RinexFlags, DownloadFlags {
  /** The name of a stored prior. */
  prior?: string;
  emitRequests?: boolean;
}

/** One job to post. */
export interface Submission {
  /** How messages name it. */
  label: string;
  /** The start of its result's file name. */
  resultName: string;
  /** Reads the body. `digest` is the same for the same content. */
  open(): Promise<Content & { path: string; digest: string }>;
}

const JSON_HEADERS = { "content-type": "application/json", "content-encoding": "gzip" };

const resultNameOf = (file: string): string => basename(file).replace(/(\.(json|jsonl|ndjson))?(\.(gz|z))?$/i, "");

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

/** A request with the flags laid over it, and its route. A series is told from a retrieval by having no time of its own. */
function routed(text: string, flags: RunFlags): { path: string; text: string } {
  const request = parseJson(text);
  if (!isObject(request)) throw new InputError("Expected a request, which is a JSON object.");
  const parts = {
    station: given({ id: flags.stationId }),
    options: { ...methodOptionsOf(flags), ...windowOptionsOf(flags), ...given({ prior: flags.prior }) },
  };
  const isChanged = Object.values(parts).some((part) => Object.keys(part).length);
  return {
    path: "time" in request ? "/v1/retrievals" : "/v1/series",
    text: isChanged ? JSON.stringify(overlay(request, parts)) : text,
  };
}

export async function jsonSubmissions(file: string, flags: RunFlags): Promise<Submission[]> {
  const requests = requestsIn(decodeText(unpack((await readInput(file)).bytes)));
  if (!requests.length) throw new InputError("The file holds no request.");
  return requests.map((request, i) => ({
    label: requests.length > 1 ? `${file}, request ${i + 1}` : file,
    resultName: resultNameOf(file) + (requests.length > 1 ? `.${i + 1}` : ""),
    async open() {
      const { path, text } = routed(request, flags);
      return { path, body: gzipSync(text), headers: JSON_HEADERS, digest: sha256(text) };
    },
  }));
}

export function rinexSubmission(files: string[], flags: RunFlags): Submission {
  async function open() {
    const { body, digest } = formOf([...(await readInputs(files)), ...(await loadDownloads(files, flags))]);
    const options = JSON.stringify({
      ...rinexOptionsOf(flags),
      ...given({ prior: flags.prior, emitRequests: flags.emitRequests }),
    });
    if (options === "{}") return { path: "/v1/rinex", body, digest };
    body.append("options", options);
    return { path: "/v1/rinex", body, digest: sha256(digest + options) };
  }
  return { label: files[0], resultName: resultNameOf(files[0]), open };
}
