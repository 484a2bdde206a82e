import { InputError } from "../errors.js";
import { unpack } from "../formats/compression/unpack.js";
import { readPassTable } from "../formats/pass-table.js";
import { decodeText, within } from "../formats/text/decode.js";
import { looksLikeJson, parseJson } from "../formats/text/json.js";
import type { Prior } from "../priors/prior.js";
import { isObject } from "../schemas/check.js";
import { given, readInput } from "./input.js";
import { methodOptionsOf, type WindowFlags, windowOptionsOf } from "./options/method.js";
import { loadPrior } from "./options/prior.js";

export interface RequestFlags {
  stationId?: string;
  latitudeDeg?: number;
  longitudeDeg?: number;
  altitudeM?: number;
  time?: string;
  pressureHpa?: number;
  temperatureK?: number;
  relativeHumidityPct?: number;
  satelliteAltitudeM?: number;
  sigmaM?: number;
}

/** A request that has not been checked yet. */
type Draft = Record<string, unknown>;

/** Above a request of the most observations that one retrieval takes. */
const MOST_REQUEST_BYTES = 400_000_000;

function fromJson(text: string, { satelliteAltitudeM, sigmaM }: RequestFlags): Draft {
  if (satelliteAltitudeM !== undefined || sigmaM !== undefined) {
    throw new InputError(
      "--satellite-altitude-m and --sigma-m are for a CSV pass. A request's passes state their own.",
    );
  }
  const request = parseJson(text);
  if (!isObject(request)) throw new InputError("Expected one request. raysonde submit takes lists of them.");
  return request;
}

function fromTable(text: string, flags: RequestFlags): Draft {
  const table = readPassTable(text, flags.satelliteAltitudeM, flags.sigmaM);
  const needed = {
    "--latitude-deg": flags.latitudeDeg,
    "--longitude-deg": flags.longitudeDeg,
    "--altitude-m": flags.altitudeM,
    "--time": flags.time ?? table.time,
  };
  const missing = Object.entries(needed).flatMap(([flag, value]) => (value === undefined ? flag : []));
  if (missing.length) throw new InputError(`This CSV pass also needs ${missing.join(", ")}.`);
  return { ...table };
}

function textOf(bytes: Uint8Array): string {
  const plain = unpack(bytes, MOST_REQUEST_BYTES);
  if (plain.length > MOST_REQUEST_BYTES) throw new InputError(`The file is over ${MOST_REQUEST_BYTES} bytes.`);
  const text = decodeText(plain);
  if (!text.trim()) throw new InputError("The file is empty.");
  return text;
}

/** Lays values over the parts of a request. A part that is no object stays, for the check to refuse. */
export function overlay(request: Draft, parts: Record<string, Draft>): Draft {
  const changed = Object.entries(parts).flatMap(([key, values]) => {
    const own = request[key] ?? {};
    return Object.keys(values).length && isObject(own) ? [[key, { ...own, ...values }]] : [];
  });
  return { ...request, ...Object.fromEntries(changed) };
}

/** The request in a JSON file or a CSV pass, with the values of the flags laid over it. */
export function retrievalRequestOf(bytes: Uint8Array, flags: RequestFlags): Draft {
  const text = textOf(bytes);
  const { stationId, latitudeDeg, longitudeDeg, altitudeM, time, pressureHpa, temperatureK, relativeHumidityPct } =
    flags;
  const request = overlay(looksLikeJson(text) ? fromJson(text, flags) : fromTable(text, flags), {
    station: given({ id: stationId, latitudeDeg, longitudeDeg, altitudeM }),
    surface: given({ pressureHpa, temperatureK, relativeHumidityPct }),
    options: methodOptionsOf(flags),
  });
  return { ...request, ...given({ time }) };
}

/** The same for the JSON of a series. */
export const seriesRequestOf = (bytes: Uint8Array, flags: WindowFlags & { stationId?: string }): Draft =>
  overlay(fromJson(textOf(bytes), {}), {
    station: given({ id: flags.stationId }),
    options: { ...windowOptionsOf(flags), ...methodOptionsOf(flags) },
  });

/** Reads the request that a command names, or standard input, and builds the prior of `--prior` for it. */
export async function loadRequest(
  path: string | undefined,
  priorPaths: string[] | undefined,
  what: string,
  parse: (bytes: Uint8Array) => Draft,
): Promise<{ name: string; request: Draft; prior?: Prior }> {
  const noFile = `Name ${what}${priorPaths ? " before --prior" : ""}, or pipe one in.`;
  if (!path && (process.stdin.isTTY || priorPaths?.includes("-"))) throw new InputError(noFile);
  const { name, bytes } = await readInput(path ?? "-");
  if (!path && !bytes.length) throw new InputError(noFile);
  const request = within(name, () => parse(bytes));
  const priorName = (request.options as { prior?: unknown } | undefined)?.prior;
  if (typeof priorName === "string" && !priorPaths) {
    throw new InputError(`${name} asks for the prior "${priorName}". Give its radiosonde files with --prior.`);
  }
  return { name, request, prior: await loadPrior(priorPaths, typeof priorName === "string" ? priorName : undefined) };
}
