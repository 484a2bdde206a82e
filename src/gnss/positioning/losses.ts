// The hours, systems and satellites that a run had to leave out, each with its cause.
import { formatGpsTime } from "../../earth/time-scales.js";
import type { Findings } from "../findings.js";
import { WANTS, type Want } from "../products/ephemeris.js";
import type { SystemFacts } from "../systems.js";
import { FEWEST_IN_ARC } from "./arcs.js";
import type { Positioner } from "./positioning.js";
import type { Screening } from "./screening.js";
import { isBeforeMidnight, type Sightings, USUAL_LOSS_S } from "./sightings.js";

const WORDS: Record<Want, { lack: string; remedy: string }> = {
  noOrbit: { lack: "no precise orbit", remedy: "Add the SP3 files of every day and system." },
  noClock: { lack: "an orbit but no clock", remedy: "Add the clock files of every day and system." },
  noMessage: { lack: "no navigation message", remedy: "Add the navigation files of every day and system." },
  tooCoarse: {
    lack: "only broadcast orbits, which are too coarse to add to those of the other systems",
    remedy: "Multi-GNSS precise products would add its passes.",
  },
  unhealthy: { lack: "a health warning in the navigation message", remedy: "Final products may have them." },
};
const BROKEN = `its phase is flagged or found to slip so often that it never runs for ${FEWEST_IN_ARC} epochs`;

/** The commonest cause, of counts in the order of `WANTS`. */
const commonest = (counts: number[]): Want => WANTS[counts.indexOf(Math.max(...counts))];
const total = (counts: number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** The observations without a row, by cause: of each track at the epochs that others serve, and at each bare epoch. */
function countWants({ tracks, wants, rowCounts }: Sightings) {
  const byEpoch = new Map<number, number[]>();
  const byTrack = tracks.map(({ epochs }, track) => {
    const own = WANTS.map(() => 0);
    for (let i = 0; i < epochs.length; i++) {
      if (!wants[track][i]) continue;
      if (rowCounts[epochs[i]] === 0 && !byEpoch.has(epochs[i]))
        byEpoch.set(
          epochs[i],
          WANTS.map(() => 0),
        );
      (byEpoch.get(epochs[i]) ?? own)[wants[track][i] - 1]++;
    }
    return own;
  });
  return { byEpoch, byTrack };
}

function noteHours({ timeline }: Sightings, byEpoch: Map<number, number[]>, findings: Findings): void {
  const { gpsS, stepS } = timeline;
  for (const want of WANTS) {
    const lost = [...byEpoch].flatMap(([epoch, counts]) => (commonest(counts) === want ? [epoch] : []));
    if (lost.every((epoch) => isBeforeMidnight(gpsS[epoch]))) continue;
    const first = formatGpsTime(gpsS[lost.reduce((a, b) => Math.min(a, b))]);
    const minutes = Math.ceil((lost.length * stepS) / 60);
    const { lack, remedy } = WORDS[want];
    findings.note(
      "productsIncomplete",
      `For ${minutes} minutes of observations, first at ${first}, the satellites have ${lack}. ${remedy}`,
    );
  }
}

/** By track: whether it has any row, and whether it was high for long enough but never made an arc. */
function trackStates({ unknowns: { model, arcs } }: Positioner) {
  const { sightings } = model;
  const states = sightings.tracks.map(() => ({ rowCount: 0, highCount: 0, slipCount: 0 }));
  for (let row = 0; row < sightings.count; row++) {
    const state = states[sightings.track[row]];
    state.rowCount++;
    if (!model.isHigh(row)) continue;
    state.highCount++;
    if (arcs.ofRow[row] < 0) state.slipCount++;
  }
  return states.map(({ rowCount, highCount, slipCount }) => ({
    hasRows: rowCount > 0,
    isBroken: highCount > 4 * FEWEST_IN_ARC && slipCount === highCount,
    isUsed: slipCount < highCount,
  }));
}

export function noteLosses(positioner: Positioner, { strays, adrift }: Screening, findings: Findings): void {
  const { sightings } = positioner.unknowns.model;
  const { tracks, timeline } = sightings;
  const { byEpoch, byTrack } = countWants(sightings);
  noteHours(sightings, byEpoch, findings);

  const states = trackStates(positioner);
  const lostSystems = new Set<SystemFacts>();
  for (const system of new Set(tracks.map((track) => track.system))) {
    const own = [...tracks.keys()].filter((track) => tracks[track].system === system);
    if (own.every((track) => !states[track].hasRows)) {
      const { lack, remedy } = WORDS[commonest(WANTS.map((_, i) => total(own.map((track) => byTrack[track][i]))))];
      findings.note("systemLeftOut", `${system.title} was observed, but its satellites have ${lack}. ${remedy}`);
    } else if (own.some((track) => states[track].isBroken) && !own.some((track) => states[track].isUsed)) {
      findings.note("systemLeftOut", `${system.title} was left out: ${BROKEN}.`);
    } else continue;
    lostSystems.add(system);
  }

  const named = (isLost: (track: number) => boolean) =>
    tracks.filter(({ system }, track) => !lostSystems.has(system) && isLost(track)).map(({ satellite }) => satellite);
  const isWanting = (track: number) => !states[track].hasRows || total(byTrack[track]) * timeline.stepS > USUAL_LOSS_S;
  const causes: [string[], string][] = [
    [strays, "the code is kilometres from the orbit"],
    [adrift, "the phase runs away from the orbit and clock, as after a manoeuvre"],
    [positioner.misfits, "the phase fits the orbit and clock far worse than the others' do"],
    [named((track) => states[track].isBroken), BROKEN],
    ...WANTS.map((want): [string[], string] => [
      named((track) => isWanting(track) && total(byTrack[track]) > 0 && commonest(byTrack[track]) === want),
      WORDS[want].lack,
    ]),
  ];
  const told = causes.filter(([names]) => names.length > 0).map(([names, cause]) => `${names.join(", ")}: ${cause}.`);
  if (told.length > 0) findings.note("satelliteLeftOut", `Left out, wholly or for a time. ${told.join(" ")}`);
}
