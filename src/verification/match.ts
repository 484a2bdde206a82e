import { locate } from "../atmosphere/interpolation.js";
import { groundDistanceM } from "../earth/ellipsoid.js";
import { parseTimeS } from "../earth/iso-time.js";
import type { Sounding } from "../priors/sounding.js";
import type { VerificationOptions } from "../schemas/verification.js";
import type { Checked } from "./profiles.js";

/** The air between the antenna and a higher launch site is not measured. Up to this depth, its water is assumed. */
const MOST_ABOVE_ANTENNA_M = 300;

export interface Pair {
  profile: Checked;
  sounding: Sounding;
  offsetS: number;
  distanceKm?: number;
}

/** Why a sonde has no pair at a station. `detail` has the figures. */
export interface Miss {
  reason: string;
  detail?: string;
  /** Of two misses, the one that came further tells more. */
  stage: number;
}

/** One station's profiles in order of time. Of two for one time, the later given is the revision. */
export class Timeline {
  private readonly timesS: number[];
  private readonly profiles: Checked[];

  constructor(given: Checked[]) {
    const byTime = [...new Map(given.map((profile) => [parseTimeS(profile.time), profile]))].sort(([a], [b]) => a - b);
    this.timesS = byTime.map(([timeS]) => timeS);
    this.profiles = byTime.map(([, profile]) => profile);
  }

  /** The nearest profile, or the earlier of two: a sonde is launched before its nominal hour. */
  pairWith(sounding: Sounding, { withinS, withinKm }: Required<VerificationOptions>): Pair | Miss {
    const { time, latitudeDeg, longitudeDeg } = sounding.ascent;
    if (!time) return { stage: 0, reason: "It has no date." };
    const timeS = parseTimeS(time);
    const { index, fraction } = locate(this.timesS, timeS);
    const nearest = Math.min(fraction > 0.5 ? index + 1 : index, this.profiles.length - 1);
    const [profile, offsetS] = [this.profiles[nearest], timeS - this.timesS[nearest]];
    if (Math.abs(offsetS) > withinS) {
      const reason = `No profile lies within ${withinS} s of it.`;
      return { stage: 1 + 1 / (1 + Math.abs(offsetS)), reason, detail: `The nearest is of ${profile.time}.` };
    }
    const { station } = profile;
    // A latitude alone still tells that a site is far.
    const site = latitudeDeg !== undefined && { latitudeDeg, longitudeDeg: longitudeDeg ?? station.longitudeDeg };
    const distanceKm = site ? groundDistanceM(site, station) / 1000 : 0;
    if (distanceKm > withinKm) {
      const reason = `It was launched more than ${withinKm} km from the station.`;
      return { stage: 3, reason, detail: `The distance is ${Math.ceil(distanceKm)} km.` };
    }
    if (sounding.altitudeM > station.altitudeM + MOST_ABOVE_ANTENNA_M) {
      return { stage: 4, reason: `It was launched more than ${MOST_ABOVE_ANTENNA_M} m above the antenna.` };
    }
    if (profile.quality.grade === "rejected") return { stage: 5, reason: "Its profile is rejected." };
    return { profile, sounding, offsetS, ...(site && longitudeDeg !== undefined && { distanceKm }) };
  }
}

export function timelinesOf(profiles: Checked[]): Timeline[] {
  const stations = new Map<string, Checked[]>();
  for (const profile of profiles) {
    const { id, latitudeDeg, longitudeDeg } = profile.station;
    const key = id ?? `${latitudeDeg.toFixed(3)} ${longitudeDeg.toFixed(3)}`;
    if (!stations.get(key)?.push(profile)) stations.set(key, [profile]);
  }
  return Array.from(stations.values(), (own) => new Timeline(own));
}
