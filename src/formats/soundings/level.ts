import { saturationPressureHpa, ZERO_CELSIUS_K } from "../../atmosphere/moist-air.js";
import type { OnDamage } from "../table/table.js";
import { type Line, quoted } from "../text/lines.js";

export interface Level {
  /** Where a text file has it. */
  line?: number;
  pressureHpa: number | null;
  altitudeM: number | null;
  temperatureK: number | null;
  vaporPressureHpa: number | null;
}

/** The saturation formula has a pole at 29.65 K; no air comes near this. */
const LEAST_DEW_POINT_K = 100;

/** What archives write in place of any value. Smaller fills, such as 9999, could be heights. */
const FILLS = new Set([-99999, -32768, -9999, -9999.9, -9999.99, -8888, -999, -999.9, -999.99, 99999]);

export const unlessFill = (value: number | null): number | null => (value === null || FILLS.has(value) ? null : value);

export const toKelvin = (celsius: number | null): number | null => (celsius === null ? null : celsius + ZERO_CELSIUS_K);

/** A plain decimal number in a file of fixed form; null for a blank, a fill, or what is not a number. */
export function numberAt(line: number, field: string, onDamage: OnDamage): number | null {
  const text = field.trim();
  if (text.length < 30 && /^[-+]?(\d+\.?\d*|\.\d+)$/.test(text)) return unlessFill(Number(text));
  if (!/^(nan|\*+|)$/i.test(text)) onDamage("value", "It is not a number.", `Line ${line}: ${quoted(text)}`);
  return null;
}

export function loseLine({ line, text }: Line, format: string, onDamage: OnDamage): void {
  onDamage("line", `It is not a level of ${format}.`, `Line ${line}: ${quoted(text.trim())}`);
}

/** NaN for a dew point that no air has. */
export function vaporPressureHpa(
  temperatureK: number | null,
  dewPointK: number | null,
  relativeHumidityPct: number | null = null,
): number | null {
  if (dewPointK !== null) return dewPointK < LEAST_DEW_POINT_K ? Number.NaN : saturationPressureHpa(dewPointK);
  if (temperatureK === null || relativeHumidityPct === null) return null;
  return (relativeHumidityPct / 100) * saturationPressureHpa(temperatureK);
}
