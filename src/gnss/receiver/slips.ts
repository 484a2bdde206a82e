import { median, SIGMA_PER_MEDIAN_SIZE } from "../../inversion/statistics.js";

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
  const rates = new Float64Array(slips.length).fill(Number.NaN);
  for (let i = 1; i < rates.length; i++) {
    if (!slips[i]) rates[i] = (differenceM[i] - differenceM[i - 1]) / (gpsS[i] - gpsS[i - 1]);
  }
  for (let i = 1; i < rates.length; i++) {
    if (slips[i]) continue;
    const stepS = gpsS[i] - gpsS[i - 1];
    const agrees = (rate: number) => Math.abs(rates[i] - rate) * stepS < SMALLEST_JUMP_M / 2;
    if (agrees(rates[i - 1]) && agrees(rates[i + 1])) continue;
    const around = rates.subarray(Math.max(0, i - NEIGHBOURS), i + NEIGHBOURS + 1).filter(Number.isFinite);
    const usual = median(around);
    const sigma = SIGMA_PER_MEDIAN_SIZE * median(around.map((rate) => Math.abs(rate - usual)));
    const isJump = Math.abs(rates[i] - usual) > Math.max(SMALLEST_JUMP_M / stepS, SIGMAS * sigma);
    if (isJump || Math.abs(rates[i]) > CERTAIN_JUMP_M_PER_S) slips[i] = 1;
  }
}
