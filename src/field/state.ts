import { mirror, zeros } from "../inversion/dense.js";
import type { Belief } from "../inversion/smoother.js";
import type { TimedSurface } from "../schemas/series.js";
import type { Past } from "./field.js";
import type { Layout } from "./layout.js";
import type { Evidence } from "./sizes.js";

/** To be raised when the state's numbers change their meaning. The field then starts afresh from the state's time. */
const MODEL = 1;

/** All that was observed before a time, as plain JSON of a fixed size. */
export interface FieldState {
  unixS: number;
  model?: number;
  /** The mean, then the lower triangle of the covariance, as little-endian 32-bit floats in base64. */
  belief?: string;
  withoutPasses?: string;
  evidence?: Evidence;
  /** The last day's surface values. */
  surfaces?: TimedSurface[];
}

function pack({ mean, covariance }: Belief): string {
  const size = mean.length;
  const bytes = Buffer.alloc(2 * size * (size + 3));
  let at = 0;
  for (const x of mean) at = bytes.writeFloatLE(x, at);
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) at = bytes.writeFloatLE(covariance.data[i * size + j], at);
  return bytes.toString("base64");
}

/** Nothing if it is of another size, as when a station changes between layered and uneven air. */
function unpack(text: string | undefined, size: number, timeS: number): Belief | undefined {
  const bytes = Buffer.from(text ?? "", "base64");
  if (bytes.length !== 2 * size * (size + 3)) return undefined;
  let at = 0;
  const next = () => bytes.readFloatLE(4 * at++);
  const [mean, covariance] = [Float64Array.from({ length: size }, next), zeros(size, size)];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) covariance.data[i * size + j] = next();
    // More than the rounding could take away, so that no variance turns negative.
    covariance.data[i * (size + 1)] *= 1 + 1e-6;
  }
  mirror(covariance);
  return { timeS, mean, covariance };
}

export function openState({ unixS, model, belief, withoutPasses, evidence }: FieldState, layout: Layout): Past {
  if (model !== MODEL) return { timeS: unixS };
  return {
    timeS: unixS,
    evidence,
    belief: unpack(belief, layout.size, unixS),
    withoutPasses: unpack(withoutPasses, layout.evenSize, unixS),
  };
}

export const saveState = ({ timeS, belief, withoutPasses, evidence }: Past, surfaces: TimedSurface[]): FieldState => ({
  unixS: timeS,
  model: MODEL,
  belief: belief && pack(belief),
  withoutPasses: withoutPasses && pack(withoutPasses),
  evidence,
  surfaces,
});
