import { selectMedian } from "../../inversion/order.js";
import { SIGMA_PER_MEDIAN_SIZE } from "../../inversion/statistics.js";

/** One cycle on both GPS carriers moves their difference by 5.4 cm. */
const SMALLEST_JUMP_M = 0.04;
/** No ionosphere does this between two epochs, however few there are to compare with. */
const CERTAIN_JUMP_M_PER_S = 0.05;
const NEIGHBOURS = 5;
const SIGMAS = 6;

/**
 * Marks the jumps in L1 − L2, which holds only the ionosphere and the two ambiguities. Each step is compared with
 * those around it, so a restless ionosphere raises the threshold instead of cutting an arc to pieces.
 */
export function markSlips(gpsS: ArrayLike<number>, differenceM: ArrayLike<number>, slips: Uint8Array): void {
  const rates = new Float64Array(slips.length + 1).fill(Number.NaN);
  for (let i = 1; i < slips.length; i++) {
    if (!slips[i]) rates[i] = (differenceM[i] - differenceM[i - 1]) / (gpsS[i] - gpsS[i - 1]);
  }
  const around = new Float64Array(2 * NEIGHBOURS + 1);
  for (let i = 1; i < slips.length; i++) {
    if (slips[i]) continue;
    const stepS = gpsS[i] - gpsS[i - 1];
    const offRate = Math.max(Math.abs(rates[i] - rates[i - 1]), Math.abs(rates[i] - rates[i + 1]));
    if (offRate * stepS < SMALLEST_JUMP_M / 2) continue;
    let count = 0;
    const end = Math.min(rates.length, i + NEIGHBOURS + 1);
    for (let k = Math.max(0, i - NEIGHBOURS); k < end; k++) if (Number.isFinite(rates[k])) around[count++] = rates[k];
    const usual = selectMedian(around, count);
    for (let k = 0; k < count; k++) around[k] = Math.abs(around[k] - usual);
    const sigma = SIGMA_PER_MEDIAN_SIZE * selectMedian(around, count);
    const isJump = Math.abs(rates[i] - usual) > Math.max(SMALLEST_JUMP_M / stepS, SIGMAS * sigma);
    if (isJump || Math.abs(rates[i]) > CERTAIN_JUMP_M_PER_S) slips[i] = 1;
  }
}
