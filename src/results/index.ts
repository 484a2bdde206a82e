import { isoUtc } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import { CENTRE_PATTERN } from "../schemas/centre.js";
import type { ExperimentResult } from "../schemas/experiment.js";
import type { RenderQuery } from "../schemas/formats.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { RinexResult } from "../schemas/rinex.js";
import type { SeriesResult } from "../schemas/series.js";
import type { SimulationResult } from "../schemas/simulation.js";
import type { VerificationResult } from "../schemas/verification.js";
import { retrievalCovjson } from "./covjson.js";
import { experimentCsv, simulationCsv, verificationCsv } from "./csv.js";
import { FORMATS, type Format } from "./formats.js";
import { retrievalNetcdf } from "./netcdf/profiles.js";
import { STATION_WRITERS, type Writer } from "./stations.js";
import type { StationSpan } from "./timeline.js";

export { contentType, FORMATS, type Format, isBinary } from "./formats.js";
export type { StationSpan };

/** The result of each kind of job that has formats besides JSON. */
export interface Results {
  retrieval: RetrievalResult;
  series: SeriesResult;
  rinex: RinexResult;
  experiment: ExperimentResult;
  simulation: SimulationResult;
  verification: VerificationResult;
}

export type StationFormat = keyof typeof STATION_WRITERS;
export const STATION_FORMATS = Object.keys(STATION_WRITERS) as StationFormat[];

const asSpan = <T>(formats: StationFormat[], spanOf: (result: T) => StationSpan): Partial<Record<Format, Writer<T>>> =>
  Object.fromEntries(
    formats.map((format) => [
      format,
      (result: T, query: RenderQuery) => STATION_WRITERS[format]([spanOf(result)], query),
    ]),
  );

const SERIES_WRITERS = asSpan<SeriesResult>(STATION_FORMATS, (result) => result);
const asWindow = (result: RetrievalResult): StationSpan => ({ station: result.station, windows: [result] });

// The plotting library takes longer to load than a retrieval takes to run, so it is loaded on demand.
const WRITERS: { [Kind in keyof Results]: Partial<Record<Format, Writer<Results[Kind]>>> } = {
  retrieval: {
    ...asSpan(["csv"], asWindow),
    netcdf: retrievalNetcdf,
    covjson: retrievalCovjson,
    svg: async (result) => (await import("../plots/index.js")).retrievalSvg(result),
    ...asSpan(["cost716", "sinex", "bufr"], asWindow),
  },
  series: SERIES_WRITERS,
  rinex: SERIES_WRITERS,
  experiment: {
    csv: experimentCsv,
    svg: async (result) => (await import("../plots/index.js")).experimentSvg(result),
  },
  simulation: { csv: simulationCsv },
  verification: {
    csv: verificationCsv,
    svg: async (result) => (await import("../plots/index.js")).verificationSvg(result),
  },
};

const writersOf = (kind: string): Partial<Record<Format, Writer<never>>> => ({
  json: (result) => `${JSON.stringify(result)}\n`,
  ...WRITERS[kind as keyof Results],
});

function checked(query: RenderQuery): RenderQuery {
  if (query.centre === undefined || new RegExp(CENTRE_PATTERN).test(query.centre)) return query;
  throw InputError.at("/centre", "Expected three or four capitals or digits, as in NGA1.");
}

/** The formats of a kind of job, JSON first. Every kind has JSON. */
export const formatsOf = (kind: string): Format[] => Object.keys(writersOf(kind)) as Format[];

/** The bytes of a job's result in one of `formatsOf(kind)`. */
export async function renderResult(
  kind: string,
  result: unknown,
  format: Format,
  query: RenderQuery = {},
): Promise<Buffer> {
  const formats = formatsOf(kind);
  const write = formats.includes(format) && writersOf(kind)[format];
  if (!write) throw new InputError(`A result of kind ${kind} has no format ${format}; it has ${formats.join(", ")}.`);
  return Buffer.from(await write(result as never, checked(query)));
}

/** Windows of any number of stations as one file. Spans of one station are joined, and the later in the list wins a time. */
export async function renderStations(
  spans: readonly StationSpan[],
  format: StationFormat,
  query: RenderQuery = {},
): Promise<Buffer> {
  if (STATION_FORMATS.includes(format)) return Buffer.from(await STATION_WRITERS[format](spans, checked(query)));
  throw new InputError(`Stations have no format ${format}; they have ${STATION_FORMATS.join(", ")}.`);
}

/** A name to save a result under, as in ESBC-20200625T1300Z.nc. It is safe in a header and on any file system. */
export function resultFileName(kind: string, result: unknown, format: Format): string {
  const { station, time, windows, quality } = result as Partial<RetrievalResult & RinexResult>;
  const start = time ?? windows?.[0]?.start;
  const parts = [
    station?.id?.replace(/[^A-Za-z0-9]+/g, "_").replace(/^_|_$/g, "") || kind,
    start && `${isoUtc(start).slice(0, 16).replace(/[-:]/g, "")}Z`,
    quality?.grade !== "good" && quality?.grade.toUpperCase(),
  ];
  return parts.filter(Boolean).join("-") + FORMATS[format].ending;
}
