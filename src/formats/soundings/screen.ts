import { thicknessM } from "../../atmosphere/hydrostatics.js";
import { saturationPressureHpa } from "../../atmosphere/moist-air.js";
import type { OnDamage } from "../table/table.js";
import type { Level } from "./level.js";

// Finds the values of an ascent that no sonde measured. Levels are in the file's order.

type Quantity = Exclude<keyof Level, "line">;
type Whole = Level & Record<"pressureHpa" | "temperatureK", number>;

/** A balloon may sink for a while, but not by this much. */
export const TURN_HPA = 100;
/** Rows of a falling sonde lie closer than this; a second ascent starts with a jump. */
const DESCENT_STEP_HPA = 200;
const MOST_SATURATION = 1.5;
/** Vapour that weighs nothing in any profile, where hygrometers fail. */
const TRACE_HPA = 0.02;
/** Above this, air can be hotter or colder than any weather. */
const STRATOPAUSE_HPA = 3;

const RANGES: [Quantity, string, (value: number, level: Level) => boolean][] = [
  ["pressureHpa", "pressure", (hpa) => hpa > 0 && hpa <= 1100],
  ["altitudeM", "height", (m) => m >= -500 && m <= 150_000],
  [
    "temperatureK",
    "temperature",
    (k, { pressureHpa }) => ((pressureHpa ?? 0) > STRATOPAUSE_HPA ? k >= 160 && k <= 335 : k >= 100 && k <= 400),
  ],
  [
    "vaporPressureHpa",
    "humidity",
    (hpa, { temperatureK }) =>
      hpa >= 0 && hpa <= 100 && hpa <= MOST_SATURATION * saturationPressureHpa(temperatureK ?? 335) + TRACE_HPA,
  ],
];

const isWhole = (level: Level): level is Whole => level.pressureHpa !== null && level.temperatureK !== null;

const riseM = (from: Whole, to: Whole): number =>
  thicknessM(from.pressureHpa, to.pressureHpa, (from.temperatureK + to.temperatureK) / 2);

/** Whether two levels can be neighbours. The end of an ascent has one neighbour to judge it by, and gets more room. */
type Agreement = (a: Whole, b: Whole, isEnd: boolean) => boolean;

const balances: Agreement = (a, b, isEnd) => {
  // Some archives round pressures to whole hectopascals, which are deep up high.
  const roundingM = riseM({ ...a, pressureHpa: a.pressureHpa + 1 }, a);
  const errorM = Math.abs(Number(b.altitudeM) - Number(a.altitudeM) - riseM(a, b));
  return errorM < (isEnd ? 150 : 50) + roundingM + 0.1 * Math.abs(riseM(a, b));
};

/** Upward, air cools by the dry adiabat at most, and warms as the stratosphere does. The ground adds a step. */
const isSmooth: Agreement = (a, b, isEnd) => {
  const [changeK, upM] = [b.temperatureK - a.temperatureK, riseM(a, b)];
  return Math.abs(changeK) < (isEnd ? 25 : 8) + (changeK * upM < 0 ? 0.01 : 0.004) * Math.abs(upM);
};

/** The levels that agree with no neighbour, though those agree with each other. */
function strays(levels: Whole[], agree: Agreement): Whole[] {
  if (levels.length < 4) return [];
  return levels.filter((level, i) => {
    const [before, after] = [levels[i - 1], levels[i + 1]];
    if (!before) return !agree(level, after, true) && agree(after, levels[2], false);
    if (!after) return !agree(level, before, true) && agree(before, levels[i - 2], false);
    return !agree(before, level, false) && !agree(level, after, false) && agree(before, after, false);
  });
}

function pressureSpikes(levels: Whole[]): Whole[] {
  return levels.filter((level, i) => {
    const { pressureHpa, altitudeM } = level;
    const [before, after] = [levels[i - 1]?.pressureHpa, levels[i + 1]?.pressureHpa];
    const [least, greatest] = [Math.min(before, after), Math.max(before, after)];
    const offHpa = Math.max(least - pressureHpa, pressureHpa - greatest);
    // The join of two ascents is no spike: its neighbours lie far apart.
    if (!(offHpa > TURN_HPA && greatest - least < 4 * TURN_HPA)) return false;
    return altitudeM === null || !balances(levels[i - 1], level, false);
  });
}

function placeOf(level: Level, levels: Level[]): string {
  return level.line === undefined ? `Level ${levels.indexOf(level) + 1}` : `Line ${level.line}`;
}

/** Makes bad values missing, in place. Returns the ascent's fault if they are too many to be slips. */
export function screenValues(levels: Level[], onDamage: OnDamage): string | undefined {
  const lose = (bad: Level[], key: Quantity, kind: string) => {
    for (const level of bad) {
      onDamage("value", kind, placeOf(level, levels));
      level[key] = null;
    }
  };
  for (const [key, name, isPossible] of RANGES) {
    const given = levels.filter((level) => level[key] !== null);
    const bad = given.filter((level) => !isPossible(Number(level[key]), level));
    if (bad.length > given.length / 2) return `Its values of ${name} are outside the physical range. Check their unit.`;
    lose(bad, key, `The ${name} is outside its physical range.`);
  }
  const whole = () => levels.filter(isWhole);
  const withHeight = whole().filter(({ altitudeM }) => altitudeM !== null);
  lose(strays(withHeight, balances), "temperatureK", "The level's pressure and height contradict those around it.");
  lose(pressureSpikes(whole()), "temperatureK", "The level's pressure contradicts those around it.");
  lose(strays(whole(), isSmooth), "temperatureK", "The temperature contradicts those around it.");
  return undefined;
}

/** The levels of one pass through the air, or the fault: two ascents would be averaged into one that never flew. */
export function firstPass(levels: Level[], onDamage: OnDamage): Level[] | string {
  const whole = levels.filter(isWhole);
  const far = whole.find(({ pressureHpa }) => Math.abs(pressureHpa - whole[0].pressureHpa) > TURN_HPA);
  const onward = far ? Math.sign(far.pressureHpa - whole[0].pressureHpa) : 0;
  let furthest = whole[0];
  for (const [i, level] of whole.entries()) {
    const gainHpa = onward * (level.pressureHpa - furthest.pressureHpa);
    if (gainHpa >= 0) furthest = level;
    if (gainHpa >= -TURN_HPA) continue;
    const rest = whole.slice(i);
    const falls = rest.every(({ pressureHpa }, j) => {
      const stepHpa = pressureHpa - whole[i + j - 1].pressureHpa;
      return stepHpa < DESCENT_STEP_HPA && stepHpa > -10;
    });
    if (rest.length > 1 && !(onward < 0 && falls)) {
      const place = placeOf(level, levels).toLowerCase();
      return `The pressure turns back at ${place}. Sort the levels, or tell ascents apart by a time column.`;
    }
    const kept = levels.slice(0, levels.indexOf(furthest) + 1);
    for (const lost of levels.slice(kept.length)) {
      onDamage("line", "It follows the top of its ascent.", placeOf(lost, levels));
    }
    return kept;
  }
  return levels;
}
