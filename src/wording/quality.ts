import type { Flag, Grade, RetrievalResult } from "../schemas/retrieval-result.js";
import type { SeriesResult } from "../schemas/series.js";

/** From best to worst. The index is the grade's code in netCDF and CoverageJSON. */
export const GRADES: Grade[] = ["good", "degraded", "rejected"];

export const GRADE_ADVICE: Record<Grade, string> = {
  good: "passed every check",
  degraded: "use with care",
  rejected: "do not use",
};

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
