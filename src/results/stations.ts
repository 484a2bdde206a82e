import { isoUtc } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import type { RenderQuery } from "../schemas/formats.js";
import type { SeriesResult } from "../schemas/series.js";
import { seriesCovjson } from "./covjson.js";
import { delaysCsv, profilesCsv } from "./csv.js";
import { blocksOf } from "./exchange/blocks.js";
import { slantBufr, zenithBufr } from "./exchange/bufr.js";
import { cost716 } from "./exchange/cost716.js";
import { sinexTro } from "./exchange/sinex.js";
import type { Format } from "./formats.js";
import { seriesNetcdf } from "./netcdf/series.js";
import { type Delay, type Entry, type StationSpan, timelinesOf } from "./timeline.js";

export type Writer<T> = (result: T, query: RenderQuery) => string | Uint8Array | Promise<string>;

type Spans = readonly StationSpan[];

const entriesOf = (spans: Spans): Entry[] => [...timelinesOf(spans).values()].flat();
const windowsOf = (spans: Spans) => entriesOf(spans).map(({ window }) => window);

function oneStation(spans: Spans, format: Format): Entry[] {
  const [entries = [], ...others] = timelinesOf(spans).values();
  if (!others.length) return entries;
  throw new InputError(
    `The format ${format} holds one station, and these are ${others.length + 1}. Ask for each alone.`,
  );
}

/** The spans as one series, with whatever else the last of them holds. */
function joined(spans: Spans): SeriesResult {
  const entries = oneStation(spans, "svg");
  const last = spans.at(-1);
  if (!last) throw new InputError("There is no window to draw.");
  const delays = entries.flatMap((entry) => entry.delays);
  const each = (key: keyof Delay) => delays.map((delay) => delay[key] ?? Number.NaN);
  return {
    ...last,
    windows: entries.map(({ window }) => ({ start: window.time, end: window.time, ...window })),
    failedWindows: spans.flatMap(({ failedWindows = [] }) => failedWindows),
    flags: last.flags ?? [],
    zenithDelay: {
      time: delays.map(({ unixS }) => isoUtc(1000 * unixS)),
      totalM: each("totalM"),
      totalSigmaM: each("totalSigmaM"),
      northGradientMm: each("northGradientMm"),
      northGradientSigmaMm: each("northGradientSigmaMm"),
      eastGradientMm: each("eastGradientMm"),
      eastGradientSigmaMm: each("eastGradientSigmaMm"),
    },
  };
}

/** The writers of windows, be they of a series, a RINEX run or any number of stations. */
export const STATION_WRITERS: Record<Exclude<Format, "json">, Writer<Spans>> = {
  csv: (spans) => profilesCsv(windowsOf(spans)),
  netcdf: (spans) => seriesNetcdf(oneStation(spans, "netcdf"), spans),
  covjson: (spans) => seriesCovjson(windowsOf(spans)),
  svg: async (spans) => (await import("../plots/index.js")).seriesSvg(joined(spans)),
  "csv-delays": (spans) => delaysCsv(entriesOf(spans)),
  cost716: (spans, query) => cost716(blocksOf(timelinesOf(spans)), query),
  sinex: (spans, query) => sinexTro(blocksOf(timelinesOf(spans)), query),
  bufr: (spans, query) => zenithBufr(blocksOf(timelinesOf(spans)), query),
  "bufr-slants": (spans, query) => slantBufr(blocksOf(timelinesOf(spans)), query),
};
