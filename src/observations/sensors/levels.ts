// Readings that the air of this place does not have: fill values, wrong units, a pressure reduced to sea level.
import { clamp, median, rounded } from "../../inversion/statistics.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { Compare, Expected } from "./expectation.js";
import { amount, type Fault, isFill, type Reading, SENSORS, type Sensor, shown } from "./sensors.js";

const MOST_SIGMAS = 5;
/** A value that loggers write for none gets less benefit of the doubt. */
const FILL_SIGMAS = 2;
/** A cold wave or a desert noon is far from any mean, but no record is further than the greater of these. */
const TEMPERATURE_LIMIT_K = { least: 20, most: 35 };
/** A cyclone takes this share off the pressure, which is many times the spread of a tropical climate. */
const DEEPEST_LOW = 0.08;
/** Twice the logarithm of the odds for a sea-level pressure: 20 to 1 outweighs that few files have one. */
const SEA_LEVEL_ODDS = { certain: 6, doubtful: 3.5 };

const referenceOf = ({ isFromBackground }: Expected): string => (isFromBackground ? "the background" : "the climate");
const inRange = ({ range, zero }: Sensor, value: number) => value - zero >= range[0] && value - zero <= range[1];
const typical = (readings: Reading[]): number => median(readings.map(({ value }) => value));
/** All nines, as -999.9, or zero. */
const looksLikeFill = (written: number): boolean => /^-?(9{2,}(\.9+)?|0)$/.test(`${rounded(written, 3)}`);

/** The other unit in which the readings make most sense, if they do in any. */
function unitFault(sensor: Sensor, readings: Reading[], compare: Compare): Fault | undefined {
  const written = typical(readings) - sensor.zero;
  const varies = readings.some(({ value }) => value !== readings[0].value);
  const expected = compare(readings);
  if (looksLikeFill(written) || !(varies || expected)) return undefined;
  const fits = Object.entries(sensor.otherUnits).flatMap(([unit, convert]) => {
    const value = convert(written) + sensor.zero;
    const sigmas = expected ? Math.abs(value - expected.mean) / expected.sigma : 0;
    return inRange(sensor, value) && sigmas < MOST_SIGMAS ? [{ unit, sigmas }] : [];
  });
  const [best] = fits.sort((a, b) => a.sigmas - b.sigmas);
  const cause = `values such as ${rounded(written, 3)} seem to be in ${best?.unit}, where ${sensor.unit} is expected`;
  return best && { kind: "unit", cause, readings };
}

export function outOfRange(sensor: Sensor, readings: Reading[], compare: Compare): Fault[] {
  const outside = readings.filter(({ value }) => !inRange(sensor, value));
  if (outside.length === 0) return [];
  const cause = `${shown(sensor, outside[0].value)} is a fill value or a dead sensor's, and no air's`;
  return [unitFault(sensor, outside, compare) ?? { kind: "range", cause, readings: outside }];
}

const seaLevelOdds = ({ departure, toSeaLevel, sigma }: Expected & { departure: number }): number =>
  toSeaLevel > 0 ? (departure ** 2 - (departure - toSeaLevel) ** 2) / sigma ** 2 : 0;

/** Judges an unbroken stretch against the climate or the background. */
export function implausible(sensor: Sensor, readings: Reading[], compare: Compare): Fault[] {
  const expected = compare(readings);
  if (!expected) return [];
  const { departure, mean, sigma, toSeaLevel, isFromBackground } = expected;
  const side = departure > 0 ? "above" : "below";
  const finding = `they lie ${amount(sensor, Math.round(Math.abs(departure)))} ${side} ${referenceOf(expected)}`;
  if (seaLevelOdds(expected) > SEA_LEVEL_ODDS.certain && departure < toSeaLevel + MOST_SIGMAS * sigma) {
    const cause = `${finding}, like a pressure reduced to sea level. Give the pressure at the barometer itself`;
    return [{ kind: "seaLevel", cause, readings }];
  }
  if (Math.abs(departure) > FILL_SIGMAS * sigma && readings.every(({ value }) => isFill(sensor, value))) {
    return [{ kind: "fill", cause: `${shown(sensor, readings[0].value)} is a fill value, and ${finding}`, readings }];
  }
  const mayBeStorm = departure < 0 && !isFromBackground;
  const limit =
    sensor === SENSORS.pressureHpa
      ? Math.max(MOST_SIGMAS * sigma, mayBeStorm ? DEEPEST_LOW * mean : 0)
      : clamp(MOST_SIGMAS * sigma, TEMPERATURE_LIMIT_K.least, TEMPERATURE_LIMIT_K.most);
  if (Math.abs(departure) <= limit) return [];
  const cause = `${finding}. Check the sensor and its height`;
  return [unitFault(sensor, readings, compare) ?? { kind: "implausible", cause, readings }];
}

/** A pressure that is kept, as weather can explain it, but that a fault explains as well. */
export function barometerDoubt(readings: Reading[], compare: Compare): Flag | undefined {
  const expected = readings.length > 0 ? compare(readings) : undefined;
  if (!expected) return undefined;
  const sigmas = expected.departure / expected.sigma;
  const isLow = sigmas < -MOST_SIGMAS;
  if (!isLow && seaLevelOdds(expected) <= SEA_LEVEL_ODDS.doubtful) return undefined;
  const detail =
    `The pressure is ${Math.round(Math.abs(expected.departure))} hPa ${isLow ? "below" : "above"} ` +
    `${referenceOf(expected)}, and was used. Each 3 hPa of error is a millimetre of water: ` +
    (isLow ? "unless a storm passed, check the barometer." : "make sure that it is not reduced to sea level.");
  return { code: "barometerDoubtful", effect: isLow ? "degraded" : "note", detail, value: sigmas };
}
