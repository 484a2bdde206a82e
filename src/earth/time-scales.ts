import { HOUR_S, SECONDS_PER_DAY } from "./constants.js";

// A name ending in `gpsS` or `GpsS` is GPS time in seconds since 1980-01-06, which has no leap seconds.
export const GPS_ORIGIN_UNIX_S = 315_964_800;
export const SECONDS_PER_WEEK = 7 * SECONDS_PER_DAY;

/** The months at whose start UTC fell one more second behind GPS time (IERS Bulletin C). */
const LEAP_MONTHS =
  "1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 " +
  "1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01";
const LEAPS_UNIX_S = LEAP_MONTHS.split(" ").map((month) => Date.parse(`${month}-01T00:00:00Z`) / 1000);

/** Seconds from 1980-01-06 to a calendar date on the same time scale; NaN if there is no such date. */
export function calendarS(year: number, month: number, day: number, hour: number, minute: number, second: number) {
  const midnight = new Date(Date.UTC(year, month - 1, day));
  const isDate = year >= 1970 && year < 2200 && midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day;
  const isTime = hour >= 0 && hour <= 24 && minute >= 0 && minute <= 60 && second >= 0 && second < 61;
  if (!isDate || !isTime) return Number.NaN;
  return midnight.getTime() / 1000 - GPS_ORIGIN_UNIX_S + hour * 3600 + minute * 60 + second;
}

export const unixToGpsS = (unixS: number): number =>
  unixS - GPS_ORIGIN_UNIX_S + LEAPS_UNIX_S.findLastIndex((leapS) => unixS >= leapS) + 1;

export function gpsToUnixS(gpsS: number): number {
  const countedS = gpsS + GPS_ORIGIN_UNIX_S;
  return countedS - LEAPS_UNIX_S.findLastIndex((leapS, i) => countedS >= leapS + i + 1) - 1;
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, i) => String(i).padStart(2, "0"));
let lastHour = { count: Number.NaN, text: "" };

/** ISO 8601 in UTC, to the second. `Date` is slow to write, and times mostly come in runs, so it is asked once an hour. */
export function formatUnix(unixS: number): string {
  const wholeS = Math.round(unixS);
  const count = Math.floor(wholeS / HOUR_S);
  if (count !== lastHour.count) lastHour = { count, text: new Date(count * HOUR_S * 1000).toISOString().slice(0, -10) };
  const laterS = wholeS - count * HOUR_S;
  return `${lastHour.text}${TWO_DIGITS[Math.floor(laterS / 60)]}:${TWO_DIGITS[laterS % 60]}Z`;
}

export const formatUtc = (gpsS: number): string => formatUnix(gpsToUnixS(gpsS));

/** The date and minute as GNSS files show them, in GPS time. */
export const formatGpsTime = (gpsS: number): string =>
  formatUnix(gpsS + GPS_ORIGIN_UNIX_S)
    .slice(0, 16)
    .replace("T", " ");

const AHEAD_OF_GPS_S = new Map(Object.entries({ GPS: 0, GAL: 0, QZS: 0, IRN: 0, BDT: -14, BDS: -14, TAI: 19 }));

/** Converts `calendarS` of a time scale, named as in RINEX and SP3, to GPS time. In both, GLO stands for UTC. */
export function gpsTimeFrom(scale: string): ((calendarS: number) => number) | undefined {
  if (scale === "UTC" || scale === "GLO") return (timeS) => unixToGpsS(timeS + GPS_ORIGIN_UNIX_S);
  const aheadS = AHEAD_OF_GPS_S.get(scale);
  return aheadS === undefined ? undefined : (timeS) => timeS - aheadS;
}

/** Days since 2000-01-01 12:00 UTC. */
export const daysFromJ2000 = (gpsS: number): number => (gpsToUnixS(gpsS) - 946_728_000) / SECONDS_PER_DAY;
