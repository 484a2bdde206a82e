// What the field and the script that tabulates its eddies have in common. docs/method.md has the model.
import { RAD_PER_DEG } from "../earth/constants.js";

/** The errors whose sizes are fitted to the data. */
export const PARTS = ["slopes", "large", "middle", "fine", "noise"] as const;
export type Part = (typeof PARTS)[number];

export const VAPOR_SCALE_HEIGHT_M = 2300;
export const LARGE_DEPTH_M = 1200;
const MOIST_TOP_M = 10_000;
/** Rays run straight over an Earth of 4/3 the radius. */
const EFFECTIVE_RADIUS_M = 8_495_000;

/** The apparent elevations at which the eddies are tabulated. */
export const TABLE_RAD = [0, 0.3, 0.65, 1.1, 1.6, 2.2, 3, 4, 5.3, 7, 9.5, 14, 25, 90].map((deg) => deg * RAD_PER_DEG);

/** Eddies grow with the vapour to the power 0.6, are weaker near the ground, and die away below the tropopause. */
export const eddyShape = (heightM: number): number =>
  heightM > MOIST_TOP_M
    ? 0
    : Math.exp((-0.6 * heightM) / VAPOR_SCALE_HEIGHT_M - (heightM / 7000) ** 4) * Math.min(1, 0.5 + heightM / 1500);

/** The length of a ray from the antenna to a height. */
export function slantM(apparentRad: number, heightM: number): number {
  const sinkM = EFFECTIVE_RADIUS_M * Math.sin(apparentRad);
  return Math.sqrt(sinkM ** 2 + heightM * (2 * EFFECTIVE_RADIUS_M + heightM)) - sinkM;
}
