/** The statistics of air that is not layered. docs/method.md has them as a table. */

/** The errors whose sizes are fitted to the data. */
export const PARTS = ["slopes", "large", "middle", "fine", "noise"] as const;
export type Part = (typeof PARTS)[number];

/** Two places, as their distances from the station and the cosine of the angle between their azimuths. */
type Across = (firstM: number, secondM: number, cosine: number, lagS: number) => number;

export interface Family {
  part: Part;
  /** The standard deviation of N at a height; in a moist family, for each N-unit of vapour at the ground. */
  sigma(heightM: number): number;
  moist: boolean;
  /** It is correlated in height as exp(−Δh / depth), and across and in time by `across`. */
  depthM: number;
  across: Across;
  /** How many modes of each order in azimuth the state holds. The rest is an error of each pass alone. */
  ranks: number[];
  /** The modes' lifetimes match the family's correlation at this lag. */
  lagS: number;
}

/** The eddies are carried past at about this speed, in a direction that is not known. */
const DRIFT_M_PER_S = 6;
export const VAPOR_SCALE_HEIGHT_M = 2300;
export const MOIST_TOP_M = 10_000;
export const LARGE_DEPTH_M = 1200;

/** Eddies grow with the vapour to the power 0.6, are weaker near the ground, and die away below the tropopause. */
export const eddyShape = (heightM: number): number =>
  heightM > MOIST_TOP_M
    ? 0
    : Math.exp((-0.6 * heightM) / VAPOR_SCALE_HEIGHT_M - (heightM / 7000) ** 4) * Math.min(1, 0.5 + heightM / 1500);

const eddies = (part: Part, size: number, widthM: number, depthM: number, ranks: number[]): Family => ({
  part,
  sigma: (heightM) => size * eddyShape(heightM),
  moist: true,
  depthM,
  across: (a, b, cosine, lagS) =>
    Math.exp(-Math.sqrt(Math.abs(a * a + b * b - 2 * a * b * cosine) + (DRIFT_M_PER_S * lagS) ** 2) / widthM),
  ranks,
  lagS: Math.min(widthM / DRIFT_M_PER_S / 2, 7200),
});

/** A slope's sigma is that of the change over 100 km. */
const slope = (sigma: Family["sigma"], moist: boolean, depthM: number, lifetimeS: number, rank: number): Family => ({
  part: "slopes",
  sigma,
  moist,
  depthM,
  across: (a, b, cosine, lagS) => 1e-10 * a * b * cosine * Math.exp(-lagS / lifetimeS),
  ranks: [0, rank],
  lagS: lifetimeS,
});

export const FAMILIES: Family[] = [
  slope((heightM) => 0.03 * eddyShape(heightM), true, 2500, 4 * 3600, 2),
  // Pressure and temperature: about 0.4 mm of delay gradient.
  slope((heightM) => 0.7 * Math.exp(-heightM / 7500), false, Number.POSITIVE_INFINITY, 12 * 3600, 1),
  eddies("large", 0.11, 200_000, LARGE_DEPTH_M, [6, 3, 2, 1, 1]),
  eddies("middle", 0.04, 40_000, 800, [5, 2, 2, 1, 1, 1, 1]),
  eddies("fine", 0.01, 8000, 400, []),
];
