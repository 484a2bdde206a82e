import type { Estimate, Scores, VerificationResult } from "../schemas/verification.js";
import { counted } from "./text.js";

export const ESTIMATE_WORDS: Record<Estimate, string> = {
  retrieval: "Retrieval",
  withoutPasses: "Zenith delay alone",
  prior: "Prior",
};

export const scoredEstimates = ({ estimates }: VerificationResult) => Object.entries(estimates) as [Estimate, Scores][];

/** Whether the passes earn their keep, in a sentence. */
export function passesVerdict({
  estimates: { retrieval, withoutPasses },
  matches,
}: VerificationResult): string | undefined {
  if (!withoutPasses) return undefined;
  const [withThem, without] = [retrieval, withoutPasses].map(({ refractivity }) => refractivity.layer.rms.toFixed(2));
  const closer = matches.filter(
    ({ estimates }) => estimates.retrieval.refractivityRms < Number(estimates.withoutPasses?.refractivityRms),
  );
  return `The RMS of N is ${withThem} with the passes and ${without} without. They bring it closer in ${closer.length} of ${counted(matches.length, "pair")}.`;
}
