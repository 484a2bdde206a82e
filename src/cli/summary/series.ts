import { isoUtc } from "../../earth/iso-time.js";
import type { RinexResult } from "../../schemas/rinex.js";
import type { SeriesResult, SeriesWindow } from "../../schemas/series.js";
import { seriesVerdict } from "../../wording/quality.js";
import { placeOf } from "../../wording/result.js";
import { distinctFlags } from "../../wording/series-flags.js";
import { printable, withSigma } from "../../wording/text.js";
import { departureRows } from "./departure.js";
import { gainLines } from "./gain.js";
import { bullet, columns, flagLines, type Paint } from "./layout.js";

const minute = (time: string): string => isoUtc(time).slice(0, 16).replace("T", " ");
const NO_NUMBERS = ["", "", "", ""];

function windowRow({ time, quality: { grade }, column, diagnostics }: SeriesWindow): string[] {
  if (grade === "rejected") return [minute(time), "REJECTED", ...NO_NUMBERS];
  return [
    minute(time),
    grade === "good" ? grade : "DEGRADED",
    withSigma(column.precipitableWaterMm, column.precipitableWaterSigmaMm, 1),
    withSigma(column.zenithTotalDelayM, column.zenithTotalDelaySigmaM, 4),
    String(diagnostics.passes.length),
    diagnostics.reducedChiSquare.toFixed(2),
  ];
}

function runLines({ passes, positioning }: RinexResult): string[] {
  const position = positioning.markerPositionM.map((valueM) => valueM.toFixed(3)).join(" ");
  const facts = [
    ["Marker", `${position} m (${positioning.source}, ${printable(positioning.frame)})`],
    [
      "Systems",
      `${positioning.systems.join(", ")}; phase residuals ${(1000 * positioning.phaseResidualRmsM).toFixed(0)} mm`,
    ],
    ["Low passes", `${passes.usedCount} used, ${passes.droppedCount} dropped`],
  ];
  return [...columns(facts, [0, 1]), ""];
}

export function seriesSummary(result: SeriesResult | RinexResult, paint: Paint): string[] {
  const { station, windows, failedWindows } = result;
  const { grade, text } = seriesVerdict(result);
  const rows = [...windows.map(windowRow), ...failedWindows.map(({ time }) => [minute(time), "FAILED", ...NO_NUMBERS])];
  const table = columns(
    [
      ["Middle", "Grade", "Precip. water", "Zenith delay", "Passes", "Chi-square"],
      ["UTC", "", "mm", "m", "", "reduced"],
      ...rows.sort(([a], [b]) => a.localeCompare(b)),
    ],
    [0, 1],
  );
  return [
    paint("bold", `${printable(station.id ?? "")}  ${placeOf(station)}  ${station.altitudeM.toFixed(1)} m`.trim()),
    paint(grade, text),
    ...flagLines(distinctFlags(windows, result.flags)),
    ...failedWindows.slice(0, 5).flatMap(({ time, reason }) => bullet(`${minute(time)} failed: ${reason}`)),
    "",
    ...("positioning" in result ? runLines(result) : []),
    ...table.map((line) =>
      line.replace(/DEGRADED|REJECTED|FAILED/, (word) => paint(word === "DEGRADED" ? "degraded" : "rejected", word)),
    ),
    "",
    ...departureRows(windows).flatMap((row) => bullet(`${row.join(": ")}.`)),
    ...gainLines(windows),
    "± is one standard error. The profiles are in every other --format.",
  ];
}

/** Flags which say that input was lost. They leave the grade as it is, yet must not pass unseen. */
const LOSSES = new Set([
  "truncatedFile",
  "damagedFile",
  "unknownFile",
  "antennaMoved",
  "weatherLeftOut",
  "backgroundLeftOut",
  "ofAnotherTime",
]);

export function seriesWarning(result: SeriesResult): string | undefined {
  const { grade, text } = seriesVerdict(result);
  const losses = result.flags.filter(({ code }) => LOSSES.has(code)).map(({ detail }) => printable(detail));
  return grade === "good" && !losses.length ? undefined : [`${text}.`, ...losses].join(" ");
}
