import { verificationSheet } from "../../../plots/verification.js";
import type { VerificationResult } from "../../../schemas/verification.js";
import { stationName } from "../../../wording/result.js";
import { counted, readableTime, withSigma } from "../../../wording/text.js";
import { ESTIMATE_WORDS, passesVerdict, scoredEstimates } from "../../../wording/verification.js";
import { type Child, make } from "../dom.js";
import { badge, hint, list, skippedList, table } from "../parts.js";
import { plotsOf } from "./plots.js";

function scoreTable(result: VerificationResult): HTMLElement {
  const rows = scoredEstimates(result).map(([name, { specificHumidityGPerKg, refractivity, precipitableWaterMm }]) => [
    ESTIMATE_WORDS[name],
    specificHumidityGPerKg.layer.rms.toFixed(2),
    refractivity.layer.rms.toFixed(2),
    refractivity.layer.withinTwoSigmaPct.toFixed(0),
    precipitableWaterMm.bias.toFixed(2),
    precipitableWaterMm.rms.toFixed(2),
  ]);
  const header = [
    "Estimate",
    "Humidity RMS (g/kg)",
    "N RMS",
    "N within two errors (%)",
    "Water bias (mm)",
    "Water RMS (mm)",
  ];
  return table(`Scores over ${counted(result.matches.length, "pair")}`, header, rows, true);
}

function pairTable({ matches }: VerificationResult): HTMLElement {
  const rows = matches.map(({ station, time, grade, sonde, offsetS, distanceKm, estimates: { retrieval } }) => [
    stationName(station),
    readableTime(time),
    badge(grade),
    (offsetS / 60).toFixed(0),
    distanceKm?.toFixed(0) ?? "unknown",
    withSigma(retrieval.precipitableWaterMm, retrieval.precipitableWaterSigmaMm, 1),
    sonde.precipitableWaterMm.toFixed(1),
  ]);
  const header = ["Station", "Profile", "Grade", "Sonde later by (min)", "Distance (km)", "Water (mm)", "Sonde's (mm)"];
  return table("The pairs as a table", header, rows);
}

export const verificationView = (result: VerificationResult): Child[] => [
  make("p", {}, make("strong", {}, passesVerdict(result))),
  list(result.flags.map(({ detail }) => detail)),
  scoreTable(result),
  plotsOf(verificationSheet(result)),
  hint(
    "The scores of humidity and N are for the lowest 5 km. They include the sonde's own errors, and the air between it and the station.",
  ),
  pairTable(result),
  skippedList(result.skipped),
];
