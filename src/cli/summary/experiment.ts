import { skippedAscentCount, skippedWords } from "../../priors/skipped.js";
import type { ExperimentResult } from "../../schemas/experiment.js";
import { HUMIDITY_WORDS } from "../../wording/result.js";
import { counted, printable, readableLength } from "../../wording/text.js";
import { bullet, columns, type Paint } from "./layout.js";

const LAYER_TOP_M = 5000;

/** RMS through the lowest layer, weighted by depth so that the spacing of the heights does not matter. */
function layerRms(heightsM: number[], errors: number[]): number {
  let [sum, depthM] = [0, 0];
  for (let i = 1; i < heightsM.length && heightsM[i] <= LAYER_TOP_M; i++) {
    sum += ((heightsM[i] - heightsM[i - 1]) * (errors[i] ** 2 + errors[i - 1] ** 2)) / 2;
    depthM += heightsM[i] - heightsM[i - 1];
  }
  return Math.sqrt(sum / depthM);
}

function errorLines({ heightM, variability, firstGuess, runs }: ExperimentResult): string[] {
  const errors = (curves: typeof variability) => [
    layerRms(heightM, curves.refractivityRms).toFixed(1),
    layerRms(heightM, curves.specificHumidityRmsGPerKg).toFixed(2),
    curves.precipitableWaterRmsMm.toFixed(2),
  ];
  return columns(
    [
      ["Method", "Humidity", "Noise", "N", "q", "Water", "N within", "Rejected"],
      ["", "", "", "N-units", "g/kg", "mm", "2 s.e., %", ""],
      ["variability", "", "", ...errors(variability), "", ""],
      ["first guess", "", "", ...errors(firstGuess), "", ""],
      ...runs.map((run) => [
        run.method,
        HUMIDITY_WORDS[run.humidity],
        readableLength(run.noiseM),
        ...errors(run),
        run.withinTwoSigmaPct.refractivity.toFixed(0),
        String(run.rejectedCount),
      ]),
    ],
    [0, 1],
  );
}

function signalLines({ signal }: ExperimentResult): string[] {
  const cm = (lengthM: number) => (100 * lengthM).toFixed(1);
  return columns([
    ["Apparent", "Delay", "Spread", "Given N₀", "Curvature", "Refraction", "Spread"],
    ["elevation, °", "cm", "cm", "cm", "cm", "°", "arcsec"],
    ...signal.map((row) => [
      String(row.apparentElevationDeg),
      ...[row.meanDelayM, row.delaySigmaM, row.delaySigmaGivenSurfaceM, row.meanCurvatureM].map(cm),
      row.meanRefractionDeg.toFixed(3),
      row.refractionSigmaArcsec.toFixed(1),
    ]),
  ]);
}

export function experimentSummary(result: ExperimentResult, paint: Paint): string[] {
  return [
    paint("bold", `Closed-loop experiment on ${counted(result.ascentCount, "ascent")}`),
    ...result.skipped.flatMap((entry) => bullet(printable(`Skipped ${skippedWords(entry)}`))),
    "",
    paint("bold", `RMS errors (N and q from 0 to ${LAYER_TOP_M / 1000} km)`),
    ...errorLines(result),
    "",
    paint("bold", "The signal (Table 1)"),
    ...signalLines(result),
  ];
}

export function experimentWarning({ skipped }: ExperimentResult): string | undefined {
  if (!skipped.length) return undefined;
  const count = skippedAscentCount(skipped);
  return `Skipped ${count ? counted(count, "ascent") : "part of the input"}; the JSON and the text say why.`;
}
