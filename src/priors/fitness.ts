import { groundDistanceM } from "../earth/ellipsoid.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { Occasion } from "./climatology.js";
import type { Prior } from "./prior.js";
import { lostAscentCount } from "./skipped.js";

// Whether a user's ascents can stand for the air of a station.

const FAR_LATITUDE_DEG = 8;
const FAR_ALTITUDE_M = 1000;
const FAR_KM = 1000;
const MOST_UNDATED_SHARE = 0.1;
/** Ascents seldom fail at random: those that are left may be the cold ones, or the dry. */
const MOST_LOST_SHARE = 0.2;

const degradedAbove = (code: string, value: number, threshold: number, detail: string): Flag[] =>
  value > threshold ? [{ code, effect: "degraded", detail, value, threshold }] : [];

/** For every result that uses the prior. */
export function sampleFlags({ members, summary }: Prior): Flag[] {
  const undatedCount = members.filter(({ date }) => !date).length;
  const lostCount = lostAscentCount(summary.skipped);
  const givenCount = lostCount + members.length;
  const unplaced: Flag = {
    code: "priorUnplaced",
    effect: "note",
    detail: "The prior's ascents have no position, so it is not known that they were made near this station.",
  };
  return [
    ...degradedAbove(
      "priorUndated",
      undatedCount / members.length,
      MOST_UNDATED_SHARE,
      `${undatedCount} of the prior's ${members.length} ascents have no date, so they may be of another season.`,
    ),
    ...degradedAbove(
      "priorLostAscents",
      lostCount / givenCount,
      MOST_LOST_SHARE,
      `${lostCount} of the ${givenCount} ascents or files given for the prior could not be used, so the rest may be one-sided.`,
    ),
    ...(summary.latitudeDeg === undefined ? [unplaced] : []),
  ];
}

export function elsewhereFlags({ summary, sites = [] }: Prior, occasion: Occasion): Flag[] {
  const { latitudeDeg, longitudeDeg, altitudeM } = occasion;
  const beyond = (value: number, threshold: number, unit: string) => {
    const detail = `The prior's ascents were made more than ${threshold} ${unit} from this station.`;
    return degradedAbove("priorFromElsewhere", value, threshold, detail);
  };
  const distancesKm =
    longitudeDeg === undefined ? [] : sites.map((site) => groundDistanceM(site, { latitudeDeg, longitudeDeg }) / 1000);
  const across = [
    ...beyond(Math.abs(latitudeDeg - (summary.latitudeDeg ?? latitudeDeg)), FAR_LATITUDE_DEG, "degrees of latitude"),
    ...(distancesKm.length ? beyond(Math.round(distancesKm.reduce((a, b) => Math.min(a, b))), FAR_KM, "km") : []),
  ];
  return [
    ...across.slice(0, 1),
    ...beyond(Math.abs(altitudeM - summary.altitudeM), FAR_ALTITUDE_M, "metres of altitude"),
  ];
}
