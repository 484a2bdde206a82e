import { AirColumn, type Grid } from "../atmosphere/column.js";
import { interpolate } from "../atmosphere/interpolation.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { STANDARD_LAPSE_K_PER_M } from "../atmosphere/moist-air.js";
import type { Background } from "../schemas/retrieval-request.js";
import { addCorrelatedVariance, airFromRelative, type Moments, relativeState, scaleErrors } from "./moments.js";

/** Above its top, a background gives way to the climate over about this depth. */
const FADE_M = 1500;
/** An error in per cent of saturation would be absurd in the stratosphere, so it dies away above here. */
const MOIST_TOP_M = 10_000;

/** Puts a background profile and its errors in the place of the climate's, in relative moments. */
export function useBackground(moments: Moments, background: Background, grid: Grid): void {
  const { heightM, temperatureSigmaK = 1.5, relativeHumiditySigmaPct = 15, correlationLengthM = 1000 } = background;
  const topM = heightM[heightM.length - 1];
  const trust = LEVELS_M.map((h) => Math.min(Math.exp((topM - h) / FADE_M), 1));
  const climate = airFromRelative(grid, moments.mean);
  const state = climate.state.slice();
  for (const [i, h] of LEVELS_M.entries()) {
    const withinM = Math.min(h, topM);
    const givenK =
      interpolate(heightM, background.temperatureK, h) + STANDARD_LAPSE_K_PER_M * Math.max(heightM[0] - h, 0);
    state[i] += trust[i] * (givenK - interpolate(LEVELS_M, climate.temperatureK, withinM));
    if (i >= MOIST_COUNT) continue;
    const ratio =
      interpolate(heightM, background.specificHumidityGPerKg, h) /
      interpolate(MOIST_LEVELS_M, climate.humidityGPerKg, withinM);
    state[HUMIDITY_AT + i] *= 1 + trust[i] * (ratio - 1);
  }
  moments.mean = relativeState(new AirColumn(grid, state));
  for (let i = HUMIDITY_AT; i < HUMIDITY_AT + MOIST_COUNT; i++)
    moments.mean[i] = Math.min(Math.max(moments.mean[i], 1e-4), 1);

  const moistTrust = trust.slice(0, MOIST_COUNT);
  scaleErrors(
    moments.covariance,
    Float64Array.from([...trust, ...moistTrust, 0], (share) => Math.sqrt(1 - share ** 2)),
  );
  addCorrelatedVariance(
    moments.covariance,
    0,
    trust.map((share) => share * temperatureSigmaK),
    correlationLengthM,
  );
  const shareSigmas = moistTrust.map(
    (share, i) => (share * relativeHumiditySigmaPct * Math.min(Math.exp((MOIST_TOP_M - LEVELS_M[i]) / 2000), 1)) / 100,
  );
  addCorrelatedVariance(moments.covariance, HUMIDITY_AT, shareSigmas, correlationLengthM);
}
