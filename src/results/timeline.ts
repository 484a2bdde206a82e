import { parseTimeS } from "../earth/iso-time.js";
import type { Station } from "../schemas/fields.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { RinexResult } from "../schemas/rinex.js";
import type { SeriesWindow, SlantDelays, ZenithDelaySeries } from "../schemas/series.js";
import { stationName } from "../wording/result.js";

export type Window = RetrievalResult & Partial<Pick<SeriesWindow, "start" | "end" | "productGrade">>;

/** Some windows of one station. A series, a RINEX run, and a single retrieval in a list all fit. */
export interface StationSpan extends Partial<Omit<RinexResult, "station" | "windows">> {
  station: Station;
  windows: Window[];
}

export const DELAY_STEP_S = 300;

export type Delay = { unixS: number; totalM: number; totalSigmaM: number } & Partial<
  Record<Exclude<keyof ZenithDelaySeries, "time">, number>
>;

export interface Slant {
  unixS: number;
  satellite?: string;
  elevationDeg: number;
  azimuthDeg: number;
  totalM: number;
  totalSigmaM: number;
  /** Along its pass. */
  slopeMPerDeg: number;
}

/** A window with the delays that take its grade: those within it that are nearer to its middle than to another's. */
export interface Entry {
  span: StationSpan;
  window: Window;
  unixS: number;
  startUnixS: number;
  endUnixS: number;
  delays: Delay[];
  slants: Slant[];
}

const byTime = (a: { unixS: number }, b: { unixS: number }): number => a.unixS - b.unixS;

const delaysOf = ({ time, ...series }: ZenithDelaySeries): Delay[] =>
  time.map((at, i) => ({
    unixS: parseTimeS(at),
    totalM: series.totalM[i],
    totalSigmaM: series.totalSigmaM[i],
    northGradientMm: series.northGradientMm[i],
    northGradientSigmaMm: series.northGradientSigmaMm[i],
    eastGradientMm: series.eastGradientMm[i],
    eastGradientSigmaMm: series.eastGradientSigmaMm[i],
  }));

const ownDelay = ({ time, column, diagnostics: { gradients } }: RetrievalResult): Delay => ({
  unixS: parseTimeS(time),
  totalM: column.zenithTotalDelayM,
  totalSigmaM: column.zenithTotalDelaySigmaM,
  northGradientMm: gradients?.northMm,
  northGradientSigmaMm: gradients?.northSigmaMm,
  eastGradientMm: gradients?.eastMm,
  eastGradientSigmaMm: gradients?.eastSigmaMm,
});

const slantsOf = ({ satellite, time, elevationDeg, azimuthDeg, totalM, totalSigmaM }: SlantDelays): Slant[] =>
  time.map((at, i) => {
    const [before, after] = [Math.max(i - 1, 0), Math.min(i + 1, time.length - 1)];
    const riseDeg = elevationDeg[after] - elevationDeg[before];
    return {
      unixS: Math.round(parseTimeS(at)),
      satellite,
      elevationDeg: elevationDeg[i],
      azimuthDeg: (azimuthDeg[i] + 360) % 360,
      totalM: totalM[i],
      totalSigmaM: totalSigmaM[i],
      slopeMPerDeg: riseDeg ? (totalM[after] - totalM[before]) / riseDeg : 0,
    };
  });

/** The index of the item nearest in time, in a sorted list that is not empty. A tie goes to the later. */
export function nearest(items: { unixS: number }[], unixS: number): number {
  let [low, high] = [0, items.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (2 * unixS < items[middle].unixS + items[middle + 1].unixS) high = middle;
    else low = middle + 1;
  }
  return low;
}

function entriesOf(span: StationSpan): Entry[] {
  const { windows, zenithDelay, slantDelays = [] } = span;
  const entries = windows.map((window): Entry => {
    const { time, start = time, end = time } = window;
    const [unixS, startUnixS, endUnixS] = [time, start, end].map(parseTimeS);
    return { span, window, unixS, startUnixS, endUnixS, delays: zenithDelay ? [] : [ownDelay(window)], slants: [] };
  });
  if (!entries.length) return entries;
  entries.sort(byTime);
  function ownerOf({ unixS }: { unixS: number }): Entry | undefined {
    const i = nearest(entries, unixS);
    // The nearest may be too short to hold it, where the windows' length changed.
    return [i, i - 1, i + 1].map((k) => entries[k]).find((one) => one?.startUnixS <= unixS && unixS < one.endUnixS);
  }
  for (const delay of zenithDelay ? delaysOf(zenithDelay) : []) ownerOf(delay)?.delays.push(delay);
  for (const slant of slantDelays.flatMap(slantsOf).sort(byTime)) ownerOf(slant)?.slants.push(slant);
  return entries;
}

/** Each station's windows in order of time, by its name. Of two spans that hold one time, the later in the list wins. */
export function timelinesOf(spans: readonly StationSpan[]): Map<string, Entry[]> {
  const timelines = new Map(spans.map(({ station }): [string, Entry[]] => [stationName(station), []]));
  const holders = new Map<string, StationSpan>();
  for (const span of spans.toReversed()) {
    const name = stationName(span.station);
    const holds = (...what: (string | number | undefined)[]): boolean => {
      const key = [name, ...what].join("\n");
      if (!holders.has(key)) holders.set(key, span);
      return holders.get(key) === span;
    };
    for (const entry of entriesOf(span).filter(({ unixS }) => holds("window", unixS))) {
      entry.delays = entry.delays.filter(({ unixS }) => holds("delay", unixS));
      entry.slants = entry.slants.filter(({ unixS, satellite }) => holds("slant", unixS, satellite));
      timelines.get(name)?.push(entry);
    }
  }
  for (const entries of timelines.values()) entries.sort(byTime);
  return timelines;
}
