import type { RetrievalResult } from "../../schemas/retrieval-result.js";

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
export interface Quantity<T> {
  name: string;
  label: string;
  unit: keyof typeof UNITS;
  standardName?: string;
  value: (result: RetrievalResult) => T | undefined;
  sigma?: (result: RetrievalResult) => T | undefined;
}

export const WITHOUT = "from zenith delay and surface values alone";
