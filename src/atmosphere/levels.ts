import { PROFILE_TOP_M } from "../schemas/retrieval-request.js";

const steps = (fromM: number, toM: number, stepM: number): number[] =>
  Array.from({ length: (toM - fromM) / stepM + 1 }, (_, i) => fromM + i * stepM);

/** The retrieval's heights above the antenna: close where a low ray runs long, wide where there is little air. */
export const LEVELS_M: readonly number[] = [
  ...[0, 30, 75, 150],
  ...steps(250, 1000, 125),
  ...steps(1250, 5000, 250),
  ...steps(5500, 10_000, 500),
  ...steps(11_000, 16_000, 1000),
  ...[18_000, 20_000, 23_000, 26_000, 30_000, 35_000, 42_000, 50_000, 60_000, 72_000, 86_000, 100_000],
];

export const LEVEL_COUNT = LEVELS_M.length;
/** The levels that hold water vapour, which are also those of the result. */
export const MOIST_COUNT = LEVELS_M.indexOf(PROFILE_TOP_M) + 1;
export const MOIST_LEVELS_M = LEVELS_M.slice(0, MOIST_COUNT);

/** A state is the temperature at every level, then the humidity at the moist ones, then the surface pressure. */
export const HUMIDITY_AT = LEVEL_COUNT;
export const PRESSURE_AT = LEVEL_COUNT + MOIST_COUNT;
export const STATE_SIZE = PRESSURE_AT + 1;
