import type { Profile, RetrievalResult } from "../../schemas/retrieval-result.js";
import { type Quantity, WITHOUT } from "./quantity.js";

const profile = (value: keyof Profile, sigma?: keyof Profile) => ({
  value: (result: RetrievalResult) => result.profile[value],
  sigma: sigma && ((result: RetrievalResult) => result.profile[sigma]),
});

export const LEVEL_QUANTITIES: Quantity<number[]>[] = [
  {
    name: "refractivity",
    label: "radio refractivity N",
    unit: "nUnits",
    ...profile("refractivity", "refractivitySigma"),
  },
  {
    name: "modified_refractivity",
    label: "modified refractivity M",
    unit: "mUnits",
    ...profile("modifiedRefractivity", "refractivitySigma"),
  },
  {
    name: "specific_humidity",
    label: "specific humidity",
    unit: "gPerKg",
    standardName: "specific_humidity",
    ...profile("specificHumidityGPerKg", "specificHumiditySigmaGPerKg"),
  },
  {
    name: "vapor_pressure",
    label: "water vapour pressure",
    unit: "hPa",
    standardName: "water_vapor_partial_pressure_in_air",
    ...profile("vaporPressureHpa", "vaporPressureSigmaHpa"),
  },
  {
    name: "vapor_density",
    label: "water vapour density",
    unit: "gPerM3",
    standardName: "mass_concentration_of_water_vapor_in_air",
    ...profile("vaporDensityGPerM3", "vaporDensitySigmaGPerM3"),
  },
  {
    name: "relative_humidity",
    label: "relative humidity over liquid water",
    unit: "percent",
    standardName: "relative_humidity",
    ...profile("relativeHumidityPct", "relativeHumiditySigmaPct"),
  },
  {
    name: "temperature",
    label: "temperature behind the humidity (mostly assumed, not measured)",
    unit: "kelvin",
    standardName: "air_temperature",
    ...profile("temperatureK", "temperatureSigmaK"),
  },
  {
    name: "pressure",
    label: "hydrostatic pressure",
    unit: "hPa",
    standardName: "air_pressure",
    ...profile("pressureHpa"),
  },
  {
    name: "prior_refractivity",
    label: "refractivity before the observations",
    unit: "nUnits",
    value: (result) => result.diagnostics.prior.refractivity,
    sigma: (result) => result.diagnostics.prior.refractivitySigma,
  },
  {
    name: "prior_specific_humidity",
    label: "specific humidity before the observations",
    unit: "gPerKg",
    value: (result) => result.diagnostics.prior.specificHumidityGPerKg,
    sigma: (result) => result.diagnostics.prior.specificHumiditySigmaGPerKg,
  },
  {
    name: "error_reduction",
    label: "share of the prior's refractivity error that the observations removed",
    unit: "none",
    value: (result) => result.diagnostics.errorReduction,
  },
  {
    name: "vertical_resolution",
    label: "depth that holds one degree of freedom",
    unit: "metres",
    value: (result) => result.diagnostics.verticalResolutionM,
  },
];

/** A stored result may lack these. */
export const OPTIONAL_LEVEL_QUANTITIES: Quantity<number[]>[] = [
  {
    name: "refractivity_without_passes",
    label: `refractivity ${WITHOUT}`,
    unit: "nUnits",
    value: ({ withoutPasses }) => withoutPasses?.profile.refractivity,
    sigma: ({ withoutPasses }) => withoutPasses?.profile.refractivitySigma,
  },
  {
    name: "specific_humidity_without_passes",
    label: `specific humidity ${WITHOUT}`,
    unit: "gPerKg",
    value: ({ withoutPasses }) => withoutPasses?.profile.specificHumidityGPerKg,
    sigma: ({ withoutPasses }) => withoutPasses?.profile.specificHumiditySigmaGPerKg,
  },
  {
    name: "refractivity_departure",
    label: "refractivity less the background's",
    unit: "nUnits",
    value: ({ departure }) => departure?.refractivity,
  },
  {
    name: "specific_humidity_departure",
    label: "specific humidity less the background's",
    unit: "gPerKg",
    value: ({ departure }) => departure?.specificHumidityGPerKg,
  },
];
