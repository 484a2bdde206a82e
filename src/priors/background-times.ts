import { parseTimeS } from "../earth/iso-time.js";
import type { Background, TimedBackground } from "../schemas/background.js";

/** How long a departure from the climate lasts: of temperature and humidity, and of pressure. */
const AIR_MEMORY_S = 12 * 3600;
const PRESSURE_MEMORY_S = 30 * 3600;
/** A background that explains less of the climate's variance than this is of no use. */
const LEAST_EXPLAINED = 0.02;
const PRESSURE_SIGMA_HPA = 1;

/** The backgrounds that bear on one time, the nearest first. Weights apply to their departures from the climate. */
export interface Blend {
  parts: { background: Background; weight: number }[];
  /** The share of the climate's variance that they would remove if they had no error. */
  explained: number;
}

export interface GivenBackgrounds {
  time: string;
  background?: Background;
  backgrounds?: readonly TimedBackground[];
}

/** Matérn's correlation of order 3/2. */
function correlation(apartS: number, memoryS: number): number {
  const x = (Math.sqrt(3) * Math.abs(apartS)) / memoryS;
  return (1 + x) * Math.exp(-x);
}

/** The best linear estimate from the last background before the time and the first after it. */
function blend(given: GivenBackgrounds, memoryS: number, has: (background: Background) => boolean): Blend | undefined {
  if (given.background)
    return has(given.background) ? { parts: [{ background: given.background, weight: 1 }], explained: 1 } : undefined;
  const unixS = parseTimeS(given.time);
  const [nearest, ...others] = (given.backgrounds ?? [])
    .filter(has)
    .map((background) => ({ background, offsetS: parseTimeS(background.time) - unixS }))
    .sort((a, b) => Math.abs(a.offsetS) - Math.abs(b.offsetS));
  if (!nearest) return undefined;
  const other = others.find(({ offsetS }) => offsetS * nearest.offsetS < 0);
  const near = correlation(nearest.offsetS, memoryS);
  if (near ** 2 < LEAST_EXPLAINED) return undefined;
  if (!other) return { parts: [{ background: nearest.background, weight: near }], explained: near ** 2 };

  const far = correlation(other.offsetS, memoryS);
  const between = correlation(other.offsetS - nearest.offsetS, memoryS);
  const weights = [near - between * far, far - between * near].map((x) => x / (1 - between ** 2));
  // Between two like profiles, the estimate would overshoot them by a few per cent.
  const total = Math.max(weights[0] + weights[1], 1);
  return {
    parts: [nearest, other].map(({ background }, i) => ({ background, weight: weights[i] / total })),
    explained: Math.min(weights[0] * near + weights[1] * far, 1),
  };
}

export const blendProfiles = (given: GivenBackgrounds): Blend | undefined => blend(given, AIR_MEMORY_S, () => true);

/** The backgrounds' mean of one of their settings. */
export function blendedSetting({ parts }: Blend, pick: (background: Background) => number): number {
  const total = parts.reduce((sum, { weight }) => sum + weight, 0);
  return parts.reduce((sum, { background, weight }) => sum + (weight / total) * pick(background), 0);
}

export interface Pressure {
  meanHpa: number;
  sigmaHpa: number;
}

/** The climate's pressure at the antenna, drawn to that of the backgrounds. Nothing if none near in time has one. */
export function blendPressure(given: GivenBackgrounds, climate: Pressure): Pressure | undefined {
  const blended = blend(given, PRESSURE_MEMORY_S, ({ pressureHpa }) => pressureHpa !== undefined);
  if (!blended) return undefined;
  const { parts, explained } = blended;
  const ownSigmaHpa = blendedSetting(blended, ({ pressureSigmaHpa = PRESSURE_SIGMA_HPA }) => pressureSigmaHpa);
  return {
    meanHpa: parts.reduce(
      (sum, { background: { pressureHpa = 0 }, weight }) => sum + weight * (pressureHpa - climate.meanHpa),
      climate.meanHpa,
    ),
    sigmaHpa: Math.sqrt(explained * ownSigmaHpa ** 2 + (1 - explained) * climate.sigmaHpa ** 2),
  };
}
