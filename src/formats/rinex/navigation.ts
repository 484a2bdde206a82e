// RINEX 2.11 tables A4 and A11; the navigation tables of RINEX 3.05 and 4.00.
import { gpsTimeFrom, SECONDS_PER_WEEK } from "../../earth/time-scales.js";
import { norm } from "../../earth/vector.js";
import { LimitError } from "../../errors.js";
import type { Damage } from "../columns/damage.js";
import { EVERYTHING, type Extent, emptyExtent, extend, isWithin } from "../columns/extent.js";
import { headerLines, parseDateS, satelliteAt } from "../columns/fields.js";
import type { LineReader } from "../columns/line-reader.js";
import { startsAnotherFile } from "../columns/recognise.js";

const [FIELD_COLUMNS, MOST_FIELDS] = [19, 32];
const [ANNOUNCEMENT, LETTER_A] = [62, 65];
/** No message serves further than this from its epoch. */
export const MESSAGE_REACH_S = 4 * 3600;
/** In one file: a month of all systems. */
const MOST_MESSAGES = 500_000;
const TIME_SCALES: Record<string, string | undefined> = { G: "GPS", E: "GAL", C: "BDT", R: "GLO" };
/** RINEX 4 also has the modernised messages, whose elements are others. Satellites send these beside them. */
const LEGACY_MESSAGE = /^> EPH ... (LNAV|INAV|FNAV|D1|D2|FDMA)/;

interface AnyMessage {
  satellite: string;
  /** The epoch of the clock. */
  gpsS: number;
  /** When it was first received, where the file says so. */
  sentGpsS?: number;
  isHealthy: boolean;
  /** The clock's offset, and its coefficients of time and of time squared. */
  clockS: number[];
}

/** Of GPS, Galileo and BeiDou. Pairs of corrections are the amplitudes of the cosine and the sine. */
export interface KeplerMessage extends AnyMessage {
  /** The epoch of the orbit, and the same as seconds of the system's own week. */
  orbitGpsS: number;
  orbitWeekS: number;
  semiMajorAxisM: number;
  eccentricity: number;
  meanAnomalyRad: number;
  extraMotionRadPerS: number;
  perigeeRad: number;
  nodeRad: number;
  nodeRadPerS: number;
  inclinationRad: number;
  inclinationRadPerS: number;
  latitudeCorrectionsRad: number[];
  radiusCorrectionsM: number[];
  inclinationCorrectionsRad: number[];
}

/** Of GLONASS: Earth-fixed, with the pull of the Sun and the Moon. */
export interface StateMessage extends AnyMessage {
  positionM: number[];
  velocityMPerS: number[];
  pullMPerS2: number[];
}

export type Message = KeplerMessage | StateMessage;

/** Plain JSON. */
export interface NavigationFile {
  extent: Extent;
  messages: Message[];
  /** Of the GLONASS satellites. */
  channels: [satellite: string, channel: number][];
}

/** Four fields a line; the first of all is the date. */
interface RawRecord {
  satellite: string;
  calendarS: number;
  gpsS: number;
  fields: number[];
}

/** Files disagree on the numbering of weeks, so a second of the week is taken in the week nearest to the epoch. */
function fromWeekS({ calendarS, gpsS }: RawRecord, weekS: number): number {
  const laterS = weekS - calendarS;
  return gpsS + laterS - SECONDS_PER_WEEK * Math.round(laterS / SECONDS_PER_WEEK);
}

function keplerMessage(record: RawRecord): KeplerMessage | undefined {
  const { satellite, gpsS, fields: f } = record;
  const isOrbit = f[11] > 4000 && f[11] < 7000 && f[9] >= 0 && f[9] < 0.3;
  if (!isOrbit || f.length < MOST_FIELDS || ![...f.slice(1, 21), f[25]].every(Number.isFinite)) return undefined;
  const sentGpsS = fromWeekS(record, f[28]);
  return {
    satellite,
    gpsS,
    ...(f[28] !== 0 && Math.abs(sentGpsS - gpsS) <= MESSAGE_REACH_S && { sentGpsS }),
    // Galileo marks a signal that it cannot vouch for by an accuracy of −1.
    isHealthy: f[25] === 0 && f[24] !== -1,
    clockS: f.slice(1, 4),
    orbitGpsS: fromWeekS(record, f[12]),
    orbitWeekS: f[12],
    semiMajorAxisM: f[11] ** 2,
    eccentricity: f[9],
    meanAnomalyRad: f[7],
    extraMotionRadPerS: f[6],
    perigeeRad: f[18],
    nodeRad: f[14],
    nodeRadPerS: f[19],
    inclinationRad: f[16],
    inclinationRadPerS: f[20],
    latitudeCorrectionsRad: [f[8], f[10]],
    radiusCorrectionsM: [f[17], f[5]],
    inclinationCorrectionsRad: [f[13], f[15]],
  };
}

function stateMessage({ satellite, gpsS, fields }: RawRecord): StateMessage | undefined {
  const [positionM, velocityMPerS, pullMPerS2] = [4, 5, 6].map((at) => [0, 4, 8].map((i) => 1000 * fields[at + i]));
  const clockS = [fields[1], fields[2], 0];
  const isWhole = [...velocityMPerS, ...pullMPerS2, ...clockS, fields[7]].every(Number.isFinite);
  if (!isWhole || !(norm(positionM) > 2e7 && norm(positionM) < 3e7)) return undefined;
  return { satellite, gpsS, isHealthy: fields[7] === 0, clockS, positionM, velocityMPerS, pullMPerS2 };
}

/** The messages of GPS, Galileo, GLONASS and BeiDou in a RINEX navigation file of version 2, 3 or 4. */
export function readNavigation(lines: LineReader, damage: Damage, wanted = EVERYTHING): NavigationFile {
  let first = "";
  for (const line of headerLines(lines)) first ||= line;
  const isVersion2 = Number.parseFloat(first) < 3;
  const letterOfVersion2 = { N: "G", G: "R", E: "E", L: "E" }[first[20]] ?? "S";
  const indent = isVersion2 ? 3 : 4;
  const [extent, channels] = [emptyExtent(), new Map<string, number>()];
  const messages: Message[] = [];
  let record: RawRecord | undefined;
  let isLegacy = true;

  const start = (): RawRecord | undefined => {
    const satellite = isVersion2 ? letterOfVersion2 + lines.text(0, 2).replace(" ", "0") : satelliteAt(lines, 0);
    const toGpsS = gpsTimeFrom(TIME_SCALES[satellite?.[0] ?? "G"] ?? "");
    if (!toGpsS || !isLegacy) return undefined;
    const calendarS = parseDateS(lines.text(indent - 1, indent + FIELD_COLUMNS));
    if (!satellite || !/\d\d$/.test(satellite) || Number.isNaN(calendarS)) return void damage.note(lines);
    const gpsS = toGpsS(calendarS);
    extend(extent, satellite, gpsS);
    // Any GLONASS record gives its channel.
    const isWanted = isWithin(wanted, gpsS, MESSAGE_REACH_S) || (satellite[0] === "R" && !channels.has(satellite));
    return isWanted ? { satellite, calendarS, gpsS, fields: [] } : undefined;
  };
  const finish = (isLast: boolean): void => {
    if (!record) return;
    const isGlonass = record.satellite[0] === "R";
    const channel = record.fields[11];
    if (isGlonass && Number.isInteger(channel) && channel >= -7 && channel <= 24)
      channels.set(record.satellite, channel);
    // A line too many belongs to a record that has lost its first, and this one may have lost its last.
    const isTooLong = record.fields.length > (isGlonass ? 20 : MOST_FIELDS);
    const message = isGlonass ? stateMessage(record) : keplerMessage(record);
    if (message && !isTooLong) messages.push(message);
    else if (isLast) damage.cut = true;
    else damage.note(lines);
    record = undefined;
    if (messages.length > MOST_MESSAGES)
      throw new LimitError(`The file holds more than the limit of ${MOST_MESSAGES} navigation messages. Split it.`);
  };

  while (lines.next()) {
    if (lines.isBlank()) continue;
    // Every header has a letter here or in its first column; a line of numbers has neither.
    if ((lines.byte(60) >= LETTER_A || !lines.isBlank(0, 2)) && startsAnotherFile(lines)) break;
    if (!lines.isBlank(0, 2)) {
      finish(false);
      if (lines.byte(0) === ANNOUNCEMENT) isLegacy = LEGACY_MESSAGE.test(lines.text());
      else record = start();
    }
    if (!record || record.fields.length > MOST_FIELDS) continue;
    for (let at = indent; at < 80 - indent; at += FIELD_COLUMNS)
      record.fields.push(lines.fullField(at, at + FIELD_COLUMNS));
  }
  finish(true);
  return { extent, messages, channels: [...channels] };
}
