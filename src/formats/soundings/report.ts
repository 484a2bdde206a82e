import { thicknessM } from "../../atmosphere/hydrostatics.js";
import {
  saturationPressureHpa,
  specificHumidityGPerKg,
  virtualTemperatureK,
  ZERO_CELSIUS_K,
} from "../../atmosphere/moist-air.js";
import { InputError } from "../../errors.js";
import { Ascent, MOST_LEVELS } from "../../schemas/ascent.js";
import { check } from "../../schemas/check.js";
import { isoUtc } from "../text/calendar.js";
import { quoted } from "../text/lines.js";

export interface Level {
  pressureHpa: number | null;
  altitudeM: number | null;
  temperatureK: number | null;
  vaporPressureHpa: number | null;
}

/** An ascent as a file has it, before its levels are put in order. */
export interface Report {
  station?: string;
  timeMs?: number;
  latitudeDeg?: number;
  longitudeDeg?: number;
  altitudeKind?: Ascent["altitudeKind"];
  /** Where the file says that the ground is. */
  groundAltitudeM?: number;
  groundPressureHpa?: number;
  levels: Level[];
  /** Why the ascent cannot be used, if its reader already knows. */
  fault?: string;
}

/** A station's listed elevation and the height of its first level are rounded, or surveyed, apart. */
const BELOW_GROUND_M = 10;
const ABOVE_GROUND_M = 100;
/** The saturation formula has a pole at 29.65 K; no air comes near this. */
const LEAST_DEW_POINT_K = 100;

/** What archives write in place of a value. Positive fills such as 9999 could be heights, and are taken as such. */
const FILLS = new Set([-99999, -9999, -9999.9, -8888, -999, -999.9, -999.99]);

export const unlessFill = (value: number | null): number | null => (value === null || FILLS.has(value) ? null : value);

export const toKelvin = (celsius: number | null): number | null => (celsius === null ? null : celsius + ZERO_CELSIUS_K);

/** A plain decimal number in a file of fixed form; null for a blank or a fill. */
export function numberAt(line: number, field: string): number | null {
  const text = field.trim();
  if (!text || /^nan$/i.test(text)) return null;
  if (text.length < 30 && /^[-+]?(\d+\.?\d*|\.\d+)$/.test(text)) return unlessFill(Number(text));
  throw new InputError(`Line ${line}: ${quoted(text)} is not a number.`);
}

export function vaporPressureHpa(
  temperatureK: number | null,
  dewPointK: number | null,
  relativeHumidityPct: number | null = null,
): number | null {
  if (dewPointK !== null) return dewPointK < LEAST_DEW_POINT_K ? Number.NaN : saturationPressureHpa(dewPointK);
  if (temperatureK === null || relativeHumidityPct === null) return null;
  return (relativeHumidityPct / 100) * saturationPressureHpa(temperatureK);
}

function mean(levels: Level[], key: keyof Level): number | null {
  const values = levels.map((level) => level[key]).filter((value) => value !== null);
  if (!values.length) return null;
  // Far finer than any sonde, and free of the dust that converting units leaves.
  return Number((values.reduce((sum, value) => sum + value) / values.length).toPrecision(7));
}

/** One level for each pressure, from the ground up. */
function merged(levels: Level[]): Level[] {
  const byPressure = new Map<number, Level[]>();
  for (const level of levels) {
    if (level.pressureHpa === null) continue;
    const others = byPressure.get(level.pressureHpa);
    if (others) others.push(level);
    else byPressure.set(level.pressureHpa, [level]);
  }
  return [...byPressure]
    .sort(([a], [b]) => b - a)
    .map(([, same]) => ({
      pressureHpa: mean(same, "pressureHpa"),
      altitudeM: mean(same, "altitudeM"),
      temperatureK: mean(same, "temperatureK"),
      vaporPressureHpa: mean(same, "vaporPressureHpa"),
    }));
}

function aboveGround({ levels, groundAltitudeM = Number.NaN, groundPressureHpa = Number.NaN }: Report): Level[] {
  const isBelow = ({ altitudeM, pressureHpa }: Level) =>
    (altitudeM ?? Number.NaN) < groundAltitudeM - BELOW_GROUND_M || (pressureHpa ?? 0) > groundPressureHpa;
  // This also drops the heights that are extrapolated under a high station: they have no temperature.
  return merged(levels.filter((level) => !isBelow(level))).filter(({ temperatureK }) => temperatureK !== null);
}

/** IGRA often gives no altitude below the lowest standard level. The ground's is then found from there downward. */
function firstAltitudeM(levels: Level[]): number | null {
  const known = levels.findIndex(({ altitudeM }) => altitudeM !== null);
  if (known <= 0) return levels[0].altitudeM;
  const air = levels.slice(0, known + 1).map((level) => {
    const hpa = Number(level.pressureHpa);
    return {
      hpa,
      k: virtualTemperatureK(Number(level.temperatureK), specificHumidityGPerKg(level.vaporPressureHpa ?? 0, hpa)),
    };
  });
  const riseM = air.slice(1).reduce((sum, { hpa, k }, i) => sum + thicknessM(air[i].hpa, hpa, (air[i].k + k) / 2), 0);
  return Math.round(Number(levels[known].altitudeM) - riseM);
}

export const labelOf = ({ station, timeMs }: Report): string =>
  [station, timeMs !== undefined && isoUtc(timeMs)].filter(Boolean).join(" ");

/** The ascent, or the reason why there is none. */
export function toAscent(report: Report): Ascent | { reason: string; detail?: string } {
  if (report.fault) return { reason: report.fault };
  const levels = aboveGround(report);
  if (levels.length < 2) return { reason: "Fewer than two levels have both pressure and temperature." };
  if (levels.length > MOST_LEVELS) return { reason: `It has more than ${MOST_LEVELS} levels.` };
  const { station, timeMs, latitudeDeg, longitudeDeg, groundAltitudeM, groundPressureHpa } = report;
  const [first] = levels;
  first.altitudeM = firstAltitudeM(levels);
  if (
    (first.altitudeM ?? Number.NaN) > (groundAltitudeM ?? Number.NaN) + ABOVE_GROUND_M ||
    (first.pressureHpa ?? 0) < (groundPressureHpa ?? 0) - 0.01
  ) {
    return { reason: "It has no temperature at the ground." };
  }
  try {
    return check(Ascent, {
      ...(station && { station: station.slice(0, 100) }),
      ...(timeMs !== undefined && { time: isoUtc(timeMs) }),
      ...(latitudeDeg !== undefined && { latitudeDeg }),
      ...(longitudeDeg !== undefined && { longitudeDeg }),
      altitudeKind: report.altitudeKind ?? "geopotential",
      altitudeM: levels.map((level) => level.altitudeM),
      pressureHpa: levels.map((level) => level.pressureHpa),
      temperatureK: levels.map((level) => level.temperatureK),
      vaporPressureHpa: levels.map((level) => level.vaporPressureHpa),
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [{ pointer, detail }] = error.errors;
    return { reason: `A value of ${pointer.split("/")[1]} is outside its physical range.`, detail };
  }
}
