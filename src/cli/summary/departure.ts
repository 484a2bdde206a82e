import { mean } from "../../inversion/statistics.js";
import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import { printable } from "../../wording/text.js";

const signed = new Intl.NumberFormat("en", {
  signDisplay: "exceptZero",
  minimumFractionDigits: 1,
  maximumFractionDigits: 1,
});

/** A row on how far the usable results lie from their background, if they have one. */
export function departureRows(results: RetrievalResult[]): string[][] {
  const departures = results.flatMap(({ departure, quality }) =>
    departure && quality.grade !== "rejected" ? [departure] : [],
  );
  if (!departures.length) return [];
  const waterMm = signed.format(mean(departures.map(({ precipitableWaterMm }) => precipitableWaterMm)));
  const delayMm = signed.format(1000 * mean(departures.map(({ zenithTotalDelayM }) => zenithTotalDelayM)));
  const over = results.length > 1 ? `, in the mean of ${departures.length} windows` : "";
  const { source } = departures[0];
  return [
    [
      "Less the background",
      `water ${waterMm} mm, zenith delay ${delayMm} mm${over}${source ? ` (${printable(source)})` : ""}`,
    ],
  ];
}
