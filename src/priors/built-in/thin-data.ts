import { rounded } from "../../inversion/statistics.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { Normals } from "./normals.js";

// No ascent behind the prior, other than coarse ones, is from a climate beyond these.
const COLDEST_K = 240;
const DRIEST_PCT = 20;

export const THIN_DATA_WIDENING = 1.25;

/** A flag if the climate of the terrain, at this time of year, is one in which the error bars could not be tested. */
export function thinDataFlag({ terrainK, terrainShare }: Normals): Flag | undefined {
  const flag = (where: string, value: number, threshold: number): Flag => ({
    code: "thinPrior",
    effect: "degraded",
    detail: `The built-in prior has few ascents from ${where}, so its errors are widened and untested. Give a background, or a prior of local ascents.`,
    value: rounded(value, 1),
    threshold,
  });
  if (terrainK < COLDEST_K) return flag(`places whose mean temperature is below ${COLDEST_K} K`, terrainK, COLDEST_K);
  if (100 * terrainShare < DRIEST_PCT)
    return flag(`deserts, whose mean humidity is below ${DRIEST_PCT} %`, 100 * terrainShare, DRIEST_PCT);
  return undefined;
}
