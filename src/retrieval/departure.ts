import { interpolate, interpolateLog } from "../atmosphere/interpolation.js";
import { LEVELS_M, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { inner } from "../inversion/dense.js";
import type { FirstGuess } from "../priors/first-guess.js";
import { zenithKernelM } from "../rays/zenith.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { tidy } from "./tidy.js";

/** The result with its departure from the background, where there is one. */
export function withDeparture<R extends RetrievalResult>(result: R, background: FirstGuess["background"]): R {
  if (!background) return result;
  const { profile, column, surface } = result;
  const { air, hasPressure, source } = background;
  const less = (values: number[], backgroundAt: (heightM: number) => number) =>
    values.map((value, i) => tidy(value - backgroundAt(profile.heightM[i])));
  const delayM = inner(zenithKernelM(LEVELS_M, air.refractivity), air.refractivity);
  return {
    ...result,
    departure: {
      ...(source && { source }),
      refractivity: less(profile.refractivity, (h) => interpolateLog(LEVELS_M, air.refractivity, h)),
      temperatureK: less(profile.temperatureK, (h) => interpolate(LEVELS_M, air.temperatureK, h)),
      specificHumidityGPerKg: less(profile.specificHumidityGPerKg, (h) =>
        interpolate(MOIST_LEVELS_M, air.humidityGPerKg, h),
      ),
      ...(hasPressure && { pressureHpa: tidy(surface.pressureHpa.value - air.pressureHpa[0]) }),
      precipitableWaterMm: tidy(column.precipitableWaterMm - air.precipitableWaterMm()),
      zenithTotalDelayM: tidy(column.zenithTotalDelayM - delayM),
    },
  };
}
