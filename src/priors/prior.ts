import { createHash } from "node:crypto";
import { LEVELS_M, MOIST_COUNT, PRESSURE_AT } from "../atmosphere/levels.js";
import { dayOfYear, utcDate } from "../earth/iso-time.js";
import { InputError, LimitError } from "../errors.js";
import { mean, rounded, significant } from "../inversion/statistics.js";
import { Ascent, MOST_ASCENTS, type SkippedAscents } from "../schemas/ascent.js";
import { check } from "../schemas/check.js";
import { PriorName } from "../schemas/fields.js";
import type { PriorSummary } from "../schemas/prior.js";
import { pressureRatio, raiseState } from "./altitude.js";
import { builtInClimatology } from "./built-in.js";
import { airFromRelative, standardGrid } from "./moments.js";
import { skippedWords } from "./skipped.js";
import { type Sounding, sampleSounding, toSoundings } from "./sounding.js";

export const FEWEST_ASCENTS = 5;
const FORMAT_VERSION = 1;
/** Spring in one hemisphere and autumn in the other: the season of an ascent with no date. */
export const UNDATED_TIME = "2000-04-15T00:00:00Z";

export interface PriorMember {
  /** The date, as 2020-06-25. */
  date?: string;
  /** Heights above the ground up to which temperature and humidity were measured. */
  temperatureTopM: number;
  humidityTopM: number;
  /** Temperature in K at `heightM`, specific humidity in g/kg at its first `moistCount`, surface pressure in hPa. */
  state: number[];
}

/** A user's ascents on common levels. It is plain JSON, to be stored as it is and read back with `openPrior`. */
export interface Prior {
  formatVersion: number;
  summary: PriorSummary;
  /** Where the ascents were launched, to the degree. Absent if they do not say, and from the priors of release 0.1.0. */
  sites?: { latitudeDeg: number; longitudeDeg: number }[];
  heightM: number[];
  moistCount: number;
  members: PriorMember[];
}

/** The climate's relative state over a sounding's ground: what it relaxes toward above its top. */
export function climateAloft({ ascent, latitudeDeg, altitudeM }: Sounding): Float64Array {
  const seaLevel = { latitudeDeg, altitudeM: 0, dayOfYear: dayOfYear(ascent.time ?? UNDATED_TIME) };
  return raiseState(builtInClimatology().mean(seaLevel), altitudeM);
}

function toMember(sounding: Sounding, groundAltitudeM: number): PriorMember {
  const { ascent, temperature, humidity, altitudeM } = sounding;
  const { state } = airFromRelative(
    standardGrid(sounding),
    sampleSounding(sounding, LEVELS_M, MOIST_COUNT, climateAloft(sounding)),
  );
  state[PRESSURE_AT] *= pressureRatio(groundAltitudeM - altitudeM, state[0]);
  return {
    ...(ascent.time && { date: utcDate(ascent.time) }),
    temperatureTopM: Math.round(temperature.heightM[temperature.heightM.length - 1]),
    humidityTopM: Math.round(humidity.heightM[humidity.heightM.length - 1]),
    state: Array.from(state, (x) => significant(x, x < 100 ? 4 : 5)),
  };
}

/** Checks ascents and keeps the usable ones, or says why there are too few. */
export function usableSoundings(
  ascents: Ascent[],
  fewest: number,
  skipped: SkippedAscents,
  latitudeDeg?: number,
): Sounding[] {
  if (ascents.length > MOST_ASCENTS)
    throw new LimitError(`Got ${ascents.length} ascents; the limit is ${MOST_ASCENTS}.`);
  for (const [i, ascent] of ascents.entries()) check(Ascent, ascent, `/${i}`);
  const soundings = toSoundings(ascents, skipped, latitudeDeg);
  if (soundings.length >= fewest) return soundings;
  const reasons = skipped
    .map((entry) => ` Skipped ${skippedWords(entry)}`)
    .slice(0, 5)
    .join("");
  throw new InputError(
    `Got ${soundings.length} usable ascents; at least ${fewest} ${fewest === 1 ? "is" : "are"} needed.${reasons}`,
  );
}

/** A prior from radiosonde ascents. `alreadySkipped` is what the reader of their files left out. */
export function buildPrior(name: string, ascents: Ascent[], alreadySkipped: SkippedAscents = []): Prior {
  check(PriorName, name, "/name");
  const skipped = structuredClone(alreadySkipped);
  return assemblePrior(name, usableSoundings(ascents, FEWEST_ASCENTS, skipped), skipped);
}

/** One member for each sounding, in their order. */
export function assemblePrior(name: string, soundings: Sounding[], skipped: SkippedAscents): Prior {
  const altitudeM = Math.round(mean(soundings.map((sounding) => sounding.altitudeM)));
  const members = soundings.map((sounding) => toMember(sounding, altitudeM));
  const latitudesDeg = soundings.flatMap(({ ascent }) => ascent.latitudeDeg ?? []);
  const site = { ...(latitudesDeg.length > 0 && { latitudeDeg: rounded(mean(latitudesDeg), 3) }), altitudeM };
  const ascentsByMonth = new Array<number>(12).fill(0);
  for (const { date } of members) if (date) ascentsByMonth[new Date(date).getUTCMonth()]++;
  const sites = new Map(
    soundings.flatMap(({ ascent: { latitudeDeg, longitudeDeg } }) => {
      if (latitudeDeg === undefined || longitudeDeg === undefined) return [];
      const place = { latitudeDeg: Math.round(latitudeDeg) || 0, longitudeDeg: Math.round(longitudeDeg) || 0 };
      return [[JSON.stringify(place), place]];
    }),
  );
  const digest = createHash("sha256")
    .update(JSON.stringify([site, members]))
    .digest("hex")
    .slice(0, 32);
  return {
    formatVersion: FORMAT_VERSION,
    summary: { name, digest, ascentCount: members.length, ascentsByMonth, skipped, ...site },
    ...(sites.size > 0 && { sites: [...sites.values()] }),
    heightM: [...LEVELS_M],
    moistCount: MOIST_COUNT,
    members,
  };
}

/** A stored prior, after a check that this release can read it. */
export function openPrior(value: unknown): Prior {
  const prior = value as Partial<Prior> | null;
  if (prior?.formatVersion !== FORMAT_VERSION) {
    throw new InputError(
      `The prior has format version ${prior?.formatVersion}; this release reads version ${FORMAT_VERSION}.`,
    );
  }
  const size = (prior.heightM?.length ?? 0) + (prior.moistCount ?? 0) + 1;
  const whole = ({ state }: PriorMember) => state?.length === size && state.every(Number.isFinite);
  if (!prior.summary?.digest || !prior.members?.length || !prior.members.every(whole)) {
    throw new InputError("The prior is damaged: build it again from its ascents.");
  }
  return prior as Prior;
}
