// Changes that the air does not make.
import type { Compare } from "./expectation.js";
import { amount, durationS, type Fault, isFill, type Reading, type Sensor, shown, split } from "./sensors.js";

/** Gust fronts and the pressure jumps of thunderstorms stay below this many times an abrupt change. */
const IMPOSSIBLE = 3.5;
/** Two abrupt changes that are further apart may be two fronts. */
const LONGEST_EXCURSION_S = 3 * 3600;
/** By this much in squared standard deviations, the climate or the background tells which side of a step is right. */
const DECISIVE = 4;
const OUTNUMBERS = 3;

/** The change between two readings, as a multiple of an abrupt one. */
const abruptness = ({ abrupt }: Sensor, before: Reading, after: Reading): number =>
  (after.value - before.value) / (abrupt.atOnce + abrupt.perRootHour * Math.sqrt((after.unixS - before.unixS) / 3600));

/** Whether the change up to a reading is one of three or more alike, as in the wall of a cyclone's eye. */
function isOnSlope(readings: Reading[], i: number): boolean {
  const change = (k: number) => readings[k]?.value - readings[k - 1]?.value;
  const isAlike = (k: number) => change(k) / change(i) > 1 / 3;
  return [
    [-2, -1],
    [-1, 1],
    [1, 2],
  ].some((offsets) => offsets.every((offset) => isAlike(i + offset)));
}

const cutAt = (sensor: Sensor, readings: Reading[], limit: number): Reading[][] =>
  split(readings, (i) => Math.abs(abruptness(sensor, readings[i - 1], readings[i])) > limit && !isOnSlope(readings, i));

export const unbrokenStretches = (sensor: Sensor, readings: Reading[]) => cutAt(sensor, readings, IMPOSSIBLE);

const lastOf = (stretch: Reading[]): Reading => stretch[stretch.length - 1];
const isFrozen = (stretch: Reading[]): boolean => stretch.every(({ value }) => value === stretch[0].value);

/** Stretches of one value that begin and end abruptly, as when a logger writes a default for a silent sensor. */
export function frozenStretches(sensor: Sensor, readings: Reading[]): Fault[] {
  const stretches = cutAt(sensor, readings, 1);
  const isAlive = !stretches.every(isFrozen);
  return stretches.flatMap((stretch) => {
    const [{ value }] = stretch;
    if (stretches.length < 2 || !isFrozen(stretch)) return [];
    if (!isFill(sensor, value) && !(isAlive && stretch.length > 2)) return [];
    const cause = `the value jumps to ${shown(sensor, value)} and stays there, like a fill value`;
    return [{ kind: "frozen", cause, readings: stretch }];
  });
}

/** Positive if the first stretch is the sound one, negative if the second is, zero if nothing tells. */
function verdict(first: Reading[], second: Reading[], compare: Compare, firstCount = first.length): number {
  const [a, b] = [first, second].map((stretch) => {
    const { departure = 0, sigma = 1 } = compare(stretch) ?? {};
    return (departure / sigma) ** 2;
  });
  if (Math.abs(a - b) > DECISIVE) return b - a;
  if (firstCount >= OUTNUMBERS * second.length) return 1;
  return second.length >= OUTNUMBERS * firstCount ? -1 : 0;
}

/** Spikes, and longer stretches that step away from the record and back. */
export function excursions(sensor: Sensor, readings: Reading[], compare: Compare): Fault[] {
  const faults: Fault[] = [];
  const kept: Reading[][] = [];
  const step = (before: Reading[], after: Reading[]) => abruptness(sensor, lastOf(before), after[0]);
  function keep(stretch: Reading[]): void {
    const last = kept.at(-1);
    if (!last || Math.abs(step(last, stretch)) > 1) kept.push(stretch);
    else for (const reading of stretch) last.push(reading);
  }
  for (const after of cutAt(sensor, readings, 1)) {
    const [before, inner] = kept.slice(-2);
    const [away, back] = inner ? [step(before, inner), step(inner, after)] : [0, 0];
    const mayBeFronts = inner && durationS(inner) > LONGEST_EXCURSION_S && Math.abs(away) < IMPOSSIBLE;
    if (away * back >= 0 || Math.abs(away + back) > Math.abs(away - back) / 3 || mayBeFronts) {
      keep(after);
      continue;
    }
    const size = amount(sensor, Math.abs(inner[0].value - lastOf(before).value));
    const isInnerSound = verdict(before.slice(-100), inner, compare, before.length + after.length) < 0;
    const cause = `the value steps by ${size} and back, faster than weather does`;
    faults.push({ kind: "excursion", cause, readings: isInnerSound ? before.concat(after) : inner });
    kept.length -= isInnerSound ? 2 : 1;
    keep(isInnerSound ? inner : after);
  }
  return faults;
}

/** A step that does not return: a sensor was changed, or broke. If nothing tells which side is right, neither is kept. */
export function lastingSteps(sensor: Sensor, readings: Reading[], compare: Compare): Fault[] {
  const stretches = unbrokenStretches(sensor, readings);
  return stretches.slice(1).map((after, i) => {
    const before = stretches[i];
    const side = verdict(before, after, compare);
    const size = amount(sensor, Math.abs(after[0].value - lastOf(before).value));
    const cause = `the value steps by ${size}, which no weather does${side ? "" : ", and nothing tells which side is right"}`;
    return { kind: "step", cause, readings: side > 0 ? after : side < 0 ? before : before.concat(after) };
  });
}
