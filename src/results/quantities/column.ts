import type { Column, RetrievalResult } from "../../schemas/retrieval-result.js";
import { type Quantity, WITHOUT } from "./quantity.js";

const column = (value: keyof Column, sigma: keyof Column) => ({
  value: (result: RetrievalResult) => result.column[value],
  sigma: (result: RetrievalResult) => result.column[sigma],
});

export const COLUMN_QUANTITIES: Quantity<number>[] = [
  {
    name: "precipitable_water",
    label: "precipitable water above the antenna",
    unit: "waterMm",
    standardName: "atmosphere_mass_content_of_water_vapor",
    ...column("precipitableWaterMm", "precipitableWaterSigmaMm"),
  },
  {
    name: "zenith_total_delay",
    label: "zenith total delay",
    unit: "metres",
    ...column("zenithTotalDelayM", "zenithTotalDelaySigmaM"),
  },
  {
    name: "zenith_wet_delay",
    label: "zenith wet delay",
    unit: "metres",
    ...column("zenithWetDelayM", "zenithWetDelaySigmaM"),
  },
  {
    name: "mean_temperature",
    label: "vapour-weighted mean temperature",
    unit: "kelvin",
    ...column("meanTemperatureK", "meanTemperatureSigmaK"),
  },
  {
    name: "degrees_of_freedom",
    label: "independent numbers that the observations gave about the profile",
    unit: "none",
    value: (result) => result.diagnostics.degreesOfFreedom,
  },
  {
    name: "reduced_chi_square",
    label: "misfit of the observations over its expected value",
    unit: "none",
    value: (result) => result.diagnostics.reducedChiSquare,
  },
];

/** A quantity of the column, and the same without the passes. */
const withAndWithout = (
  about: Pick<Quantity<number>, "name" | "label" | "unit">,
  value: keyof Column,
  sigma: keyof Column,
): Quantity<number>[] => [
  { ...about, ...column(value, sigma) },
  {
    name: `${about.name}_without_passes`,
    label: `${about.label}, ${WITHOUT}`,
    unit: about.unit,
    value: ({ withoutPasses }) => withoutPasses?.column[value],
    sigma: ({ withoutPasses }) => withoutPasses?.column[sigma],
  },
];

/** A stored result may lack these. */
export const OPTIONAL_COLUMN_QUANTITIES: Quantity<number>[] = [
  ...withAndWithout(
    { name: "vapor_mean_height", label: "mean height of the vapour above the antenna", unit: "metres" },
    "vaporMeanHeightM",
    "vaporMeanHeightSigmaM",
  ),
  ...withAndWithout(
    { name: "water_below_1500m", label: "water vapour from the antenna to 1500 m above it", unit: "waterMm" },
    "waterBelow1500Mm",
    "waterBelow1500SigmaMm",
  ),
  ...withAndWithout(
    { name: "water_above_1500m", label: "water vapour more than 1500 m above the antenna", unit: "waterMm" },
    "waterAbove1500Mm",
    "waterAbove1500SigmaMm",
  ),
  {
    name: "precipitable_water_without_passes",
    label: `precipitable water ${WITHOUT}`,
    unit: "waterMm",
    value: ({ withoutPasses }) => withoutPasses?.column.precipitableWaterMm,
    sigma: ({ withoutPasses }) => withoutPasses?.column.precipitableWaterSigmaMm,
  },
  {
    name: "precipitable_water_departure",
    label: "precipitable water less the background's",
    unit: "waterMm",
    value: ({ departure }) => departure?.precipitableWaterMm,
  },
  {
    name: "zenith_total_delay_departure",
    label: "zenith total delay less the background's",
    unit: "metres",
    value: ({ departure }) => departure?.zenithTotalDelayM,
  },
  ...(["north", "east"] as const).map(
    (side): Quantity<number> => ({
      name: `${side}_gradient`,
      label: `horizontal delay gradient toward the ${side}`,
      unit: "millimetres",
      value: ({ diagnostics }) => diagnostics.gradients?.[`${side}Mm`],
      sigma: ({ diagnostics }) => diagnostics.gradients?.[`${side}SigmaMm`],
    }),
  ),
];
