import { openPrior, type Prior } from "../../priors/prior.js";
import { unpackJson } from "../store/json.js";
import type { Store } from "./calls.js";

/** Of their packed size; parsed, they take about ten times as much. */
const MOST_CACHED_BYTES = 10e6;

const priors = new Map<string, { prior: Prior; sizeBytes: number }>();

/** The same object each time, since a retrieval keeps its seasonal statistics by that object. */
export async function loadPrior(store: Store, id: string): Promise<Prior | undefined> {
  let entry = priors.get(id);
  priors.delete(id);
  if (!entry) {
    const packed = await store.priorData(id);
    if (!packed) return undefined;
    entry = { prior: openPrior(unpackJson(packed)), sizeBytes: packed.length };
    let totalBytes = [...priors.values()].reduce((sum, { sizeBytes }) => sum + sizeBytes, entry.sizeBytes);
    for (const [oldest, { sizeBytes }] of priors) {
      if (totalBytes <= MOST_CACHED_BYTES) break;
      priors.delete(oldest);
      totalBytes -= sizeBytes;
    }
  }
  priors.set(id, entry);
  return entry.prior;
}
