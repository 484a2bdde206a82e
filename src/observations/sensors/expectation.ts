import { PRESSURE_AT } from "../../atmosphere/levels.js";
import { standardPressureHpa } from "../../atmosphere/moist-air.js";
import { formatUnix } from "../../earth/time-scales.js";
import { median } from "../../inversion/statistics.js";
import { builtInClimatology } from "../../priors/built-in.js";
import { makeFirstGuess } from "../../priors/first-guess.js";
import { sigmaAt } from "../../priors/moments.js";
import type { TimedBackground } from "../../schemas/background.js";
import type { Station } from "../../schemas/fields.js";
import type { Quantity, Reading } from "./sensors.js";

/** A stretch of readings is judged by this many, spread over it. */
const SAMPLES = 9;

export interface Setting {
  station: Station;
  backgrounds?: TimedBackground[];
  /** How far the sensors stand below the antenna, give or take. */
  belowM?: number;
  belowSigmaM?: number;
}

export interface Expected {
  mean: number;
  sigma: number;
  /** What a reduction to sea level would add. */
  toSeaLevel: number;
  isFromBackground: boolean;
}

/** How a stretch of readings compares with what was expected of it. */
export type Compare = (readings: Reading[]) => (Expected & { departure: number }) | undefined;

/**
 * What the climate, and a background where there is one, expect of a barometer and a thermometer. The climate is
 * always the built-in one: a user's own ascents may be of another season, or of one hour of the day.
 */
export function expectations({ station, backgrounds, belowM = 0, belowSigmaM = 0 }: Setting) {
  const known = new Map<number, Partial<Record<Quantity, Expected>>>();
  const standardHpa = (downM: number) => standardPressureHpa(station.altitudeM - downM);
  function at(unixS: number) {
    const hourS = 3600 * Math.round(unixS / 3600);
    if (known.has(hourS)) return known.get(hourS);
    const guess = makeFirstGuess({ station, time: formatUnix(hourS), backgrounds }, builtInClimatology());
    const { pressureHpa, temperatureK } = guess.known.air;
    const meanHpa = (pressureHpa[0] * standardHpa(belowM)) / standardHpa(0);
    const expected = {
      pressureHpa: {
        mean: meanHpa,
        sigma: Math.hypot(sigmaAt(guess.known, PRESSURE_AT), standardHpa(belowSigmaM) - standardHpa(0)),
        toSeaLevel: meanHpa * (standardPressureHpa(0) / standardHpa(belowM) - 1),
        isFromBackground: guess.background?.hasPressure ?? false,
      },
      temperatureK: {
        mean: temperatureK[0],
        sigma: sigmaAt(guess.known, 0),
        toSeaLevel: 0,
        isFromBackground: guess.background !== undefined,
      },
    };
    known.set(hourS, expected);
    return expected;
  }

  return (quantity: Quantity): Compare =>
    (readings) => {
      if (quantity !== "pressureHpa" && quantity !== "temperatureK") return undefined;
      const step = Math.ceil(readings.length / SAMPLES);
      const all = readings.flatMap(({ unixS, value }, i) => {
        const expected = i % step === step >> 1 && at(unixS)?.[quantity];
        return expected ? [{ ...expected, departure: value - expected.mean }] : [];
      });
      // A background may cover only a part of the stretch, and that part tells most.
      const telling = all.some((one) => one.isFromBackground) ? all.filter((one) => one.isFromBackground) : all;
      return { ...telling[telling.length >> 1], departure: median(telling.map(({ departure }) => departure)) };
    };
}
