import type { Findings } from "../findings.js";
import { SYSTEMS } from "../systems.js";
import type { Track } from "./tracks.js";

/** Why a satellite that was observed has no track. Each completes "The observations have". */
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
  const groups = new Map<string, string[]>();
  for (const [satellite, lack] of lacks)
    groups.set(satellite[0] + lack, [...(groups.get(satellite[0] + lack) ?? []), satellite]);
  for (const [key, names] of groups) {
    const [letter, lack] = [key[0], LACKS[key.slice(1) as Lack]];
    const isAll = [...lacks.keys()].filter((satellite) => satellite[0] === letter).length < 2 * names.length;
    if (isAll && !tracks.some(({ satellite }) => satellite[0] === letter)) {
      findings.note("systemLeftOut", `${SYSTEMS[letter]?.title} has ${lack}`);
    } else findings.note("satelliteLeftOut", `${names.join(", ")} ${names.length > 1 ? "have" : "has"} ${lack}`);
  }
}
