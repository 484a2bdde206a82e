import { InputError } from "../errors.js";
import { unpack } from "../formats/compression/unpack.js";
import { readPassTable } from "../formats/pass-table.js";
import { decodeText } from "../formats/text/decode.js";
import { looksLikeJson, parseJson } from "../formats/text/json.js";
import { given } from "./input.js";
import { methodOptionsOf } from "./method-options.js";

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

const isObject = (value: unknown): value is Draft =>
  typeof value === "object" && value !== null && !Array.isArray(value);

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

/** The request in a JSON file or a CSV pass, with the values of the flags laid over it. */
export function requestOf(bytes: Uint8Array, flags: RequestFlags): Draft {
  const plain = unpack(bytes, MOST_REQUEST_BYTES);
  if (plain.length > MOST_REQUEST_BYTES) throw new InputError(`The file is over ${MOST_REQUEST_BYTES} bytes.`);
  const text = decodeText(plain);
  if (!text.trim()) throw new InputError("The file is empty.");
  const request = looksLikeJson(text) ? fromJson(text, flags) : fromTable(text, flags);
  const { stationId, latitudeDeg, longitudeDeg, altitudeM, time, pressureHpa, temperatureK, relativeHumidityPct } =
    flags;
  const parts = {
    station: given({ id: stationId, latitudeDeg, longitudeDeg, altitudeM }),
    surface: given({ pressureHpa, temperatureK, relativeHumidityPct }),
    options: methodOptionsOf(flags),
  };
  for (const [key, values] of Object.entries(parts)) {
    const own = request[key] ?? {};
    if (Object.keys(values).length && isObject(own)) request[key] = { ...own, ...values };
  }
  return { ...request, ...given({ time }) };
}
