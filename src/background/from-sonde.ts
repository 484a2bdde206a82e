import { LEVELS_M, MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { groundDistanceM } from "../earth/ellipsoid.js";
import { altitudeScale } from "../earth/gravity.js";
import { rounded } from "../inversion/statistics.js";
import { airFromRelative, standardGrid } from "../priors/moments.js";
import { climateAloft } from "../priors/prior.js";
import { sampleSounding, toSounding } from "../priors/sounding.js";
import type { Ascent } from "../schemas/ascent.js";
import type { TimedBackground } from "../schemas/background.js";
import type { Station } from "../schemas/fields.js";
import { columnAbove, profileOf } from "./column.js";

export const FURTHEST_SONDE_KM = 200;
/** Taken for a sonde whose file does not say where it rose. */
const UNKNOWN_DISTANCE_KM = 100;

export const distanceKm = (station: Station, { latitudeDeg, longitudeDeg }: Ascent): number | undefined =>
  latitudeDeg === undefined || longitudeDeg === undefined
    ? undefined
    : groundDistanceM(station, { latitudeDeg, longitudeDeg }) / 1000;

/** The background that a dated ascent gives a station, or in words why it gives none. */
export function sondeBackground(station: Station, ascent: Ascent, time: string): TimedBackground | string {
  const sounding = toSounding(ascent, station.latitudeDeg);
  if (typeof sounding === "string") return `has an ascent that cannot be used: ${sounding}`;
  const air = airFromRelative(
    standardGrid(sounding),
    sampleSounding(sounding, LEVELS_M, MOIST_COUNT, climateAloft(sounding)),
  );
  const { toGeopotentialM } = altitudeScale(sounding.latitudeDeg);
  const topM = sounding.humidity.heightM[sounding.humidity.heightM.length - 1];
  const column = columnAbove(
    station,
    MOIST_LEVELS_M.filter((heightM) => heightM <= topM).map((heightM, i) => ({
      geopotentialM: toGeopotentialM(sounding.altitudeM + heightM),
      pressureHpa: air.pressureHpa[i],
      temperatureK: air.temperatureK[i],
      humidityGPerKg: air.humidityGPerKg[i],
    })),
  );
  if (typeof column === "string") return column;
  const km = distanceKm(station, ascent) ?? UNKNOWN_DISTANCE_KM;
  return {
    time,
    ...profileOf(station, column),
    temperatureSigmaK: rounded(Math.hypot(1, km / 80, column.belowM / 300), 2),
    relativeHumiditySigmaPct: rounded(Math.hypot(10, km / 10), 1),
    // A wind of 12 m/s at 50° of latitude goes with 1 hPa in 60 km.
    pressureSigmaHpa: rounded(Math.hypot(0.5, km / 60, column.belowM / 1500), 2),
  };
}
