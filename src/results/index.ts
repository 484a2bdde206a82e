import { InputError } from "../errors.js";
import { isoUtc } from "../formats/text/calendar.js";
import type { ExperimentResult } from "../schemas/experiment.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { RinexResult } from "../schemas/rinex.js";
import type { SeriesResult } from "../schemas/series.js";
import type { SimulationResult } from "../schemas/simulation.js";
import { retrievalCovjson, seriesCovjson } from "./covjson.js";
import { experimentCsv, profilesCsv, simulationCsv } from "./csv.js";
import { retrievalNetcdf, seriesNetcdf } from "./netcdf.js";

/** Text is always UTF-8. */
export const FORMATS = {
  json: { mediaType: "application/json", ending: ".json" },
  csv: { mediaType: "text/csv", ending: ".csv" },
  netcdf: { mediaType: "application/x-netcdf", ending: ".nc" },
  covjson: { mediaType: "application/vnd.cov+json", ending: ".covjson" },
  svg: { mediaType: "image/svg+xml", ending: ".svg" },
} as const;
export type Format = keyof typeof FORMATS;

export const isBinary = (format: Format): boolean => format === "netcdf";

export const contentType = (format: Format): string =>
  FORMATS[format].mediaType + (isBinary(format) ? "" : "; charset=utf-8");

/** The result of each kind of job that has formats besides JSON. */
export interface Results {
  retrieval: RetrievalResult;
  series: SeriesResult;
  rinex: RinexResult;
  experiment: ExperimentResult;
  simulation: SimulationResult;
}

type Writer<T> = (result: T) => string | Uint8Array | Promise<string>;

// The plotting library takes longer to load than a retrieval takes to run, so it is loaded on demand.
const SERIES_WRITERS: Partial<Record<Format, Writer<SeriesResult>>> = {
  csv: (result) => profilesCsv(result.windows),
  netcdf: seriesNetcdf,
  covjson: seriesCovjson,
  svg: async (result) => (await import("../plots/rinex.js")).seriesSvg(result),
};

const WRITERS: { [Kind in keyof Results]: Partial<Record<Format, Writer<Results[Kind]>>> } = {
  retrieval: {
    csv: (result) => profilesCsv([result]),
    netcdf: retrievalNetcdf,
    covjson: retrievalCovjson,
    svg: async (result) => (await import("../plots/retrieval.js")).retrievalSvg(result),
  },
  series: SERIES_WRITERS,
  rinex: SERIES_WRITERS,
  experiment: {
    csv: experimentCsv,
    svg: async (result) => (await import("../plots/experiment.js")).experimentSvg(result),
  },
  simulation: { csv: simulationCsv },
};

const writersOf = (kind: string): Partial<Record<Format, Writer<never>>> => ({
  json: (result) => `${JSON.stringify(result)}\n`,
  ...WRITERS[kind as keyof Results],
});

/** The formats of a kind of job, JSON first. Every kind has JSON. */
export const formatsOf = (kind: string): Format[] => Object.keys(writersOf(kind)) as Format[];

/** The bytes of a job's result in one of `formatsOf(kind)`. */
export async function renderResult(kind: string, result: unknown, format: Format): Promise<Buffer> {
  const formats = formatsOf(kind);
  const write = formats.includes(format) && writersOf(kind)[format];
  if (!write) throw new InputError(`A result of kind ${kind} has no format ${format}; it has ${formats.join(", ")}.`);
  return Buffer.from(await write(result as never));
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
