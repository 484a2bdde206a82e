import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import { GRADE_ADVICE, worstFirst } from "../../wording/quality.js";
import { methodOf, placeOf } from "../../wording/result.js";
import { counted, printable, readableTime, withSigma } from "../../wording/text.js";
import { departureRows } from "./departure.js";
import { gainLines } from "./gain.js";
import { bullet, columns, flagLines, type Paint } from "./layout.js";

const SHOWN_HEIGHTS_M = [0, 250, 500, 1000, 1500, 2000, 3000, 4000, 6000, 8000, 10_000];
const MOST_ROWS = 25;

function shownLevels(heightsM: number[]): number[] {
  const levels = [...heightsM.keys()];
  if (levels.length <= MOST_ROWS) return levels;
  const nearest = (targetM: number) =>
    levels.reduce((best, i) => (Math.abs(heightsM[i] - targetM) < Math.abs(heightsM[best] - targetM) ? i : best));
  return [...new Set(SHOWN_HEIGHTS_M.map(nearest))];
}

function profileLines({ profile, diagnostics }: RetrievalResult): string[] {
  return columns([
    ["Height", "Refractivity", "Prior", "Spec. humidity", "Prior", "Rel. humidity"],
    ["m", "N-units", "N-units", "g/kg", "g/kg", "%"],
    ...shownLevels(profile.heightM).map((i) => [
      profile.heightM[i].toFixed(0),
      withSigma(profile.refractivity[i], profile.refractivitySigma[i], 1, 4),
      diagnostics.prior.refractivity[i].toFixed(1),
      withSigma(profile.specificHumidityGPerKg[i], profile.specificHumiditySigmaGPerKg[i], 2),
      diagnostics.prior.specificHumidityGPerKg[i].toFixed(2),
      withSigma(profile.relativeHumidityPct[i], profile.relativeHumiditySigmaPct[i], 0, 2),
    ]),
  ]);
}

function factLines(result: RetrievalResult): string[] {
  const { column, diagnostics, surface } = result;
  const { prior, passes, observationCount, reducedChiSquare, degreesOfFreedom } = diagnostics;
  const water = withSigma(column.precipitableWaterMm, column.precipitableWaterSigmaMm, 1);
  const priorWater = withSigma(prior.precipitableWaterMm, prior.precipitableWaterSigmaMm, 1);
  const { pressureHpa, temperatureK, vaporPressureHpa } = surface;
  return columns(
    [
      ["Precipitable water", `${water} mm (prior: ${priorWater})`],
      ["Zenith delay", `${withSigma(column.zenithTotalDelayM, column.zenithTotalDelaySigmaM, 4)} m`],
      ["Observations", `${observationCount} in ${counted(passes.length, "pass", "passes")}`],
      ["Fit", `reduced chi-square ${reducedChiSquare.toFixed(2)}, ${degreesOfFreedom.toFixed(1)} degrees of freedom`],
      [
        "Surface",
        `pressure ${pressureHpa.source}, temperature ${temperatureK.source}, humidity ${vaporPressureHpa.source}`,
      ],
      ...departureRows([result]),
      ["Made by", methodOf(result)],
    ],
    [0, 1],
  );
}

export function retrievalSummary(result: RetrievalResult, paint: Paint): string[] {
  const { station, quality, diagnostics } = result;
  const verdict = paint(quality.grade, `${quality.grade.toUpperCase()}: ${GRADE_ADVICE[quality.grade]}`);
  const dropped = diagnostics.edits.filter(({ action }) => action === "droppedPass");
  const edits = diagnostics.edits.length - dropped.length;
  const head = [
    paint(
      "bold",
      [station.id && printable(station.id), placeOf(station), readableTime(result.time)].filter(Boolean).join("  "),
    ),
    verdict,
    ...flagLines(worstFirst(quality.flags)),
    ...dropped.slice(0, 5).flatMap(({ pass, detail }) => bullet(`Pass ${pass} was dropped: ${detail}`)),
    ...(edits || dropped.length > 5
      ? bullet(`Quality control made ${counted(diagnostics.edits.length, "edit")}; the JSON lists each.`)
      : []),
    "",
  ];
  if (quality.grade === "rejected")
    return [...head, "No profile is shown. --format json has it, to find the fault with."];
  return [
    ...head,
    ...factLines(result),
    "",
    ...profileLines(result),
    "",
    ...gainLines([result]),
    "± is one standard error.",
  ];
}

export function retrievalWarning({ quality: { grade, flags } }: RetrievalResult): string | undefined {
  if (grade === "good") return undefined;
  const causes = flags.filter(({ effect }) => effect === grade).map(({ detail }) => detail);
  return printable(`${grade.toUpperCase()}: ${GRADE_ADVICE[grade]}. ${causes.join(" ")}`);
}
