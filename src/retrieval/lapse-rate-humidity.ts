import { AirColumn } from "../atmosphere/column.js";
import { interpolate } from "../atmosphere/interpolation.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_COUNT, PRESSURE_AT } from "../atmosphere/levels.js";
import {
  STANDARD_LAPSE_K_PER_M,
  specificHumidityGPerKg,
  vaporPressureFromRefractivityHpa,
} from "../atmosphere/moist-air.js";
import { clamp } from "../inversion/statistics.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";

const TROPOPAUSE_K = 216.65;
/** Above this, what is left of N after the dry air is all error, so the first guess's humidity stays. */
const TOP_M = 10_000;

/** Eq. 30, or the user's temperatures, continued at the lapse rate where they end. */
function temperatureAtK(heightM: number, surfaceK: number, profile: RetrievalRequest["temperatureProfile"]): number {
  const knownM = profile ? clamp(heightM, profile.heightM[0], profile.heightM[profile.heightM.length - 1]) : 0;
  const knownK = profile ? interpolate(profile.heightM, profile.temperatureK, knownM) : surfaceK;
  return Math.max(knownK - STANDARD_LAPSE_K_PER_M * (heightM - knownM), Math.min(TROPOPAUSE_K, knownK));
}

/**
 * Humidity the paper's way (eqs. 26-30): what N leaves once air of an assumed temperature is taken away. It is not cut
 * at saturation: a wrong temperature moves dry air between heights, and the column is right only if both errors stay.
 */
export function lapseRateHumidity(
  refractivity: Float64Array,
  guess: AirColumn,
  { surface, temperatureProfile }: Pick<RetrievalRequest, "surface" | "temperatureProfile">,
): AirColumn {
  const state = guess.state.slice();
  const surfaceK = surface?.temperatureK ?? state[0];
  for (const [i, h] of LEVELS_M.entries()) state[i] = temperatureAtK(h, surfaceK, temperatureProfile);
  state[PRESSURE_AT] = surface?.pressureHpa ?? state[PRESSURE_AT];
  // Pressure depends a little on the humidity, through the virtual temperature.
  for (let turn = 0; turn < 3; turn++) {
    const { pressureHpa } = new AirColumn(guess.grid, state);
    for (let i = 0; i < MOIST_COUNT; i++) {
      const vaporHpa =
        LEVELS_M[i] > TOP_M
          ? guess.vaporPressureHpa[i]
          : vaporPressureFromRefractivityHpa(refractivity[i], pressureHpa[i], state[i]);
      state[HUMIDITY_AT + i] = specificHumidityGPerKg(clamp(vaporHpa, 0, pressureHpa[i] / 10), pressureHpa[i]);
    }
  }
  return new AirColumn(guess.grid, state);
}
