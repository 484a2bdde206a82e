import type { Station } from "../../schemas/fields.js";
import type { Grade, RetrievalResult } from "../../schemas/retrieval-result.js";
import { isoUtc } from "../text/calendar.js";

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
