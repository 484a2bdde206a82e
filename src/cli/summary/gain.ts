import { mean } from "../../inversion/statistics.js";
import type { Column, RetrievalResult } from "../../schemas/retrieval-result.js";
import { counted, withSigma } from "../../wording/text.js";
import { columns } from "./layout.js";

const ROWS: [label: string, value: keyof Column, sigma: keyof Column, decimals: number][] = [
  ["Precipitable water, mm", "precipitableWaterMm", "precipitableWaterSigmaMm", 2],
  ["  below 1.5 km, mm", "waterBelow1500Mm", "waterBelow1500SigmaMm", 2],
  ["  above 1.5 km, mm", "waterAbove1500Mm", "waterAbove1500SigmaMm", 2],
  ["Mean height of the vapour, m", "vaporMeanHeightM", "vaporMeanHeightSigmaM", 0],
];

/** What the passes added: the column beside that from zenith delay and surface values alone. */
export function gainLines(results: RetrievalResult[]): string[] {
  const pairs = results.flatMap(({ quality, column, withoutPasses }) =>
    withoutPasses && quality.grade !== "rejected" ? [[column, withoutPasses.column]] : [],
  );
  if (!pairs.length) return [];
  const rows = ROWS.map(([label, value, sigma, decimals]) => {
    const cell = (side: number) => {
      const meanOf = (key: keyof Column) => mean(pairs.map((pair) => pair[side][key] ?? Number.NaN));
      return withSigma(meanOf(value), meanOf(sigma), decimals);
    };
    return [label, cell(0), cell(1)];
  });
  const title = results.length > 1 ? `Mean of ${counted(pairs.length, "window")}` : "";
  return [...columns([[title, "With the passes", "Without"], ...rows], [0]), ""];
}
