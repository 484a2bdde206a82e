import type { Station } from "../schemas/fields.js";
import type { Column, RetrievalResult } from "../schemas/retrieval-result.js";
import { printable, withSigma } from "./text.js";

export const signedLongitudeDeg = ({ longitudeDeg }: Station): number =>
  longitudeDeg > 180 ? longitudeDeg - 360 : longitudeDeg;

export function placeOf(station: Station): string {
  const degrees = (value: number, sides: string) => `${Math.abs(value).toFixed(2)}° ${sides[value < 0 ? 1 : 0]}`;
  return `${degrees(station.latitudeDeg, "NS")}, ${degrees(signedLongitudeDeg(station), "EW")}`;
}

export const stationName = (station: Station): string => printable(station.id ?? placeOf(station));

export const methodOf = ({ provenance: { method, humidity, prior } }: RetrievalResult): string =>
  `${method} method, ${humidity === "joint" ? "joint" : "lapse-rate"} humidity, ${prior.name} prior`;

export const HUMIDITY_WORDS = { joint: "joint", lapseRate: "lapse rate", trueTemperature: "true temperature" };

export interface ColumnValue {
  name: string;
  value: keyof Column;
  sigma: keyof Column;
  unit: string;
  decimals: number;
}

/** The column's values that are shown to people. */
export const COLUMN_VALUES = {
  water: {
    name: "Precipitable water",
    value: "precipitableWaterMm",
    sigma: "precipitableWaterSigmaMm",
    unit: "mm",
    decimals: 1,
  },
  below: {
    name: "Water below 1.5 km",
    value: "waterBelow1500Mm",
    sigma: "waterBelow1500SigmaMm",
    unit: "mm",
    decimals: 1,
  },
  above: {
    name: "Water above 1.5 km",
    value: "waterAbove1500Mm",
    sigma: "waterAbove1500SigmaMm",
    unit: "mm",
    decimals: 1,
  },
  meanHeight: {
    name: "Mean height of the vapour",
    value: "vaporMeanHeightM",
    sigma: "vaporMeanHeightSigmaM",
    unit: "m",
    decimals: 0,
  },
  delay: { name: "Zenith delay", value: "zenithTotalDelayM", sigma: "zenithTotalDelaySigmaM", unit: "m", decimals: 3 },
} satisfies Record<string, ColumnValue>;

export type Measure = [value: number, sigma?: number];

export function measureOf(column: Partial<Column> | undefined, of: ColumnValue): Measure | undefined {
  const value = column?.[of.value];
  return value === undefined ? undefined : [value, column?.[of.sigma]];
}

export function columnText(column: Partial<Column> | undefined, of: ColumnValue): string | undefined {
  const [value, sigma] = measureOf(column, of) ?? [];
  if (value === undefined) return undefined;
  return `${sigma === undefined ? value.toFixed(of.decimals) : withSigma(value, sigma, of.decimals)} ${of.unit}`;
}

/** From the least precipitable water to the most. */
export function waterRange(results: RetrievalResult[]): string | undefined {
  const watersMm = results.map(({ column }) => column.precipitableWaterMm);
  const bounds = [Math.min(...watersMm), Math.max(...watersMm)].map((mm) => mm.toFixed(1));
  return results.length ? `${[...new Set(bounds)].join("–")} mm` : undefined;
}
