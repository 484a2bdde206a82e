// The weather readings that a station keeps: one file for each set of sensors.
import type { WeatherFile } from "../../formats/weather-file.js";
import { QUANTITIES, type Reading } from "../../observations/sensors/sensors.js";
import { mergeTimed } from "../observations.js";

const KEPT_STEP_S = 60;
const NAME = "the station's weather files";

const sensorsOf = ({ markerName, positionM, ellipsoidHeightM, accuracies }: WeatherFile): string =>
  JSON.stringify([markerName, positionM, ellipsoidHeightM, QUANTITIES.map((quantity) => accuracies[quantity])]);

function withReadings(file: WeatherFile, pick: (quantity: (typeof QUANTITIES)[number]) => Reading[]): WeatherFile[] {
  const readings = QUANTITIES.map((quantity) => [quantity, pick(quantity)] as const).filter(([, all]) => all.length);
  return readings.length ? [{ ...file, name: NAME, readings: Object.fromEntries(readings) }] : [];
}

export function mergeWeather(files: WeatherFile[]): WeatherFile[] {
  return [...new Set(files.map(sensorsOf))].sort().flatMap((sensors) => {
    const alike = files.filter((file) => sensorsOf(file) === sensors);
    return withReadings(alike[0], (quantity) =>
      mergeTimed(
        alike.map(({ readings }) => readings[quantity] ?? []),
        ({ unixS }) => unixS,
        ({ unixS }) => Math.floor(unixS / KEPT_STEP_S),
      ).map(({ unixS, value }) => ({ unixS, value })),
    );
  });
}

export const cutWeather = (files: WeatherFile[], fromUnixS: number, untilUnixS: number): WeatherFile[] =>
  files.flatMap((file) =>
    withReadings(
      file,
      (key) => file.readings[key]?.filter(({ unixS }) => unixS >= fromUnixS && unixS < untilUnixS) ?? [],
    ),
  );
