// IERS Conventions 2010, section 7.1.2: eq. 7.16 over the main waves, with Doodson's nodal factors.
import { RAD_PER_DEG } from "./constants.js";
import { daysFromJ2000 } from "./time-scales.js";

/**
 * M2, S2, N2, K2, K1, O1, P1, Q1, Mf, Mm and Ssa. The multiples of the time of day and of the mean longitudes of the Sun,
 * the Moon and its perigee; Schwiderski's phase in degrees; and how the Moon's node N modulates the wave: by a factor
 * a + b cos N, and by c sin N degrees.
 */
const WAVES = [
  [2, 2, -2, 0, 0, 1, -0.037, -2.1],
  [2, 0, 0, 0, 0, 1, 0, 0],
  [2, 2, -3, 1, 0, 1, -0.037, -2.1],
  [2, 2, 0, 0, 0, 1.024, 0.286, -17.7],
  [1, 1, 0, 0, 90, 1.006, 0.115, -8.9],
  [1, 1, -2, 0, -90, 1.009, 0.187, 10.8],
  [1, -1, 0, 0, -90, 1, 0, 0],
  [1, 1, -3, 1, -90, 1.009, 0.187, 10.8],
  [0, 0, 2, 0, 0, 1.043, 0.414, -23.7],
  [0, 0, 1, -1, 0, 1, -0.13, 0],
  [0, 2, 0, 0, 0, 1, 0, 0],
];
export const WAVE_COUNT = WAVES.length;
/**
 * ν2, μ2, 2N2, L2 and T2, which tables lack but which add millimetres. The ocean answers each as it does the main wave
 * nearest to it: that wave's column, the ratio of their potentials, and the multiples and the phase as above.
 */
const LESSER_WAVES = [
  [2, 0.19, 2, 4, -3, -1, 0],
  [2, 0.16, 2, 4, -4, 0, 0],
  [2, 0.132, 2, 2, -4, 2, 0],
  [0, 0.028, 2, 2, -1, -1, 180],
  [1, 0.058, 2, -1, 0, 0, 283],
];
const ALL_WAVES = [
  ...WAVES.map((wave, column) => [column, 1, ...wave]),
  ...LESSER_WAVES.map((wave) => [...wave, ...WAVES[wave[0]].slice(-3)]),
];

/** Rows for up, west and south, each with a value for every wave. */
export interface LoadingWaves {
  amplitudesM: number[][];
  /** Behind the tide's potential at Greenwich. */
  lagsDeg: number[][];
}

/** How far the weight of the ocean's tide moves a place: east, north and up. */
export function oceanLoadingM({ amplitudesM, lagsDeg }: LoadingWaves, gpsS: number): number[] {
  const days = daysFromJ2000(gpsS);
  const dayDeg = 360 * ((days + 0.5) % 1);
  const [sunDeg, moonDeg] = [280.4665 + 0.98564736 * days, 218.3165 + 13.17639648 * days];
  const [perigeeDeg, nodeRad] = [83.3532 + 0.11140353 * days, (125.0445 - 0.05295377 * days) * RAD_PER_DEG];
  const movedM = [0, 0, 0];
  for (const [wave, ratio, day, sun, moon, perigee, phaseDeg, a, b, c] of ALL_WAVES) {
    const angleDeg =
      day * dayDeg + sun * sunDeg + moon * moonDeg + perigee * perigeeDeg + phaseDeg + c * Math.sin(nodeRad);
    const factor = ratio * (a + b * Math.cos(nodeRad));
    for (let row = 0; row < 3; row++)
      movedM[row] += factor * amplitudesM[row][wave] * Math.cos((angleDeg - lagsDeg[row][wave]) * RAD_PER_DEG);
  }
  return [-movedM[1], -movedM[2], movedM[0]];
}
