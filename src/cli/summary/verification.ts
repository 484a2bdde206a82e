import { skippedWords } from "../../priors/skipped.js";
import { LAYER_TOP_M, type Scores, type Statistics, type VerificationResult } from "../../schemas/verification.js";
import { counted } from "../../wording/text.js";
import { ESTIMATE_WORDS, passesVerdict, scoredEstimates } from "../../wording/verification.js";
import { bullet, columns, type Paint } from "./layout.js";

const LAYER = `0 to ${LAYER_TOP_M / 1000} km`;
const SHOWN_M = [0, 500, 1000, 1500, 2000, 3000, 4000, 5000, 7000];

function table(result: VerificationResult, of: (scores: Scores) => Statistics): string[] {
  const rows = scoredEstimates(result).map(([name, scores]) => {
    const { bias, rms, statedSigma, withinOneSigmaPct, withinTwoSigmaPct } = of(scores);
    const shares = [withinOneSigmaPct, withinTwoSigmaPct].map((pct) => `${pct.toFixed(0)} %`);
    return [ESTIMATE_WORDS[name], ...[bias, rms, statedSigma].map((value) => value.toFixed(2)), ...shares];
  });
  return columns([["", "Bias", "RMS", "Stated", "Within 1 s.e.", "Within 2"], ...rows], [0]);
}

function heightLines(result: VerificationResult): string[] {
  const estimates = scoredEstimates(result);
  const rows = result.heightM.flatMap((heightM, i) => {
    const cells = estimates.map(
      ([
        ,
        {
          specificHumidityGPerKg: { byHeight },
        },
      ]) => `${byHeight.bias[i].toFixed(2)} / ${byHeight.rms[i].toFixed(2)}`,
    );
    return SHOWN_M.includes(heightM) ? [[String(heightM), String(result.countByHeight[i]), ...cells]] : [];
  });
  return columns([["Height, m", "Pairs", ...estimates.map(([name]) => ESTIMATE_WORDS[name])], ...rows]);
}

export function verificationSummary(result: VerificationResult, paint: Paint): string[] {
  const section = (title: string, lines: string[]) => ["", paint("bold", title), ...lines];
  const notes = [
    passesVerdict(result) ?? [],
    result.flags.map(({ detail }) => detail),
    result.skipped.map((entry) => `Skipped ${skippedWords(entry)}`),
  ];
  return [
    paint(
      "bold",
      `${counted(result.matches.length, "pair")} of a profile and a sonde, within ${result.withinS} s and ${result.withinKm} km`,
    ),
    ...notes.flat().flatMap(bullet),
    ...section(
      `Refractivity, ${LAYER} (N-units)`,
      table(result, (scores) => scores.refractivity.layer),
    ),
    ...section(
      `Specific humidity, ${LAYER} (g/kg)`,
      table(result, (scores) => scores.specificHumidityGPerKg.layer),
    ),
    ...section(
      "Precipitable water (mm)",
      table(result, (scores) => scores.precipitableWaterMm),
    ),
    ...section("Specific humidity by height: bias / RMS (g/kg)", heightLines(result)),
  ];
}

export function verificationWarning({ flags, skipped }: VerificationResult): string | undefined {
  const lost = skipped.length ? ["Some of the sondes' input was skipped; the JSON and the text say why."] : [];
  return [...flags.map(({ detail }) => detail), ...lost].join(" ") || undefined;
}
