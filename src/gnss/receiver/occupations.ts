// An occupation is one antenna that stays on one marker. A run solves one.
import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { formatGpsTime } from "../../earth/time-scales.js";
import { norm, subtract } from "../../earth/vector.js";
import { InputError, LimitError } from "../../errors.js";
import type { Setup } from "../../formats/rinex/setup.js";
import { type Findings, quote, quoteName } from "../findings.js";
import { MOST_DAYS, ObservationLog } from "./observation-log.js";

const SAME_PLACE_M = 500;
const SAME_OFFSET_M = 0.002;
/** Observations of another station or month are taken for strays if the rest are this many times as many. */
const OUTNUMBERS = 3;
/** Some writers put the end of the file's hour or day in the header, and not its last epoch. */
const NOMINAL_END_S = 300;
const MOST_OCCUPATIONS = 200;

/** The first four characters name a site in both the short and the long convention. */
export const siteOf = (markerName: string): string => markerName.slice(0, 4).toUpperCase();

function stationDifference(a: Setup, b: Setup): string | undefined {
  const [here, there] = [a.approximatePositionM, b.approximatePositionM];
  if (a.markerName && b.markerName && siteOf(a.markerName) !== siteOf(b.markerName)) {
    return `station ${quote(a.markerName)} and ${quote(b.markerName)}`;
  }
  return here && there && norm(subtract(here, there)) > SAME_PLACE_M ? "two places far apart" : undefined;
}

/** How two setups differ, as in "the files are of …". What a header lacks differs from nothing. */
export function setupDifference(a: Setup, b: Setup): string | undefined {
  const station = stationDifference(a, b);
  if (station) return station;
  const model = ({ antennaType }: Setup) => antennaType.replace(/ +NONE$/, "");
  if (model(a) && model(b) && model(a) !== model(b))
    return `antenna ${quote(a.antennaType)} and ${quote(b.antennaType)}`;
  const shiftM = norm(subtract(a.offsetEastNorthUpM, b.offsetEastNorthUpM));
  if (!a.lacksOffset && !b.lacksOffset && shiftM > SAME_OFFSET_M) return "two antenna heights";
  if ((a.zeroDirectionDeg ?? 0) !== (b.zeroDirectionDeg ?? 0)) return "two orientations of the antenna";
  const corrected = ({ correctedSystems = "" }: Setup) => [...correctedSystems].sort().join();
  return corrected(a) === corrected(b) ? undefined : "phases with and without the antenna's corrections";
}

const completed = (a: Setup, b: Setup): Setup => ({
  ...(a.lacksOffset ? b : a),
  markerName: a.markerName || b.markerName,
  antennaType: a.antennaType || b.antennaType,
  antennaSerial: a.antennaSerial || b.antennaSerial,
  approximatePositionM: a.approximatePositionM ?? b.approximatePositionM,
});

export interface Occupation {
  log: ObservationLog & { setup: Setup };
  /** Where its first epoch stands. */
  file: string;
  line: number;
  /** The latest end that a header gives. */
  promised?: { file: string; gpsS: number };
}

const isMonthsApart = (a: ObservationLog, b: ObservationLog): boolean =>
  Math.max(a.firstGpsS - b.lastGpsS, b.firstGpsS - a.lastGpsS) > MOST_DAYS * SECONDS_PER_DAY;

function difference({ log: a }: Occupation, { log: b }: Occupation): string | undefined {
  const isMoved = (a.endsInMove && b.lastGpsS > a.lastGpsS) || (b.endsInMove && a.lastGpsS > b.lastGpsS);
  const dates = isMonthsApart(a, b) ? `dates over ${MOST_DAYS} days apart` : undefined;
  return (
    setupDifference(a.setup, b.setup) ?? dates ?? (isMoved ? "two places, as an event moves the antenna" : undefined)
  );
}

/** Joins a file's observations to those that they continue. */
export function addOccupation(all: Occupation[], more: Occupation): void {
  const known = all.findLast((other) => !difference(other, more));
  if (known) {
    known.log.absorb(more.log);
    known.log.setup = completed(known.log.setup, more.log.setup);
    if ((more.promised?.gpsS ?? 0) > (known.promised?.gpsS ?? 0)) known.promised = more.promised;
  } else if (all.push(more) > MOST_OCCUPATIONS) {
    throw new LimitError(
      `The observations are of over ${MOST_OCCUPATIONS} stations or setups. Process each on its own.`,
    );
  }
}

/**
 * The occupation with the most epochs, of the station that is named if there are several. The others are told.
 * @throws InputError if nothing shows which of two stations is meant.
 */
export function chooseOccupation(all: Occupation[], stationId: string | undefined, findings: Findings): ObservationLog {
  const size = ({ log }: Occupation) => log.epochsGpsS.length;
  const isNamed = ({ log }: Occupation) => siteOf(log.setup.markerName) === siteOf(stationId ?? "\0");
  const [chosen, ...others] = all.toSorted((a, b) => Number(isNamed(b)) - Number(isNamed(a)) || size(b) - size(a));
  if (!chosen) return new ObservationLog();
  for (const other of others) {
    const [{ log, file, line }, how] = [other, difference(chosen, other) ?? "two setups"];
    const isElsewhere = stationDifference(chosen.log.setup, log.setup) !== undefined;
    const isStray = isElsewhere || isMonthsApart(chosen.log, log);
    if (isStray && size(chosen) < OUTNUMBERS * size(other) && isNamed(chosen) === isNamed(other)) {
      const names = `${quoteName(chosen.file)} and ${quoteName(file)}`;
      throw new (isElsewhere ? InputError : LimitError)(`${names} are of ${how}. Process each on its own.`);
    }
    const span = `${formatGpsTime(log.firstGpsS)} to ${formatGpsTime(log.lastGpsS)}`;
    findings.note(
      isStray ? "fileLeftOut" : "antennaMoved",
      `The observations are of ${how}, and a run takes one. Those of ${span}, from line ${line} of ${quoteName(file)}, were left out: process them on their own.`,
    );
  }
  const { promised, log } = chosen;
  if (promised && others.length === 0 && promised.gpsS - log.lastGpsS > NOMINAL_END_S) {
    const [stated, found] = [promised.gpsS, log.lastGpsS].map(formatGpsTime);
    findings.noteFile(
      "truncatedFile",
      promised.file,
      `Its header's last epoch is ${stated}, but the observations end at ${found}.`,
    );
  }
  if (chosen.log.setup.lacksOffset) {
    findings.note(
      "headerIncomplete",
      `${quoteName(chosen.file)} has no readable ANTENNA: DELTA H/E/N, so the marker was taken to be at the antenna.`,
    );
  }
  return chosen.log;
}
