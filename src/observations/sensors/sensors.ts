// What each kind of surface sensor can show, and how fast the air can change it.

import { ZERO_CELSIUS_K } from "../../atmosphere/moist-air.js";
import { rounded } from "../../inversion/statistics.js";

export interface Reading {
  unixS: number;
  /** In the unit of its quantity. */
  value: number;
  /** Where the user wrote it. */
  file?: string;
  line?: number;
}

export interface Sensor {
  title: string;
  unit: string;
  /** Added to the values that users write, such as °C. The figures below are as users write them. */
  zero: number;
  range: [number, number];
  /** A change between two readings that weather seldom makes: at once, and for each root hour between them. */
  abrupt: { atOnce: number; perRootHour: number };
  /** What loggers write for a sensor that is not there, where air could have that value too. */
  fills: number[];
  /** Turns a number that was written in another unit into the right one. */
  otherUnits: Record<string, (written: number) => number>;
}

const THERMOMETER: Sensor = {
  title: "temperature",
  unit: "°C",
  zero: ZERO_CELSIUS_K,
  range: [-90, 60],
  abrupt: { atOnce: 1.5, perRootHour: 3.5 },
  fills: [0, -9.9, -9.99, -40, -50],
  otherUnits: { kelvin: (k) => k - ZERO_CELSIUS_K, "°F": (f) => (f - 32) / 1.8, "tenths of a degree": (t) => t / 10 },
};

/** By the field of a request's surface values. Of the three kinds of humidity, the earlier is preferred. */
export const SENSORS = {
  pressureHpa: {
    title: "pressure",
    unit: "hPa",
    zero: 0,
    range: [400, 1100],
    abrupt: { atOnce: 0.8, perRootHour: 1.7 },
    fills: [999.9, 999.99, 1013.25],
    otherUnits: {
      kPa: (p) => 10 * p,
      Pa: (p) => p / 100,
      bar: (p) => 1000 * p,
      "tenths of hPa": (p) => p / 10,
      "inches of mercury": (p) => 33.8639 * p,
      "mm of mercury": (p) => 1.33322 * p,
    },
  },
  temperatureK: THERMOMETER,
  relativeHumidityPct: {
    title: "humidity",
    unit: "%",
    zero: 0,
    // A dead hygrometer shows 0 or 1 %.
    range: [1.06, 105],
    abrupt: { atOnce: 8, perRootHour: 18 },
    fills: [99.9],
    otherUnits: { "fractions of one": (share) => 100 * share, "tenths of a per cent": (h) => h / 10 },
  },
  dewPointK: { ...THERMOMETER, title: "dew point", range: [-100, 40] },
  vaporPressureHpa: {
    title: "vapour pressure",
    unit: "hPa",
    zero: 0,
    range: [1e-4, 80],
    abrupt: { atOnce: 2, perRootHour: 5 },
    fills: [],
    otherUnits: { Pa: (p) => p / 100 },
  },
  refractivity: {
    title: "refractivity",
    unit: "N-units",
    zero: 0,
    range: [100, 520],
    abrupt: { atOnce: 10, perRootHour: 22 },
    fills: [],
    otherUnits: {},
  },
} satisfies Record<string, Sensor>;

export type Quantity = keyof typeof SENSORS;
export const QUANTITIES = Object.keys(SENSORS) as Quantity[];
export const HUMIDITIES: Quantity[] = ["relativeHumidityPct", "dewPointK", "vaporPressureHpa"];

/** The readings of each sensor that a station has. */
export type Readings = Partial<Record<Quantity, Reading[]>>;

/** Readings that are not measurements. `cause` completes "They were left out, as". */
export interface Fault {
  kind: string;
  cause: string;
  readings: Reading[];
}

export const amount = ({ unit }: Sensor, size: number): string => `${rounded(size, 2)} ${unit}`;
export const shown = (sensor: Sensor, value: number): string => amount(sensor, value - sensor.zero);

export const isFill = ({ fills, zero }: Sensor, value: number): boolean =>
  fills.some((fill) => Math.abs(fill + zero - value) < 1e-6);

export const durationS = (readings: Reading[]): number => readings[readings.length - 1].unixS - readings[0].unixS;

/** The stretches of a record; one starts at each reading for which `breaks` holds. */
export function split(readings: Reading[], breaks: (index: number) => boolean): Reading[][] {
  const stretches: Reading[][] = [];
  for (const [i, reading] of readings.entries()) {
    if (i === 0 || breaks(i)) stretches.push([]);
    stretches[stretches.length - 1].push(reading);
  }
  return stretches;
}
