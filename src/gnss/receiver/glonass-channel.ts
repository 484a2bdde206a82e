import { SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import { median } from "../../inversion/statistics.js";
import { CHANNEL_STEP } from "../systems.js";

/** Over this change of range, one channel is 1.75 m: more than the code's noise. */
const SHORTEST_CHANGE_M = 5000;
const FEWEST_CHANGES = 10;

/**
 * A GLONASS satellite's channel as its own observations show it: cycles of phase per metre of code give the carrier.
 * Undefined if they are too few or unclear. The arrays have one entry an epoch, NaN where there is none.
 */
export function measureChannel(cycles: Float64Array, codeM: Float64Array, channelZeroHz: number): number | undefined {
  const channels: number[] = [];
  for (let i = 1; i < cycles.length; i++) {
    const changeM = codeM[i] - codeM[i - 1];
    const carrierHz = ((cycles[i] - cycles[i - 1]) / changeM) * SPEED_OF_LIGHT_M_PER_S;
    if (Math.abs(changeM) > SHORTEST_CHANGE_M && carrierHz)
      channels.push((carrierHz / channelZeroHz - 1) / CHANNEL_STEP);
  }
  const measured = median(channels);
  const channel = Math.round(measured);
  const isClear = channels.length >= FEWEST_CHANGES && Math.abs(measured - channel) < 0.2;
  return isClear && channel >= -7 && channel <= 24 ? channel : undefined;
}
