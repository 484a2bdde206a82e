import { monthNumber, utcMs } from "../text/calendar.js";
import { isBlank } from "./cells.js";
import { type Column, cellError, cellsOf, findColumn, loseCell } from "./columns.js";
import { numbersOf } from "./numbers.js";
import type { Table } from "./table.js";

const named = (...names: string[]) => ({ names, units: { utc: 0, gmt: 0, z: 0, iso: 0 } });
const DATE = named("datetime", "timestamp", "validtime", "valid", "launchtime", "date", "epoch", "utc");
/** The units that count from some start, and so hold no date, are 1. */
const CLOCK = { names: ["time"], units: { ...DATE.units, hhmm: 0, hhmmss: 0, s: 1, sec: 1, seconds: 1, min: 1 } };
const DAY_PARTS = ["year", "month", "day"].map((name) => named(name));
const CLOCK_PARTS = ["hour", "minute", "second"].map((name) => named(name));
const OTHER_CLOCKS = ["utc", "gmt", "gpstime", "gpst", "timeofday"].map((name) => named(name));

const TIME_OF_DAY = /(?:T|,? )(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:Z|UTC|GMT|([-+]\d\d):?(\d\d)?)?$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)?(\d\d)?Z?)?$/;
const SLASHED = /^(\d\d?)[/-](\d\d?)[/-](\d{4})/;
const EXAMPLE = "Write times as in 2020-06-25T13:00:00Z.";

function yearMonthDay(date: string, dayFirst: boolean): [number, number, number] | undefined {
  const [a, b, c, more] = date.split(/[-/., ]+/);
  if (!c || more) return undefined;
  if (a.length === 4) return [Number(a), monthNumber(b) || Number(b), Number(c)];
  if (monthNumber(a)) return [Number(c), monthNumber(a), Number(b)];
  if (monthNumber(b) || dayFirst || date.includes(".")) return [Number(c), monthNumber(b) || Number(b), Number(a)];
  return [Number(c), Number(a), Number(b)];
}

/** A date, with or without a time of day, in milliseconds since 1970. */
export function parseTime(text: string, dayFirst: boolean): number | undefined {
  const compact = COMPACT.exec(text)?.map((part) => Number(part ?? 0));
  if (compact) return utcMs(compact[1], compact[2], compact[3], compact[4], compact[5], compact[6]);
  const clock = TIME_OF_DAY.exec(text);
  const [, hour = "0", minute = "0", second = "0", half, zoneHours = "0", zoneMinutes = "0"] = clock ?? [];
  const date = yearMonthDay(text.slice(0, clock?.index), dayFirst);
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : Number(hour);
  const local = date && utcMs(...date, hours, Number(minute), Number(second.replace(",", ".")));
  const zoneMs = (Number(zoneHours) * 60 + (zoneHours.startsWith("-") ? -1 : 1) * Number(zoneMinutes)) * 60_000;
  return local === undefined ? undefined : local - zoneMs;
}

/** Whether 06/07/2020 starts with its day. Only a day past the twelfth in the same column can tell. */
function isDayFirst(table: Table, column: Column, texts: string[]): boolean {
  const dates = texts.map((text) => SLASHED.exec(text)?.map(Number));
  if (dates.some((date) => date && date[1] > 12)) return true;
  const doubtful = dates.findIndex((date) => date && date[1] !== date[2]);
  if (doubtful < 0 || dates.some((date) => date && date[2] > 12)) return false;
  throw cellError(table, column, doubtful, `may start with the day or with the month. ${EXAMPLE}`);
}

/** Each row's date, if year, month and day have a column each. */
function datesFromParts(table: Table): { column: Column; dates: string[] } | undefined {
  const columns = DAY_PARTS.flatMap((kind) => findColumn(table, kind) ?? []);
  if (columns.length < DAY_PARTS.length) return undefined;
  const parts = columns.map((column) => numbersOf(table, column));
  return { column: columns[0], dates: table.rows.map((_, row) => parts.map((values) => values[row] ?? 0).join("-")) };
}

const isClock = (cell: string): boolean => /^\d\d?:[\d:.,]+( ?[ap]m|Z)?$/i.test(cell);
const SYNOPTIC = /^([01]?\d|2[0-3])([0-5]\d)?Z?$/i;

/** Each row's time of day with colons, if the table keeps it apart from the date. */
function timesOfDay(table: Table): string[] | undefined {
  for (const column of [CLOCK, ...OTHER_CLOCKS].flatMap((kind) => findColumn(table, kind) ?? [])) {
    const cells = cellsOf(table, column);
    const filled = cells.filter((cell) => !isBlank(cell));
    if (column.unit || !filled.length) continue;
    if (filled.every(isClock)) return cells;
    // An ascent's 12 or 1200 stands on all its rows; seconds since launch differ on each.
    if (filled.every((cell) => SYNOPTIC.test(cell)) && new Set(filled).size <= cells.length / 4) {
      return cells.map((cell) => cell.replace(SYNOPTIC, (_, hour, minute = "00") => `${hour}:${minute}`));
    }
  }
  const [hours, minutes, seconds] = CLOCK_PARTS.map((kind) => {
    const column = findColumn(table, kind);
    return column && cellsOf(table, column);
  });
  const twoDigits = (cell = "") => (isBlank(cell) ? "00" : cell.replace(/^\d(?!\d)/, "0$&"));
  return hours?.map((hour, row) =>
    /^\d\d?$/.test(hour) ? `${hour}:${twoDigits(minutes?.[row])}:${twoDigits(seconds?.[row])}` : hour,
  );
}

/** Seconds since launch and times of day are often called time as well, but they hold no date. */
const holdsDates = (cells: string[]): boolean =>
  !cells.every((cell) => isBlank(cell) || isClock(cell)) &&
  !cells.some((cell) => /^-?\d{1,4}([.,]\d+)?$/.test(cell) && cell !== "-9999");

/** Each row's time in milliseconds since 1970, if the table has dates. Times with no zone are UTC. */
export function timesOf(table: Table): (number | null)[] | undefined {
  const dated = [CLOCK, DATE]
    .map((kind) => findColumn(table, kind))
    .find((found) => found && !found.unit && holdsDates(cellsOf(table, found)));
  const source = dated ? { column: dated, dates: cellsOf(table, dated) } : datesFromParts(table);
  if (!source) return undefined;
  const { column, dates } = source;
  const clocks = timesOfDay(table);
  const texts = dates.map((cell, row) => {
    const timeOfDay = clocks?.[row] ?? "";
    const whole = /\d:/.test(timeOfDay) && !cell.includes(":") && !isBlank(cell) ? `${cell} ${timeOfDay}` : cell;
    return whole.slice(0, 100).replace(/\s+/g, " ").replace(/^'/, "");
  });
  const dayFirst = isDayFirst(table, column, texts);
  const timesMs = texts.map((text) => (isBlank(text) ? null : parseTime(text, dayFirst)));
  const problem = `is not a date with a four-digit year. ${EXAMPLE}`;
  const firstBad = timesMs.indexOf(undefined);
  if (firstBad >= 0 && !timesMs.some(Boolean)) throw cellError(table, column, firstBad, problem);
  return timesMs.map((timeMs, row) => (timeMs === undefined ? loseCell(table, column, row, problem) : timeMs));
}
