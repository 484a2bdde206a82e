import { interpolate, interpolateLog, locate } from "../atmosphere/interpolation.js";
import { vaporDensityGPerM3 } from "../atmosphere/moist-air.js";
import { SCORED_HEIGHTS_M } from "../experiments/scores.js";
import { airOf } from "../experiments/true-air.js";
import type { Pair } from "./match.js";
import type { Values } from "./profiles.js";

/** A sonde speaks for the air this far below its launch site, where N grows with the mean scale height. */
const BELOW_LAUNCH_M = 50;
const SCALE_HEIGHT_M = 7350;
/** A result with wider levels than this is compared only at its own heights. */
const WIDEST_STEP_M = 500;

/** An estimate less the sonde, and the error that the estimate states. */
export interface Difference {
  error: number;
  sigma: number;
}

export interface Differences {
  /** By height above the antenna. */
  refractivity: Map<number, Difference>;
  specificHumidityGPerKg: Map<number, Difference>;
  precipitableWaterMm: Difference;
}

export interface Truth {
  levels: { heightM: number; refractivity: number; specificHumidityGPerKg: number }[];
  precipitableWaterMm: number;
}

/** The sonde at the same altitudes as the profile, where both have values, and its water above the antenna. */
export function truthOf({ profile: { station, profile }, sounding }: Pair): Truth {
  const air = airOf(sounding);
  const moistM = air.grid.heightM.slice(0, air.grid.moistCount);
  const antennaM = station.altitudeM - sounding.altitudeM;
  const topM = sounding.humidity.heightM[sounding.humidity.heightM.length - 1];
  const isResolved = (heightM: number) => {
    const [belowM, aboveM] = profile.heightM.slice(locate(profile.heightM, heightM).index);
    return (
      heightM === belowM ||
      heightM === aboveM ||
      (heightM > belowM && heightM < aboveM && aboveM - belowM <= WIDEST_STEP_M)
    );
  };
  const levels = SCORED_HEIGHTS_M.filter(isResolved).flatMap((heightM) => {
    const ownM = heightM + antennaM;
    if (ownM < -BELOW_LAUNCH_M || ownM > topM) return [];
    return {
      heightM,
      refractivity: interpolateLog(moistM, air.refractivity, ownM) * Math.exp(Math.max(-ownM, 0) / SCALE_HEIGHT_M),
      specificHumidityGPerKg: interpolate(moistM, air.humidityGPerKg, ownM),
    };
  });
  const densities = moistM.map((_, i) => vaporDensityGPerM3(air.vaporPressureHpa[i], air.temperatureK[i]));
  const columnM = [antennaM, ...moistM.filter((heightM) => heightM > antennaM)];
  const column = columnM.map((heightM) => interpolate(moistM, densities, heightM));
  const gramsPerM2 = column
    .slice(1)
    .reduce((sum, top, i) => sum + ((column[i] + top) / 2) * (columnM[i + 1] - columnM[i]), 0);
  return { levels, precipitableWaterMm: gramsPerM2 / 1000 };
}

export function differencesOf(values: Values, heightsM: number[], truth: Truth): Differences {
  const byHeight = (key: "refractivity" | "specificHumidityGPerKg", sigmas: number[], at: typeof interpolate) => {
    const read = (list: number[], heightM: number, between: typeof interpolate) =>
      heightsM.includes(heightM) ? list[heightsM.indexOf(heightM)] : between(heightsM, list, heightM);
    return new Map(
      truth.levels.map((level) => [
        level.heightM,
        { error: read(values[key], level.heightM, at) - level[key], sigma: read(sigmas, level.heightM, interpolate) },
      ]),
    );
  };
  return {
    refractivity: byHeight("refractivity", values.refractivitySigma, interpolateLog),
    specificHumidityGPerKg: byHeight("specificHumidityGPerKg", values.specificHumiditySigmaGPerKg, interpolate),
    precipitableWaterMm: {
      error: values.precipitableWaterMm - truth.precipitableWaterMm,
      sigma: values.precipitableWaterSigmaMm,
    },
  };
}
