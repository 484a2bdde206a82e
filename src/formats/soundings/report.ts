import { HYDROSTATIC_K_PER_M, thicknessM } from "../../atmosphere/hydrostatics.js";
import { specificHumidityGPerKg, virtualTemperatureK } from "../../atmosphere/moist-air.js";
import { isoUtc } from "../../earth/iso-time.js";
import { significant } from "../../inversion/statistics.js";
import { type Ascent, MOST_LEVELS } from "../../schemas/ascent.js";
import type { OnDamage } from "../table/table.js";
import type { Level } from "./level.js";
import { firstPass, screenValues } from "./screen.js";

/** When and where a sonde was launched, as far as its file says. */
export interface Launch {
  station?: string;
  timeMs?: number;
  latitudeDeg?: number;
  longitudeDeg?: number;
  groundAltitudeM?: number;
  /** Of the ground, or of the aircraft that dropped the sonde. */
  launchAltitudeM?: number;
}

/** An ascent as a file has it, before its levels are put in order. */
export interface Report extends Launch {
  altitudeKind?: Ascent["altitudeKind"];
  groundPressureHpa?: number;
  levels: Level[];
  /** Raysonde's own form, whose levels need no pressure and stay as they are. */
  isOwnForm?: boolean;
  /** Where it starts, if that is not its first level. */
  line?: number;
  /** Why the ascent cannot be used, if its reader already knows. */
  fault?: string;
}

/** A station's listed elevation and the height of its first level are rounded, or surveyed, apart. */
const BELOW_GROUND_M = 10;
const ABOVE_GROUND_M = 100;
const ABOVE_GROUND_HPA = 12;

/** Archives write -99.99, -999 or two zeros for a position that they do not know. */
export const isPosition = (latitudeDeg = 1, longitudeDeg = 1): boolean =>
  Math.abs(latitudeDeg) <= 90 && longitudeDeg >= -180 && longitudeDeg <= 360 && Boolean(latitudeDeg || longitudeDeg);

function mean(levels: Level[], key: Exclude<keyof Level, "line">): number | null {
  const values = levels.map((level) => level[key]).filter((value) => value !== null);
  if (!values.length) return null;
  // Far finer than any sonde, and free of the dust that converting units leaves.
  return significant(values.reduce((sum, value) => sum + value) / values.length, 7);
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
  return levels.filter((level) => !isBelow(level));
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

/** An ascent that lost its lowest pressure would start aloft. The level above gives it back. */
function pressureBelowHpa(low: Level, high: Level): number | null {
  const riseM = (high.altitudeM ?? Number.NaN) - (low.altitudeM ?? Number.NaN);
  if (high.pressureHpa === null || !(riseM > 0)) return null;
  const humidity = specificHumidityGPerKg(high.vaporPressureHpa ?? 0, high.pressureHpa);
  const meanK = virtualTemperatureK((Number(low.temperatureK) + Number(high.temperatureK)) / 2, humidity);
  return high.pressureHpa * Math.exp((HYDROSTATIC_K_PER_M * riseM) / meanK);
}

const hasTemperature = ({ temperatureK }: Level): boolean => temperatureK !== null;

/** The sound levels from the ground up, or the reason why there are none. */
function soundLevels(report: Report, onDamage: OnDamage): Level[] | string {
  const { groundAltitudeM = Number.NaN, groundPressureHpa = 0, isOwnForm } = report;
  const given = aboveGround(report);
  const [start, next] = given.filter(hasTemperature);
  if (start && next) start.pressureHpa ??= pressureBelowHpa(start, next);
  // Where the ascent seemed to start, before any value was left out.
  const startHpa = Math.max(groundPressureHpa, start?.pressureHpa ?? 0);
  const flown = screenValues(given, onDamage) ?? (isOwnForm ? given : firstPass(given, onDamage));
  if (typeof flown === "string") return flown;
  // This also drops the heights that are extrapolated under a high station: they have no temperature.
  const levels = isOwnForm ? flown : merged(flown).filter(hasTemperature);
  const first = levels.find(hasTemperature);
  if (!first || (levels.length < 2 && !isOwnForm)) return "Fewer than two levels have both pressure and temperature.";
  if (!isOwnForm) first.altitudeM = firstAltitudeM(levels);
  const startsAloft =
    (first.altitudeM ?? Number.NaN) > groundAltitudeM + ABOVE_GROUND_M ||
    (first.pressureHpa ?? Number.NaN) < startHpa - ABOVE_GROUND_HPA;
  return startsAloft ? "It has no temperature at the ground." : levels;
}

/** The ascent, or the reason why there is none. */
export function toAscent(report: Report, onDamage: OnDamage): Ascent | string {
  const levels = report.fault ?? soundLevels(report, onDamage);
  if (typeof levels === "string") return levels;
  if (levels.length > MOST_LEVELS) return `It has more than ${MOST_LEVELS} levels.`;
  const { station, timeMs, latitudeDeg, longitudeDeg } = report;
  const isPlaced = isPosition(latitudeDeg, longitudeDeg);
  return {
    ...(station && { station: station.slice(0, 100) }),
    ...(timeMs !== undefined && { time: isoUtc(timeMs) }),
    ...(isPlaced && latitudeDeg !== undefined && { latitudeDeg }),
    ...(isPlaced && longitudeDeg !== undefined && { longitudeDeg }),
    altitudeKind: report.altitudeKind ?? "geopotential",
    altitudeM: levels.map((level) => level.altitudeM),
    pressureHpa: levels.map((level) => level.pressureHpa),
    temperatureK: levels.map((level) => level.temperatureK),
    vaporPressureHpa: levels.map((level) => level.vaporPressureHpa),
  };
}
