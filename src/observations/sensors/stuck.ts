// Sensors that have stopped following the air.

import { HOUR_S } from "../../earth/constants.js";
import { rounded } from "../../inversion/statistics.js";
import { durationS, type Fault, isFill, type Reading, SENSORS, type Sensor, shown, split } from "./sensors.js";

/**
 * How long one value may last. Whole degrees or hectopascals last long; so may the made-up values of a simulation,
 * in which nothing changes at all.
 */
const LONGEST_S = { usual: 3 * HOUR_S, fill: HOUR_S / 2, still: 5 * HOUR_S, coarse: 18 * HOUR_S };
const FEWEST_REPEATS = 6;
/** Humidity stands still in steady or saturated air. Otherwise it follows the temperature, by 6 % of itself a kelvin. */
const TELLING_CHANGE_K = { unsaturated: 2, saturated: 8 };
const SATURATED_PCT = 90;

export const runsOf = (readings: Reading[]): Reading[][] =>
  split(readings, (i) => readings[i - 1].value !== readings[i].value);

function spreadDuring(run: Reading[], others: Reading[]): number | undefined {
  const [fromS, untilS] = [run[0].unixS, run[run.length - 1].unixS];
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const { unixS, value } of others) {
    if (unixS >= fromS && unixS <= untilS) [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  return most >= least ? most - least : undefined;
}

/**
 * @param temperatures the sound readings of the thermometer.
 * @param isStill no sensor of the station ever changes.
 */
export function stuckRuns(sensor: Sensor, readings: Reading[], temperatures: Reading[], isStill: boolean): Fault[] {
  const runs = runsOf(readings);
  const isHygrometer = sensor === SENSORS.relativeHumidityPct;
  const isCoarse =
    !isHygrometer &&
    runs.length > 1 &&
    runs.every(([{ value }], i) => !i || Math.abs(value - runs[i - 1][0].value) > 0.45);
  return runs.flatMap((run) => {
    const [{ value }] = run;
    const isAllFill = runs.length === 1 && isFill(sensor, value);
    const longestS = LONGEST_S[isAllFill ? "fill" : isStill ? "still" : isCoarse ? "coarse" : "usual"];
    if (durationS(run) < longestS || run.length < (isAllFill ? 3 : FEWEST_REPEATS)) return [];
    if (isHygrometer && !isAllFill) {
      const isSaturated = value >= SATURATED_PCT;
      const changeK = spreadDuring(run, temperatures) ?? TELLING_CHANGE_K.unsaturated;
      if (changeK < TELLING_CHANGE_K[isSaturated ? "saturated" : "unsaturated"]) return [];
    }
    const hours = rounded(durationS(run) / HOUR_S, 1);
    const cause = `the value stays at ${shown(sensor, value)} for ${hours} h: the sensor is stuck, or not there`;
    return [{ kind: "stuck", cause, readings: run }];
  });
}

/** Zeros for both temperature and humidity are how loggers write a probe that is not there. */
export function absentProbe(temperatures: Reading[], humidities: Reading[]): Fault[] {
  const deadS = new Set(humidities.filter(({ value }) => value === 0).map(({ unixS }) => unixS));
  const { zero } = SENSORS.temperatureK;
  const readings = runsOf(temperatures.filter(({ unixS }) => deadS.has(unixS))).flatMap((run, _, runs) =>
    // Beside a dead hygrometer, a live thermometer may pass through zero.
    run[0].value === zero && (runs.length === 1 || run.length > 2) ? run : [],
  );
  const cause = "0 °C beside a humidity of 0 % stands for a probe that is not there";
  return readings.length > 0 ? [{ kind: "absent", cause, readings }] : [];
}
