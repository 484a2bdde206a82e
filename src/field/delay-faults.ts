import { median, robustSigma } from "../inversion/statistics.js";
import { delayDatum, type Reading } from "./delays.js";
import type { Field, Sweep } from "./field.js";

const FEWEST_TO_JUDGE = 6;
const STRAY_SIGMAS = 6;
/** Delays agree with the passes within the first of these. A stretch that does not is wrong if it passes the second. */
const [AGREEING_SIGMAS, WRONG_SIGMAS] = [2, 3.5];
/** With fewer that agree, the passes may be the wrong ones, and the conflict is left to be flagged. */
const LEAST_AGREEING_SHARE = 0.25;
/** A delay is judged together with this many on either side. */
const NEIGHBOURS = 2;

/** Each delay that is far from what the delays about it and the passes give. */
export function strayDelays({ delays }: Sweep): Reading[] {
  if (delays.length < FEWEST_TO_JUDGE) return [];
  const sigmas = delays.map(({ residual, precision }) => Math.abs(residual[0]) / Math.sqrt(precision.data[0]));
  const limit = STRAY_SIGMAS * Math.max(robustSigma(sigmas), 1);
  return delays
    .filter((_, i) => sigmas[i] > limit && sigmas[i] >= Math.max(...sigmas.slice(Math.max(i - 3, 0), i + 4)))
    .map(({ reading }) => reading);
}

/**
 * Delays that are wrong alike for hours bear each other out, and pass for an eddy that stands overhead. So they are held
 * against the passes alone, which follow a front but not a fault.
 */
export function contradictedDelays(field: Field): Reading[] {
  const { delays, tracks, timeline } = field;
  if (delays.length < FEWEST_TO_JUDGE || !tracks.length || timeline.layout.layered) return [];
  const data = delays.map((reading) => delayDatum(timeline, reading));
  const probes = data.map(({ timeS, rows }) => ({ timesS: [timeS], rows }));
  const own = field
    .sweep(probes, [])
    .answers.map(({ mean, covariance }, i) => (data[i].values[0] - mean[0]) / Math.sqrt(covariance.data[0] + 1));
  const sigmas = own.map((_, i) => Math.abs(median(own.slice(Math.max(i - NEIGHBOURS, 0), i + NEIGHBOURS + 1))));
  const agreeing = sigmas.flatMap((x, i) => (x < AGREEING_SIGMAS ? i : []));
  if (agreeing.length < LEAST_AGREEING_SHARE * delays.length) return [];
  return [...agreeing, delays.length].flatMap((end, k) => {
    const start = k ? agreeing[k - 1] + 1 : 0;
    return sigmas.slice(start, end).some((x) => x > WRONG_SIGMAS) ? delays.slice(start, end) : [];
  });
}
