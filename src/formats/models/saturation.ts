import { saturationPressureHpa, ZERO_CELSIUS_K } from "../../atmosphere/moist-air.js";
import { clamp } from "../../inversion/statistics.js";
import type { Saturation } from "./model.js";

const TRIPLE_POINT_K = 273.16;

/** The share of water, beside ice, in a model's saturation pressure. */
const WATER_SHARES: Record<Saturation, (temperatureK: number) => number> = {
  water: () => 1,
  ifs: (temperatureK) => clamp((temperatureK - TRIPLE_POINT_K + 23) / 23, 0, 1) ** 2,
  gfs: (temperatureK) => clamp((temperatureK - TRIPLE_POINT_K + 20) / 20, 0, 1),
};

/** Magnus's form, with the WMO's constants. */
function overIceHpa(temperatureK: number): number {
  const celsius = temperatureK - ZERO_CELSIUS_K;
  return 6.112 * Math.exp((22.46 * celsius) / (272.62 + celsius));
}

/** The vapour pressure that a model calls 100 % relative humidity. */
export function modelSaturationHpa(saturation: Saturation, temperatureK: number): number {
  const share = WATER_SHARES[saturation](temperatureK);
  return share * saturationPressureHpa(temperatureK) + (1 - share) * overIceHpa(temperatureK);
}
