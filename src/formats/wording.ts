import { ZERO_CELSIUS_K } from "../atmosphere/moist-air.js";
import { isoUtc } from "../earth/iso-time.js";
import type { Station } from "../schemas/fields.js";
import type { Column, Flag, Grade, RetrievalResult } from "../schemas/retrieval-result.js";
import type { SeriesResult } from "../schemas/series.js";
import { extent } from "./table/numbers.js";

/** From best to worst. The index is the grade's code in netCDF and CoverageJSON. */
export const GRADES: Grade[] = ["good", "degraded", "rejected"];

export const GRADE_ADVICE: Record<Grade, string> = {
  good: "passed every check",
  degraded: "use with care",
  rejected: "do not use",
};

export const readableTime = (time: string): string => `${isoUtc(time).slice(0, 16).replace("T", " ")} UTC`;

/** Users' text without the characters that steer a terminal or that XML forbids. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\u202A-\u202E\u2066-\u2069\uFFFE\uFFFF]/gu, "\uFFFD");

export const signedLongitudeDeg = ({ longitudeDeg }: Station): number =>
  longitudeDeg > 180 ? longitudeDeg - 360 : longitudeDeg;

export function placeOf(station: Station): string {
  const degrees = (value: number, sides: string) => `${Math.abs(value).toFixed(2)}° ${sides[value < 0 ? 1 : 0]}`;
  return `${degrees(station.latitudeDeg, "NS")}, ${degrees(signedLongitudeDeg(station), "EW")}`;
}

export const stationName = (station: Station): string => printable(station.id ?? placeOf(station));

export const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;

export const worstGrade = (results: RetrievalResult[]): Grade =>
  GRADES.findLast((grade) => results.some((result) => result.quality.grade === grade)) ?? "rejected";

/** As in "10 good, 2 DEGRADED": all but the good are in capitals. */
export function gradeCounts(results: RetrievalResult[]): string {
  return GRADES.flatMap((grade) => {
    const count = results.filter((result) => result.quality.grade === grade).length;
    return count ? `${count} ${grade === "good" ? grade : grade.toUpperCase()}` : [];
  }).join(", ");
}

export const flagCodes = (result: RetrievalResult): string => result.quality.flags.map(({ code }) => code).join(" ");

export const methodOf = ({ provenance: { method, humidity, prior } }: RetrievalResult): string =>
  `${method} method, ${humidity === "joint" ? "joint" : "lapse-rate"} humidity, ${prior.name} prior`;

export const withSigma = (value: number, sigma: number, decimals: number, sigmaWidth = 0): string =>
  `${value.toFixed(decimals)} ± ${sigma.toFixed(decimals).padStart(sigmaWidth)}`;

export const celsius = (temperatureK: number): string => (temperatureK - ZERO_CELSIUS_K).toFixed(1);

export interface ColumnValue {
  name: string;
  value: keyof Column;
  sigma: keyof Column;
  unit: string;
  decimals: number;
}

/** The column's values that are shown to people. */
export const COLUMN_VALUES = {
  water: {
    name: "Precipitable water",
    value: "precipitableWaterMm",
    sigma: "precipitableWaterSigmaMm",
    unit: "mm",
    decimals: 1,
  },
  below: {
    name: "Water below 1.5 km",
    value: "waterBelow1500Mm",
    sigma: "waterBelow1500SigmaMm",
    unit: "mm",
    decimals: 1,
  },
  above: {
    name: "Water above 1.5 km",
    value: "waterAbove1500Mm",
    sigma: "waterAbove1500SigmaMm",
    unit: "mm",
    decimals: 1,
  },
  meanHeight: {
    name: "Mean height of the vapour",
    value: "vaporMeanHeightM",
    sigma: "vaporMeanHeightSigmaM",
    unit: "m",
    decimals: 0,
  },
  delay: { name: "Zenith delay", value: "zenithTotalDelayM", sigma: "zenithTotalDelaySigmaM", unit: "m", decimals: 3 },
} satisfies Record<string, ColumnValue>;

export type Measure = [value: number, sigma?: number];

export function measureOf(column: Partial<Column> | undefined, of: ColumnValue): Measure | undefined {
  const value = column?.[of.value];
  return value === undefined ? undefined : [value, column?.[of.sigma]];
}

export function columnText(column: Partial<Column> | undefined, of: ColumnValue): string | undefined {
  const [value, sigma] = measureOf(column, of) ?? [];
  if (value === undefined) return undefined;
  return `${sigma === undefined ? value.toFixed(of.decimals) : withSigma(value, sigma, of.decimals)} ${of.unit}`;
}

/** From the least precipitable water to the most. */
export function waterRange(results: RetrievalResult[]): string | undefined {
  const bounds = extent(results.map(({ column }) => column.precipitableWaterMm)).map((mm) => mm.toFixed(1));
  return results.length ? `${[...new Set(bounds)].join("–")} mm` : undefined;
}

export const readableLength = (lengthM: number): string =>
  Math.abs(lengthM) < 1 ? `${Number((lengthM * 100).toPrecision(3))} cm` : `${Number(lengthM.toPrecision(3))} m`;

export const HUMIDITY_WORDS = { joint: "joint", lapseRate: "lapse rate", trueTemperature: "true temperature" };

/** Lines of at most `width` characters, broken at spaces where there are any. */
export const wrapped = (text: string, width: number): string[] =>
  text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, "gu")) ?? [];

/** A number that stands alone: not one in a name, a date or a time of day. */
const FIGURE = /((?<![\w.:/-])-?\d+(?:\.\d+)?(?![\w:/-]|\.\d))/;

/** One sentence for several that differ only in a figure or two, which become ranges. */
function merged(details: string[]): string | undefined {
  const split = details.map((detail) => detail.split(FIGURE));
  const varying = split[0].flatMap((part, i) => (split.some((other) => other[i] !== part) ? [i] : []));
  if (split.some(({ length }) => length !== split[0].length)) return undefined;
  if (varying.length > 2 || varying.some((i) => i % 2 === 0)) return undefined;
  const range = (i: number) => {
    const figures = split.map((parts) => parts[i]).sort((a, b) => Number(a) - Number(b));
    return `${figures[0]} to ${figures.at(-1)}`;
  };
  return split[0].map((part, i) => (varying.includes(i) ? range(i) : part)).join("");
}

/** A finding that some of a series' windows have, and when. */
function sharedFinding(found: { time: string; detail: string }[], windows: RetrievalResult[]): string {
  const isOneDay = new Set(windows.map(({ time }) => isoUtc(time).slice(0, 10))).size === 1;
  const times = found.slice(0, 3).map(({ time }) => readableTime(time).slice(isOneDay ? 11 : 0, -4));
  const text = merged(found.map(({ detail }) => detail));
  if (!text) {
    const others = counted(found.length - 1, "other window has", "other windows have");
    return `${found[0].detail} That is at ${times[0]} UTC; ${others} a finding of this kind.`;
  }
  if (found.length === windows.length) return windows.length > 1 ? `${text} This holds for every window.` : text;
  if (found.length > times.length) return `${text} This holds for ${found.length} of the ${windows.length} windows.`;
  return `${text} This holds at ${new Intl.ListFormat("en-GB").format(times)} UTC.`;
}

/** Each kind of flag in a series once, saying which windows have it; the worst first. */
export function distinctFlags(windows: RetrievalResult[], ofRun: Flag[]): Flag[] {
  const kindOf = ({ effect, code }: Flag) => `${effect} ${code}`;
  const toldOfRun = new Set(ofRun.map(kindOf));
  const byKind = new Map<string, Map<string, Flag>>();
  for (const { time, quality } of windows) {
    for (const flag of quality.flags.filter((flag) => !toldOfRun.has(kindOf(flag)))) {
      const byTime = byKind.get(kindOf(flag)) ?? new Map<string, Flag>();
      // A window may have two of a kind, as for two sensors.
      const detail = [byTime.get(time)?.detail, flag.detail].filter(Boolean).join(" ");
      byKind.set(kindOf(flag), byTime.set(time, { ...flag, detail }));
    }
  }
  const ofWindows = Array.from(byKind.values(), (byTime) => {
    const found = Array.from(byTime, ([time, { detail }]) => ({ time, detail }));
    return { ...[...byTime.values()][0], detail: sharedFinding(found, windows) };
  });
  return worstFirst([...ofRun, ...ofWindows]);
}

const severity = ({ effect }: Flag): number => ["note", "degraded", "rejected"].indexOf(effect);

export const worstFirst = (flags: Flag[]): Flag[] => flags.toSorted((a, b) => severity(b) - severity(a));

/** A series' grades in words. Its own grade is the worst, and no better than degraded where a window failed. */
export function seriesVerdict({ windows, failedWindows }: Pick<SeriesResult, "windows" | "failedWindows">): {
  grade: Grade;
  text: string;
} {
  const worst = worstGrade(windows);
  const failed = failedWindows.length ? `${failedWindows.length} FAILED` : "";
  return {
    grade: worst === "good" && failed ? "degraded" : worst,
    text: `Windows: ${[gradeCounts(windows), failed].filter(Boolean).join(", ") || "none"}`,
  };
}
