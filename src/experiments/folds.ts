import { SECONDS_PER_DAY } from "../earth/constants.js";
import { parseTimeS } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import { FEWEST_ASCENTS } from "../priors/prior.js";
import type { Sounding } from "../priors/sounding.js";

const FOLD_COUNT = 10;

/**
 * Deals ascents into folds; each is scored with a prior made of the other folds. Neighbours in time share their weather,
 * so they go together: in runs of three days, or of one day or one ascent where there are too few for that.
 */
export function dealFolds(soundings: Sounding[]): number[] {
  for (const spanDays of [3, 1, 0]) {
    const runs = soundings.map(({ ascent: { time } }, i) =>
      time && spanDays ? Math.floor(parseTimeS(time) / SECONDS_PER_DAY / spanDays) : time ? parseTimeS(time) : -i,
    );
    const order = new Map([...new Set(runs)].sort((a, b) => a - b).map((run, i) => [run, i % FOLD_COUNT]));
    const folds = runs.map((run) => order.get(run) ?? 0);
    const largest = Math.max(
      ...Array.from({ length: FOLD_COUNT }, (_, fold) => folds.filter((other) => other === fold).length),
    );
    if (soundings.length - largest >= Math.max(FEWEST_ASCENTS, soundings.length / 2)) return folds;
  }
  throw InputError.at(
    "/ascents",
    "Most ascents have one and the same time, so none can be scored apart from its prior.",
  );
}
