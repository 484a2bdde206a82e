import { RAD_PER_DEG } from "../earth/constants.js";
import { median } from "../inversion/statistics.js";
import { degrees, type EditLog } from "./edits.js";
import { hasConstant, lowestTimeS, type Sample, type Track } from "./track.js";

/** The elevation must come back by this much before a track counts as having turned. */
const TURN_RAD = 0.05 * RAD_PER_DEG;
const AZIMUTH_GAP_RAD = 20 * RAD_PER_DEG;
/** A gap is a step in time longer than both of these. */
const GAP_S = 60;
const GAP_STEPS = 5;

function legsInTime(samples: Sample[]): Sample[][] {
  const legs: Sample[][] = [];
  let [start, extreme, direction] = [0, 0, 0];
  for (const [i, { elevationRad }] of samples.entries()) {
    const change = elevationRad - samples[extreme].elevationRad;
    if (direction === 0) {
      if (Math.abs(change) > TURN_RAD) [direction, extreme] = [Math.sign(change), i];
    } else if (change * direction >= 0) {
      extreme = i;
    } else if (Math.abs(change) > TURN_RAD) {
      // The turn lies on the side of the extreme sample where the longer wait is.
      const wait = (j: number) => samples[j + 1].timeS - samples[j].timeS;
      const end = wait(extreme - 1) > wait(extreme) ? extreme : extreme + 1;
      if (end > start) legs.push(samples.slice(start, end));
      [start, extreme, direction] = [end, i, -direction];
    }
  }
  return [...legs, samples.slice(start)];
}

/** With no times, two legs show as two groups of azimuths that cover the same elevations. */
function legsInAzimuth(samples: Sample[]): Sample[][] {
  const turn = 2 * Math.PI;
  const bearing = ({ azimuthRad }: Sample) => (azimuthRad + turn) % turn;
  const bearings = Float64Array.from(samples, bearing).sort();
  const gaps = Array.from(bearings, (from, i) => ({ from, width: (bearings[i + 1] ?? bearings[0] + turn) - from }));
  const [first, second] = gaps.filter(({ width }) => width > AZIMUTH_GAP_RAD).sort((a, b) => b.width - a.width);
  if (!second) return [samples];
  const between = (sample: Sample) => bearing(sample) > first.from !== bearing(sample) > second.from;
  const legs = [samples.filter(between), samples.filter((sample) => !between(sample))];
  const overlap = legs.every((leg, i) => leg[0].elevationRad < legs[1 - i][legs[1 - i].length - 1].elevationRad);
  return overlap ? legs : [samples];
}

function splitAtGaps(track: Track, log: EditLog): void {
  const { samples } = track;
  const steps = samples.slice(1).map(({ timeS }, i) => timeS - samples[i].timeS);
  let arc = 0;
  for (const [i, step] of steps.entries()) {
    if (step > GAP_S && step > GAP_STEPS * median(steps.slice(Math.max(i - 3, 0), i + 4))) {
      arc++;
      log.split(
        track,
        samples[i],
        samples[i + 1],
        "gap",
        `A gap of ${Math.round(step)} s at ${degrees(samples[i])}; the rest has a constant of its own.`,
      );
    }
    samples[i + 1].arc = arc;
  }
}

/** Puts a track in order and cuts it into rising and setting legs, which cross different air. */
export function splitLegs(track: Track, log: EditLog): Track[] {
  const { samples } = track;
  // Times that hardly differ are labels, not an order.
  const timed =
    samples.every(({ timeS }) => !Number.isNaN(timeS)) &&
    new Set(samples.map(({ timeS }) => timeS)).size > 0.9 * samples.length;
  samples.sort((a, b) => (timed ? a.timeS - b.timeS : 0) || a.elevationRad - b.elevationRad || a.value - b.value);
  const pointed = samples.every(({ azimuthRad }) => !Number.isNaN(azimuthRad));
  const legs = timed ? legsInTime(samples) : pointed ? legsInAzimuth(samples) : [samples];
  return legs.map((leg, i) => {
    const before = legs[i - 1]?.at(-1);
    if (before)
      log.split(
        track,
        before,
        leg[0],
        "risesAndSets",
        `The track turns at ${degrees(before)}; each leg is a pass of its own.`,
      );
    const part = { ...track, samples: leg, lowestS: lowestTimeS(leg) };
    if (timed && hasConstant(track)) splitAtGaps(part, log);
    return part;
  });
}
