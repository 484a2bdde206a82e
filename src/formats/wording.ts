import type { Station } from "../schemas/fields.js";
import type { Flag, Grade, RetrievalResult } from "../schemas/retrieval-result.js";
import type { SeriesResult } from "../schemas/series.js";
import { isoUtc } from "./text/calendar.js";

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

export const readableLength = (lengthM: number): string =>
  Math.abs(lengthM) < 1 ? `${Number((lengthM * 100).toPrecision(3))} cm` : `${Number(lengthM.toPrecision(3))} m`;

export const HUMIDITY_WORDS = { joint: "joint", lapseRate: "lapse rate", trueTemperature: "true temperature" };

/** Lines of at most `width` characters, broken at spaces where there are any. */
export const wrapped = (text: string, width: number): string[] =>
  text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, "gu")) ?? [];

/** Each kind of flag in a series once, with the windows that have it; the worst first. */
export function distinctFlags(windows: RetrievalResult[], ofRun: Flag[]): Flag[] {
  const byCode = new Map<string, { flag: Flag; count: number }>();
  for (const flag of windows.flatMap(({ quality }) => quality.flags)) {
    if (ofRun.some(({ code, effect }) => code === flag.code && effect === flag.effect)) continue;
    const entry = byCode.get(`${flag.effect} ${flag.code}`) ?? { flag, count: 0 };
    byCode.set(`${flag.effect} ${flag.code}`, { ...entry, count: entry.count + 1 });
  }
  const ofWindows = Array.from(byCode.values(), ({ flag, count }) => ({
    ...flag,
    detail: `${count > 1 ? `In ${count} windows, such as` : "In one window"}: ${flag.detail}`,
  }));
  return worstFirst([...ofRun, ...ofWindows]);
}

const severity = ({ effect }: Flag): number => ["note", "degraded", "rejected"].indexOf(effect);

export const worstFirst = (flags: Flag[]): Flag[] => flags.toSorted((a, b) => severity(b) - severity(a));

/** A series' grades in words. Its own grade is the worst, and no better than degraded where a window failed. */
export function seriesVerdict({ windows, failedWindows }: SeriesResult): { grade: Grade; text: string } {
  const worst = worstGrade(windows);
  const failed = failedWindows.length ? `${failedWindows.length} FAILED` : "";
  return {
    grade: worst === "good" && failed ? "degraded" : worst,
    text: `Windows: ${[gradeCounts(windows), failed].filter(Boolean).join(", ") || "none"}`,
  };
}
