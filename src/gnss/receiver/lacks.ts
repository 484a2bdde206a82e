import type { Findings } from "../findings.js";
import { SYSTEMS } from "../systems.js";
import type { Track } from "./tracks.js";

/** Why a satellite that was observed has no track. Each completes "The observations have", and adds a remedy. */
export const LACKS = {
  secondFrequency:
    "carrier phase on one frequency only, or none, and two are needed to remove the ionosphere. " +
    "Record or export two, such as GPS L1 and L2.",
  code: "no pseudoranges, which give the time of transmission. Export the code observations too.",
  channel: "no known GLONASS channels. Add the day's GLONASS navigation file.",
  lock:
    "a loss-of-lock flag at nearly every epoch, so the phase never runs on. " +
    "Check the program that wrote the file.",
  carrier:
    "phases that are not cycles of the carriers that their types name. Check the header's list of observation types.",
};
export type Lack = keyof typeof LACKS;

/** Tells of the satellites that have no track: as a system, if none of it has one. */
export function noteLacks(lacks: Map<string, Lack>, tracks: readonly Track[], findings: Findings): void {
  const tracked = new Set(tracks.map(({ satellite }) => satellite[0]));
  for (const [lack, text] of Object.entries(LACKS)) {
    const names = [...lacks].flatMap(([satellite, own]) => (own === lack ? satellite : []));
    const countOf = (satellites: string[], letter: string) => satellites.filter((name) => name[0] === letter).length;
    const letters = [...new Set(names.map((name) => name[0]))].filter(
      (letter) => !tracked.has(letter) && 2 * countOf(names, letter) > countOf([...lacks.keys()], letter),
    );
    for (const letter of letters) findings.note("systemLeftOut", `${SYSTEMS[letter]?.title} has ${text}`);
    const others = names.filter((name) => !letters.includes(name[0]));
    // Where the rest of a system is sound, the fault is the satellite's, and the user has no remedy.
    const detail = `${others.join(", ")} ${others.length > 1 ? "have" : "has"} ${text.split(". ")[0]}.`;
    if (others.length > 0) findings.note("satelliteLeftOut", detail);
  }
}
