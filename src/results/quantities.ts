import type { Column, Profile, RetrievalResult } from "../schemas/retrieval-result.js";

/** Each unit as the end of a CSV column's name, and as UDUNITS spells it. */
export const UNITS = {
  none: { suffix: "", symbol: "1" },
  nUnits: { suffix: "_n_units", symbol: "1e-6" },
  mUnits: { suffix: "_m_units", symbol: "1e-6" },
  gPerKg: { suffix: "_g_per_kg", symbol: "g kg-1" },
  gPerM3: { suffix: "_g_per_m3", symbol: "g m-3" },
  hPa: { suffix: "_hpa", symbol: "hPa" },
  percent: { suffix: "_pct", symbol: "percent" },
  kelvin: { suffix: "_k", symbol: "K" },
  millimetres: { suffix: "_mm", symbol: "mm" },
  metres: { suffix: "_m", symbol: "m" },
  // A millimetre of water is a kilogram on a square metre, and CF counts it by mass.
  waterMm: { suffix: "_mm", symbol: "kg m-2" },
} as const;

/** A number, or one for each height, as CSV, netCDF and CoverageJSON all carry it. */
interface Quantity<T> {
  name: string;
  label: string;
  unit: keyof typeof UNITS;
  standardName?: string;
  value: (result: RetrievalResult) => T | undefined;
  sigma?: (result: RetrievalResult) => T | undefined;
}

const profile = (value: keyof Profile, sigma?: keyof Profile) => ({
  value: (result: RetrievalResult) => result.profile[value],
  sigma: sigma && ((result: RetrievalResult) => result.profile[sigma]),
});

const column = (value: keyof Column, sigma: keyof Column) => ({
  value: (result: RetrievalResult) => result.column[value],
  sigma: (result: RetrievalResult) => result.column[sigma],
});

const LEVEL_QUANTITIES: Quantity<number[]>[] = [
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

const COLUMN_QUANTITIES: Quantity<number>[] = [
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

const WITHOUT = "from zenith delay and surface values alone";

// Results of the first release lack most of what follows.
const LATER_LEVEL_QUANTITIES: Quantity<number[]>[] = [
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

const LATER_COLUMN_QUANTITIES: Quantity<number>[] = [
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

/** A quantity's value or its standard error. */
export interface Field<T> extends Omit<Quantity<T>, "sigma" | "value"> {
  /** Undefined where the result lacks it, or is rejected: tools read these formats past any flag. */
  read: (result: RetrievalResult) => T | undefined;
  /** Name of the field that holds this one's standard error. */
  sigmaName?: string;
  isSigma: boolean;
}

function fieldsOf<T>({ value, sigma, ...about }: Quantity<T>): Field<T>[] {
  const unlessRejected = (read: Quantity<T>["value"]) => (result: RetrievalResult) =>
    result.quality.grade === "rejected" ? undefined : read(result);
  const main = { ...about, read: unlessRejected(value), isSigma: false };
  if (!sigma) return [main];
  const sigmaName = `${about.name}_sigma`;
  const label = `standard error of ${about.label}`;
  return [
    { ...main, sigmaName },
    { ...about, name: sigmaName, label, read: unlessRejected(sigma), isSigma: true },
  ];
}

export const LEVEL_FIELDS = [...LEVEL_QUANTITIES, ...LATER_LEVEL_QUANTITIES].flatMap(fieldsOf);
export const COLUMN_FIELDS = [...COLUMN_QUANTITIES, ...LATER_COLUMN_QUANTITIES].flatMap(fieldsOf);

/** In the order of a CSV file. Programs count its columns, so a new one goes last. */
export const TABLE_FIELDS = [
  ...LEVEL_QUANTITIES,
  ...COLUMN_QUANTITIES,
  ...LATER_LEVEL_QUANTITIES,
  ...LATER_COLUMN_QUANTITIES,
].flatMap(fieldsOf<number | number[]>);

const DELAY_QUANTITIES = [
  ["zenith_total_delay", "zenith total delay", "metres", "totalM", "totalSigmaM"],
  [
    "north_gradient",
    "horizontal delay gradient toward the north",
    "millimetres",
    "northGradientMm",
    "northGradientSigmaMm",
  ],
  [
    "east_gradient",
    "horizontal delay gradient toward the east",
    "millimetres",
    "eastGradientMm",
    "eastGradientSigmaMm",
  ],
] as const;

/** What a series gives for every five minutes, with each one's key in a `Delay`. */
export const DELAY_FIELDS = DELAY_QUANTITIES.flatMap(([name, label, unit, key, sigmaKey]) => [
  { name, label, unit, key, sigmaName: `${name}_sigma`, isSigma: false },
  { name: `${name}_sigma`, label: `standard error of ${label}`, unit, key: sigmaKey, isSigma: true },
]);
