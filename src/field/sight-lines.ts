import { quadratureWeightsM } from "../atmosphere/interpolation.js";
import { MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { RAD_PER_DEG } from "../earth/constants.js";

/** A weighted sum of N over places in one azimuth. */
export type SightLine = { heightM: number; distanceM: number; weight: number }[];

/** Rays run straight over an Earth of 4/3 the radius. */
const EFFECTIVE_RADIUS_M = 8_495_000;
const EDGES_M = [
  0, 80, 200, 360, 560, 800, 1100, 1450, 1850, 2300, 2850, 3500, 4300, 5300, 6500, 8000, 10_000, 13_000, 17_000, 23_000,
  32_000,
];

/** The length of a ray from the antenna to a height. */
export function slantM(apparentRad: number, heightM: number): number {
  const sinkM = EFFECTIVE_RADIUS_M * Math.sin(apparentRad);
  return Math.sqrt(sinkM ** 2 + heightM * (2 * EFFECTIVE_RADIUS_M + heightM)) - sinkM;
}

const ray = (apparentRad: number): SightLine =>
  EDGES_M.slice(1).map((topM, i) => {
    const heightM = (EDGES_M[i] + topM) / 2;
    const weight = 1e-6 * (slantM(apparentRad, topM) - slantM(apparentRad, EDGES_M[i]));
    return { heightM, distanceM: slantM(apparentRad, heightM) * Math.cos(apparentRad), weight };
  });

export const pointOverhead = (heightM: number): SightLine => [{ heightM, distanceM: 0, weight: 1 }];

/** The apparent elevations at which the eddies' statistics are tabulated. The last is the zenith. */
export const TABLE_RAD = [0, 0.3, 0.65, 1.1, 1.6, 2.2, 3, 4, 5.3, 7, 9.5, 14, 25, 90].map((deg) => deg * RAD_PER_DEG);
export const ZENITH = TABLE_RAD.length - 1;
/** The sight line whose change with azimuth stands for the gradient that the high satellites give. */
export const GRADIENT_LINE = ZENITH - 2;

/** The paths at those elevations, then N at the ground. */
export function sightLines(): SightLine[] {
  const depthM = quadratureWeightsM(MOIST_LEVELS_M, MOIST_COUNT);
  const zenith = MOIST_LEVELS_M.map((heightM, i) => ({ heightM, distanceM: 0, weight: 1e-6 * depthM[i] }));
  return [...TABLE_RAD.slice(0, ZENITH).map(ray), zenith, pointOverhead(0)];
}
