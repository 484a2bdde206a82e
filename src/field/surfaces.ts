import { HOUR_S } from "../earth/constants.js";
import { parseTimeS } from "../earth/iso-time.js";
import { formatUnix } from "../earth/time-scales.js";
import { countUpTo } from "../inversion/order.js";
import { mean } from "../inversion/statistics.js";
import { DEFAULT_SURFACE_SIGMAS, type Surface } from "../schemas/retrieval-request.js";
import type { TimedSurface } from "../schemas/series.js";

/** Readings within this of a time are averaged for it. */
const NEAR_S = 1800;

type Key = keyof Surface;

const DAY_HOURS = 24;
const CYCLING: Key[] = ["temperatureK", "vaporPressureHpa", "relativeHumidityPct", "dewPointK"];

/** Each sensor: its forms, the key of its error, its usual change in an hour, and how long a reading counts. */
const SENSORS: { keys: Key[]; sigmaKey?: keyof typeof DEFAULT_SURFACE_SIGMAS; perHour: number; reachS: number }[] = [
  { keys: ["pressureHpa"], sigmaKey: "pressureSigmaHpa", perHour: 0.5, reachS: 12 * HOUR_S },
  { keys: ["temperatureK"], sigmaKey: "temperatureSigmaK", perHour: 1.2, reachS: 4 * HOUR_S },
  {
    keys: ["vaporPressureHpa", "relativeHumidityPct", "dewPointK"],
    sigmaKey: "relativeHumiditySigmaPct",
    perHour: 5,
    reachS: 4 * HOUR_S,
  },
  { keys: ["refractivity"], perHour: 0, reachS: HOUR_S },
];

interface Reading {
  timeS: number;
  key: Key;
  value: number;
  sigma: number;
  source: TimedSurface;
}

/** The index of the first reading at or after a time. */
const firstFrom = (timesS: number[], timeS: number): number => countUpTo(timesS, timeS - 1e-4);

/** A station's surface values at any time. */
export class SurfaceRecord {
  private readonly bySensor: Reading[][];
  private readonly timesS: number[][];
  private readonly byHour = new Map<number, Surface>();

  constructor(surfaces: TimedSurface[]) {
    const timed = surfaces
      .map((source) => ({ source, timeS: parseTimeS(source.time) }))
      .sort((a, b) => a.timeS - b.timeS);
    this.bySensor = SENSORS.map(({ keys, sigmaKey }) =>
      timed.flatMap(({ source, timeS }) => {
        const key = keys.find((one) => source[one] !== undefined);
        return key
          ? {
              timeS,
              key,
              value: source[key] ?? 0,
              sigma: sigmaKey ? (source[sigmaKey] ?? DEFAULT_SURFACE_SIGMAS[sigmaKey]) : 0,
              source,
            }
          : [];
      }),
    );
    this.timesS = this.bySensor.map((all) => all.map(({ timeS }) => timeS));
  }

  /**
   * The mean of the readings about a time, or a line across a gap. A sensor's error does not average away; away from
   * its readings, the weather's own change adds to it.
   */
  at(timeS: number, nearS = NEAR_S, farthestS?: number): Surface {
    const surface: Surface = {};
    for (const [s, { sigmaKey, perHour, reachS }] of SENSORS.entries()) {
      const all = this.bySensor[s];
      const apartS = (reading: Reading) => Math.abs(reading.timeS - timeS);
      const next = firstFrom(this.timesS[s], timeS);
      const beside = all
        .slice(Math.max(next - 1, 0), next + 1)
        .filter((reading) => apartS(reading) <= (farthestS ?? reachS));
      const [nearest] = beside.toSorted((a, b) => apartS(a) - apartS(b));
      if (!nearest) continue;
      const near = all.slice(firstFrom(this.timesS[s], timeS - nearS), firstFrom(this.timesS[s], timeS + nearS + 1));
      const used = (near.length > 1 ? near : beside).filter(({ key }) => key === nearest.key);
      const weights = used.map((reading) => (near.length > 1 ? 1 : 1 / (apartS(reading) + 1)));
      const total = weights.reduce((sum, weight) => sum + weight);
      const average = (pick: (reading: Reading) => number) =>
        used.reduce((sum, reading, i) => sum + (weights[i] / total) * pick(reading), 0);
      const offS = Math.max(Math.abs(average((reading) => reading.timeS - timeS)), apartS(nearest) / 2);
      surface[nearest.key] = average(({ value }) => value);
      if (sigmaKey)
        surface[sigmaKey] = Math.hypot(
          average(({ sigma }) => sigma),
          (perHour * offS) / HOUR_S,
        );
    }
    return surface;
  }

  /** The same for a window, of the sensors that have a reading in it or within an hour of it. */
  over(fromS: number, untilS: number): Surface {
    const halfS = (untilS - fromS) / 2;
    return this.at(fromS + halfS, halfS, halfS + HOUR_S);
  }

  /**
   * The values at a whole hour, with temperature and humidity replaced by their means over the 24 hours of the record
   * that lie nearest; nothing if neither is measured then.
   */
  dailyAt(hourS: number): Surface | undefined {
    const surface = this.at(hourS);
    const keys = CYCLING.filter((key) => surface[key] !== undefined);
    if (!keys.length) return undefined;
    const near = Array.from({ length: 2 * DAY_HOURS - 1 }, (_, i) => hourS + (i % 2 ? (i + 1) / 2 : -i / 2) * HOUR_S);
    for (const key of keys)
      surface[key] = mean(
        [...near.flatMap((timeS) => this.hourly(timeS)[key] ?? []), surface[key] ?? 0].slice(0, DAY_HOURS),
      );
    return surface;
  }

  /** What later hours need of the record before a whole hour: the day's hourly values, and each sensor's last reading. */
  keptBefore(timeS: number): TimedSurface[] {
    const hoursS = Array.from({ length: DAY_HOURS - 1 }, (_, i) => timeS - (i + 1) * HOUR_S);
    const hourly = hoursS.map((hourS) => ({ time: formatUnix(hourS), ...this.hourly(hourS) }));
    const last = this.bySensor.flatMap((all, s) => all[firstFrom(this.timesS[s], timeS) - 1]?.source ?? []);
    return [...hourly.filter((one) => Object.keys(one).length > 1), ...new Set(last)];
  }

  /** Of the sensors that were read within half an hour. */
  private hourly(hourS: number): Surface {
    const surface = this.byHour.get(hourS) ?? this.at(hourS, NEAR_S, NEAR_S);
    this.byHour.set(hourS, surface);
    return surface;
  }
}
