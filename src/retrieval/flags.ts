import { significant } from "../inversion/statistics.js";
import type { Flag, Quality } from "../schemas/retrieval-result.js";
import { tidy } from "./tidy.js";

type Thresholds = Partial<Record<Flag["effect"], number>>;

/** A flag, if the value is above a threshold; its effect is that of the highest one passed. */
export function above(code: string, value: number, thresholds: Thresholds, finding: string): Flag[] {
  for (const effect of ["rejected", "degraded", "note"] as const) {
    const threshold = thresholds[effect];
    if (threshold === undefined || value <= threshold) continue;
    const limit = threshold ? ` The limit is ${significant(threshold, 3)}.` : "";
    const detail = finding.replace("#", String(Number.isInteger(value) ? value : significant(value, 3))) + limit;
    return [{ code, effect, detail, value: tidy(value), threshold: tidy(threshold) }];
  }
  return [];
}

export function gradeOf(flags: Flag[]): Quality {
  const has = (effect: Flag["effect"]) => flags.some((flag) => flag.effect === effect);
  return { grade: has("rejected") ? "rejected" : has("degraded") ? "degraded" : "good", flags };
}
