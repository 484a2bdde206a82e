import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "../../errors.js";
import { unpack } from "../../formats/compression/unpack.js";
import { decodeText } from "../../formats/text/decode.js";
import { parseJson } from "../../formats/text/json.js";
import { isObject } from "../../schemas/check.js";
import { checkRetrievalRequest } from "../../validation/retrieval.js";
import { given, readInput, readInputs } from "../input.js";
import { addBackgrounds } from "../options/background.js";
import { type DownloadFlags, loadDownloads } from "../options/download.js";
import { methodOptionsOf, windowOptionsOf } from "../options/method.js";
import { type RinexFlags, rinexOptionsOf } from "../options/rinex.js";
import { surfaceOptionsOf } from "../options/surface.js";
import { overlay } from "../request-file.js";
import { completeSeries, type SeriesFileFlags } from "../series-files.js";
import { type Content, formOf, oneLine, sha256 } from "../service-client.js";

export interface RunFlags extends RinexFlags, DownloadFlags, SeriesFileFlags {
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

/** A series has no time of its own. */
const isRetrieval = (request: object): boolean => "time" in request;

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

/** Files that flags name are read here, so that only what the request needs of them is sent. */
async function completed(label: string, request: Record<string, unknown>, flags: RunFlags): Promise<unknown> {
  if (!isRetrieval(request)) {
    const series = await completeSeries(label, request, flags);
    for (const { detail } of series.flags) console.error(oneLine(`raysonde: ${label}: ${detail}`));
    return series.request;
  }
  const { surface = {}, barometerAltitudeM } = surfaceOptionsOf(flags);
  if (flags.surface || barometerAltitudeM !== undefined) {
    throw new InputError(
      "--surface and --barometer-altitude-m are for a series or RINEX files, and this is a retrieval.",
    );
  }
  const retrieval = overlay(request, { surface });
  return addBackgrounds(retrieval, flags, () => checkRetrievalRequest(retrieval));
}

/** A request with the flags laid over it, and its route. */
async function routed(label: string, json: string, flags: RunFlags): Promise<{ path: string; text: string }> {
  const own = parseJson(json);
  if (!isObject(own)) throw new InputError("Expected a request, which is a JSON object.");
  const request = overlay(own, {
    station: given({ id: flags.stationId }),
    options: { ...methodOptionsOf(flags), ...windowOptionsOf(flags), ...given({ prior: flags.prior }) },
  });
  const text = JSON.stringify(await completed(label, request, flags));
  // An unchanged line keeps its spelling, and so the key of an earlier run.
  return { path: isRetrieval(own) ? "/v1/retrievals" : "/v1/series", text: text === JSON.stringify(own) ? json : text };
}

export async function jsonSubmissions(file: string, flags: RunFlags): Promise<Submission[]> {
  const requests = requestsIn(decodeText(unpack((await readInput(file)).bytes)));
  if (!requests.length) throw new InputError("The file holds no request.");
  return requests.map((request, i) => {
    const label = requests.length > 1 ? `${file}, request ${i + 1}` : file;
    async function open() {
      const { path, text } = await routed(label, request, flags);
      return { path, body: gzipSync(text), headers: JSON_HEADERS, digest: sha256(text) };
    }
    return { label, resultName: resultNameOf(file) + (requests.length > 1 ? `.${i + 1}` : ""), open };
  });
}

export function rinexSubmission(files: string[], flags: RunFlags): Submission {
  async function open() {
    const paths = [...files, ...(flags.surface ?? []), ...(flags.background ?? [])];
    const { body, digest } = formOf([...(await readInputs(paths)), ...(await loadDownloads(files, flags))]);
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
