import { refractivity, saturationPressureHpa, vaporPressureFromRefractivityHpa } from "../atmosphere/moist-air.js";
import { measuredVaporHpa } from "../priors/conditioning.js";
import type { Surface } from "../schemas/retrieval-request.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { Estimate } from "./estimate.js";
import { tidy } from "./tidy.js";

type SurfaceValue = RetrievalResult["surface"]["pressureHpa"];

function choose(measured: number | undefined, derived: number | undefined, assumed: number): SurfaceValue {
  if (measured !== undefined) return { value: tidy(measured), source: "measured" };
  return derived === undefined
    ? { value: tidy(assumed), source: "assumed" }
    : { value: tidy(derived), source: "derived" };
}

/** The surface values, and where each came from. */
export function describeSurface(
  { air, refractivity: profile }: Estimate,
  surface: Surface = {},
): RetrievalResult["surface"] {
  const { pressureHpa, temperatureK, relativeHumidityPct } = surface;
  const dry = pressureHpa !== undefined && temperatureK !== undefined;
  let vaporHpa = measuredVaporHpa(surface);
  if (relativeHumidityPct !== undefined && temperatureK)
    vaporHpa = (relativeHumidityPct / 100) * saturationPressureHpa(temperatureK);
  const fromRefractivityHpa =
    dry && surface.refractivity
      ? Math.max(vaporPressureFromRefractivityHpa(surface.refractivity, pressureHpa, temperatureK), 0)
      : undefined;
  return {
    pressureHpa: choose(pressureHpa, undefined, air.pressureHpa[0]),
    temperatureK: choose(temperatureK, undefined, air.temperatureK[0]),
    vaporPressureHpa: choose(vaporHpa, fromRefractivityHpa, air.vaporPressureHpa[0]),
    refractivity: choose(
      surface.refractivity,
      dry && vaporHpa !== undefined ? refractivity(pressureHpa, temperatureK, vaporHpa) : undefined,
      profile[0],
    ),
  };
}
