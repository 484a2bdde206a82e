import { type Command, Option } from "commander";
import type { RinexOptions } from "../../schemas/rinex.js";
import { given, parseNumber } from "../input.js";

export interface SurfaceFlags {
  pressureHpa?: number;
  temperatureK?: number;
  relativeHumidityPct?: number;
  surfaceTime?: string;
  barometerAltitudeM?: number;
}

/** The flags that give a run one set of surface values, and the place of its sensors. */
export const addSurfaceOptions = (command: Command): Command =>
  command
    .option("--pressure-hpa <hPa>", "one reading of the barometer, not reduced to sea level", parseNumber)
    .option("--temperature-k <kelvin>", "one reading of the air's temperature", parseNumber)
    .option("--relative-humidity-pct <percent>", "one reading of its relative humidity", parseNumber)
    .option("--surface-time <time>", "when those were read (default: the middle of the observations)")
    .option(
      "--barometer-altitude-m <metres>",
      "of the sensors, above sea level (default: the weather file's, else the antenna's)",
      parseNumber,
    );

export const surfaceFilesOption = (): Option =>
  new Option("--surface <files...>", "add surface values: a table of times, or RINEX weather files");

/** Not checked yet. */
export function surfaceOptionsOf(flags: SurfaceFlags): Pick<RinexOptions, "surface" | "barometerAltitudeM"> {
  const { pressureHpa, temperatureK, relativeHumidityPct, surfaceTime, barometerAltitudeM } = flags;
  const surface = given({ time: surfaceTime, pressureHpa, temperatureK, relativeHumidityPct });
  return given({ surface: Object.keys(surface).length > 0 ? surface : undefined, barometerAltitudeM });
}
