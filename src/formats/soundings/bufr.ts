import { STANDARD_GRAVITY_M_PER_S2 } from "../../earth/gravity.js";
import { InputError, LimitError } from "../../errors.js";
import { EcCodes, hasEcCodes } from "../eccodes.js";
import { utcMs } from "../text/calendar.js";
import { linesOf } from "../text/lines.js";
import { type Level, vaporPressureHpa } from "./level.js";
import type { Report } from "./report.js";

// TEMP reports in WMO's templates (309052 and its kin, and the older 309007), by ecCodes' names for their elements.

type Elements = Map<string, string>;

/** A bulletin's heading may stand before the first message. */
const MOST_HEADING_BYTES = 1000;
const LEVEL_START = /^(pressure|(extendedV|v)erticalSoundingSignificance)$/;
const REPORT_START = /^(edition|subsetNumber|blockNumber|wigosIdentifierSeries|aircraftFlightNumber|year)$/;
/** The first bit of flag tables 0 08 042 and 0 08 001. */
const SURFACE_BITS = { extendedVerticalSoundingSignificance: 2 ** 17, verticalSoundingSignificance: 2 ** 6 };

const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** "BUFR", three bytes of length, and the edition. */
function messageStart(bytes: Buffer, from: number): number {
  let at = bytes.indexOf("BUFR", from);
  while (at >= 0 && ![2, 3, 4].includes(bytes[at + 7])) at = bytes.indexOf("BUFR", at + 4);
  return at;
}

export const isBufr = (bytes: Uint8Array): boolean =>
  messageStart(asBuffer(bytes.subarray(0, MOST_HEADING_BYTES)), 0) >= 0;

/** Each message; undefined for one that is cut short. */
function* messagesOf(bytes: Buffer): Generator<Buffer | undefined> {
  for (let at = messageStart(bytes, 0); at >= 0; ) {
    const end = at + bytes.readUIntBE(at + 4, 3);
    const isWhole = end > at + 8 && bytes.toString("latin1", end - 4, end) === "7777";
    yield isWhole ? bytes.subarray(at, end) : undefined;
    at = messageStart(bytes, isWhole ? end : at + 4);
  }
}

function numberOf(elements: Elements, ...names: string[]): number | null {
  return names.map((name) => Number(elements.get(name) ?? Number.NaN)).find(Number.isFinite) ?? null;
}

function toLevel(elements: Elements): Level {
  const value = (...names: string[]) => numberOf(elements, ...names);
  const [pascals, geopotential] = [value("pressure"), value("nonCoordinateGeopotential", "geopotential")];
  const temperatureK = value("airTemperature");
  return {
    pressureHpa: pascals && pascals / 100,
    altitudeM:
      value("nonCoordinateGeopotentialHeight", "geopotentialHeight") ??
      (geopotential && geopotential / STANDARD_GRAVITY_M_PER_S2),
    temperatureK,
    vaporPressureHpa: vaporPressureHpa(temperatureK, value("dewpointTemperature"), value("relativeHumidity")),
  };
}

function toReport([header, ...levels]: Elements[]): Report {
  const value = (...names: string[]) => numberOf(header, ...names) ?? undefined;
  const text = (name: string) => /^"\s*(.*\S)\s*"$/.exec(header.get(name) ?? "")?.[1];
  const [block, number] = [value("blockNumber"), value("stationNumber")];
  const [year = 0, month = 0, day = 0, ...clock] = ["year", "month", "day", "hour", "minute", "second"].map((name) =>
    value(name),
  );
  const surface = levels.find((level) =>
    Object.entries(SURFACE_BITS).some(([name, bit]) => (numberOf(level, name) ?? 0) & bit),
  );
  return {
    station:
      block && number !== undefined
        ? String(1000 * block + number).padStart(5, "0")
        : (text("shipOrMobileLandStationIdentifier") ??
          text("wigosLocalIdentifierCharacter") ??
          text("aircraftFlightNumber")),
    timeMs: utcMs(year, month, day, ...clock),
    latitudeDeg: value("latitude"),
    longitudeDeg: value("longitude"),
    groundAltitudeM: value("heightOfStationGroundAboveMeanSeaLevel", "heightOfStation"),
    groundPressureHpa: (surface && toLevel(surface).pressureHpa) ?? undefined,
    levels: levels.map(toLevel).filter(({ temperatureK }) => temperatureK !== null),
  };
}

/** From `bufr_dump -p`: a header and its levels, for each subset. A level ends where one of its elements comes again. */
function* reportsIn(dump: string): Generator<Report> {
  let parts: Elements[] = [new Map()];
  for (const { text } of linesOf(dump)) {
    const [, name, value] = /^(?:#\d+#)?(\w+)=(.*)/.exec(text) ?? [];
    if (!name) continue;
    if (REPORT_START.test(name) && (parts.length > 1 || parts[0].has(name))) {
      yield toReport(parts);
      parts = [new Map()];
    }
    const last = parts[parts.length - 1];
    if (LEVEL_START.test(name) && (parts.length === 1 || last.has(name))) parts.push(new Map([[name, value]]));
    else if (!last.has(name)) last.set(name, value);
  }
  yield toReport(parts);
}

function decoded(tools: EcCodes, messages: Buffer[]): Report[] {
  tools.write("sondes.bufr", Buffer.concat(messages));
  try {
    return [...reportsIn(tools.run("bufr_dump", "-p", "sondes.bufr"))];
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof LimitError || !hasEcCodes()) throw error;
    if (messages.length === 1) return [{ levels: [], fault: error.message }];
    const half = messages.length >> 1;
    return [...decoded(tools, messages.slice(0, half)), ...decoded(tools, messages.slice(half))];
  }
}

/** A launch is sent in parts, or once at 100 hPa and again whole: those are joined. */
export function readBufr(bytes: Uint8Array): Report[] {
  const messages = [...messagesOf(asBuffer(bytes))];
  const whole = messages.filter((message) => message !== undefined);
  const reports = whole.length ? EcCodes.use("BUFR", (tools) => decoded(tools, whole)) : [];
  const launches = new Map<unknown, Report>();
  for (const report of reports.filter(({ levels, fault }) => fault || levels.length > 1)) {
    const key = report.fault ? report : JSON.stringify([report.station ?? report.latitudeDeg, report.timeMs]);
    const earlier = launches.get(key) ?? { ...report, levels: [] };
    earlier.groundPressureHpa ??= report.groundPressureHpa;
    earlier.levels = [...earlier.levels, ...report.levels].sort(
      (a, b) => Number(b.pressureHpa) - Number(a.pressureHpa),
    );
    launches.set(key, earlier);
  }
  const cut = messages.flatMap((message) => (message ? [] : { levels: [], fault: "Its BUFR message is cut short." }));
  if (launches.size || cut.length) return [...launches.values(), ...cut];
  throw new InputError("This BUFR holds no TEMP report with levels of temperature, or only in compressed subsets.");
}
