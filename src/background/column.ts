// A column of a model or a radiosonde, as the antenna sees it.
import { HYDROSTATIC_K_PER_M } from "../atmosphere/hydrostatics.js";
import { locate } from "../atmosphere/interpolation.js";
import {
  refractivity,
  STANDARD_LAPSE_K_PER_M,
  saturationPressureHpa,
  specificHumidityGPerKg,
  vaporPressureFromHumidityHpa,
  virtualTemperatureK,
} from "../atmosphere/moist-air.js";
import { altitudeScale } from "../earth/gravity.js";
import { rounded } from "../inversion/statistics.js";
import type { Station } from "../schemas/fields.js";

/** Air is made up below the lowest level for no deeper than this. */
const DEEPEST_BELOW_M = 800;
const LEAST_TOP_M = 2000;

interface Level {
  geopotentialM: number;
  pressureHpa: number;
  temperatureK: number;
  humidityGPerKg: number;
}

/** From the antenna up. */
export interface Column {
  levels: Level[];
  /** How far the antenna lies below the lowest level that was given. */
  belowM: number;
}

const virtualK = ({ temperatureK, humidityGPerKg }: Omit<Level, "pressureHpa">) =>
  virtualTemperatureK(temperatureK, humidityGPerKg);
const vaporHpa = ({ humidityGPerKg, pressureHpa }: Level) => vaporPressureFromHumidityHpa(humidityGPerKg, pressureHpa);

/** The hypsometric equation, from a level to air of known temperature. */
const pressureFrom = (level: Level, air: Omit<Level, "pressureHpa">): number =>
  level.pressureHpa *
  Math.exp((2 * HYDROSTATIC_K_PER_M * (level.geopotentialM - air.geopotentialM)) / (virtualK(level) + virtualK(air)));

function levelAt(levels: Level[], geopotentialM: number): Level {
  const [lowest] = levels;
  if (geopotentialM < lowest.geopotentialM) {
    // As models do below their ground: the standard lapse rate, and the same relative humidity.
    const temperatureK = lowest.temperatureK + STANDARD_LAPSE_K_PER_M * (lowest.geopotentialM - geopotentialM);
    const pressureHpa = pressureFrom(lowest, { ...lowest, geopotentialM, temperatureK });
    const growth = saturationPressureHpa(temperatureK) / saturationPressureHpa(lowest.temperatureK);
    return {
      geopotentialM,
      pressureHpa,
      temperatureK,
      humidityGPerKg: specificHumidityGPerKg(growth * vaporHpa(lowest), pressureHpa),
    };
  }
  const { index, fraction } = locate(
    levels.map((level) => level.geopotentialM),
    geopotentialM,
  );
  const blend = (of: (level: Level) => number) => (1 - fraction) * of(levels[index]) + fraction * of(levels[index + 1]);
  const air = {
    geopotentialM,
    temperatureK: blend((level) => level.temperatureK),
    humidityGPerKg: blend((level) => level.humidityGPerKg),
  };
  return { ...air, pressureHpa: blend((level) => pressureFrom(level, air)) };
}

/** The column above the antenna, from levels that rise; or in words why there is none. */
export function columnAbove({ latitudeDeg, altitudeM }: Station, given: Level[]): Column | string {
  const antennaM = altitudeScale(latitudeDeg).toGeopotentialM(altitudeM);
  const levels = given.filter((level) => Object.values(level).every(Number.isFinite));
  if (levels.length < 2) return "has no values at the station";
  const belowM = Math.max(levels[0].geopotentialM - antennaM, 0);
  const topM = levels[levels.length - 1].geopotentialM - antennaM;
  if (belowM > DEEPEST_BELOW_M)
    return `starts ${Math.round(belowM)} m above the antenna, and must start within ${DEEPEST_BELOW_M}`;
  if (topM < LEAST_TOP_M) return `ends ${Math.round(topM)} m above the antenna, and must reach ${LEAST_TOP_M}`;
  return {
    levels: [levelAt(levels, antennaM), ...levels.filter(({ geopotentialM }) => geopotentialM > antennaM + 1)],
    belowM,
  };
}

/** N at other geopotential heights. */
export function refractivityAt({ levels }: Column, geopotentialM: number[]): number[] {
  const own = levels.map((level) => level.geopotentialM);
  return geopotentialM.map((m) => {
    // Pressure is carried past the top, where a side's highest level lies a little below the station's.
    const air = m > own[own.length - 1] ? { ...levels[own.length - 1], geopotentialM: m } : undefined;
    const level = air ? { ...air, pressureHpa: pressureFrom(levels[own.length - 1], air) } : levelAt(levels, m);
    return refractivity(level.pressureHpa, level.temperatureK, vaporHpa(level));
  });
}

/** The profile and pressure of a background. */
export function profileOf({ latitudeDeg, altitudeM }: Station, { levels }: Column) {
  const { toGeometricM } = altitudeScale(latitudeDeg);
  return {
    heightM: levels.map(({ geopotentialM }) => rounded(toGeometricM(geopotentialM) - altitudeM, 1)),
    temperatureK: levels.map(({ temperatureK }) => rounded(temperatureK, 3)),
    specificHumidityGPerKg: levels.map(({ humidityGPerKg }) => rounded(Math.max(humidityGPerKg, 0), 5)),
    pressureHpa: rounded(levels[0].pressureHpa, 2),
  };
}
