import { SECONDS_PER_DAY } from "./constants.js";

export const YEAR_DAYS = 365.25;

export interface Span {
  fromUnixS: number;
  untilUnixS: number;
}

/** Seconds since 1970 of a valid ISO 8601 time. A leap second counts as the second before it; a zone's name in brackets adds nothing. */
export function parseTimeS(time: string): number {
  const ms = Date.parse(time);
  return (
    (Number.isNaN(ms)
      ? Date.parse(
          time
            .replace(/\[.*/, "")
            .toUpperCase()
            .replace(/:60(?=[.Z+-])/, ":59"),
        )
      : ms) / 1000
  );
}

/** Days since the start of the year, for seasons: good to a day. */
export const dayOfYear = (time: string): number =>
  (((parseTimeS(time) / SECONDS_PER_DAY) % YEAR_DAYS) + YEAR_DAYS) % YEAR_DAYS;

export function daysApartInYear(first: number, second: number): number {
  const apart = Math.abs(first - second) % YEAR_DAYS;
  return Math.min(apart, YEAR_DAYS - apart);
}

export const utcDate = (time: string): string => new Date(1000 * parseTimeS(time)).toISOString().split("T")[0];

/** ISO 8601 in UTC, with a fraction of a second only where there is one. */
export const isoUtc = (time: number | string): string =>
  new Date(typeof time === "string" ? Math.round(1000 * parseTimeS(time)) : time).toISOString().replace(".000Z", "Z");
