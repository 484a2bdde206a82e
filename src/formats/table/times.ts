import { monthNumber, utcMs } from "../text/calendar.js";
import { type Column, cellError, cellsOf, findColumn } from "./columns.js";
import { numbersOf } from "./numbers.js";
import { isBlank, type Table } from "./table.js";

const named = (...names: string[]) => ({ names, units: { utc: 0, gmt: 0, z: 0, iso: 0 } });
const DATE = named("datetime", "timestamp", "validtime", "launchtime", "date", "epoch", "utc");
/** The units that count from some start, and so hold no date, are 1. */
const CLOCK = { names: ["time"], units: { ...DATE.units, hhmm: 0, hhmmss: 0, s: 1, sec: 1, seconds: 1, min: 1 } };
const PARTS = ["year", "month", "day", "hour", "minute"].map((name) => named(name));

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

function parseTime(text: string, dayFirst: boolean): number | undefined {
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

function timesFromParts(table: Table): (number | null)[] | undefined {
  const columns = PARTS.map((kind) => findColumn(table, kind));
  const [yearColumn, monthColumn, dayColumn] = columns;
  if (!yearColumn || !monthColumn || !dayColumn) return undefined;
  const parts = columns.map((column) => column && numbersOf(table, column));
  return table.rows.map((_, row) => {
    const [year, month, day, hour, minute] = parts.map((values) => values?.[row] ?? 0);
    const time = utcMs(year, month, day, hour, minute);
    if (time === undefined) throw cellError(table, yearColumn, row, "and the columns beside it are not a date.");
    return time;
  });
}

/** Seconds since launch and times of day are often called time as well, but they hold no date. */
const holdsDates = (cells: string[]): boolean =>
  !cells.every((cell) => isBlank(cell) || /^\d\d?:[\d:.,]+( ?[ap]m|Z)?$/i.test(cell)) &&
  !cells.some((cell) => /^-?\d{1,4}([.,]\d+)?$/.test(cell) && cell !== "-9999");

/** Each row's time in milliseconds since 1970, if the table has dates. Times with no zone are UTC. */
export function timesOf(table: Table): (number | null)[] | undefined {
  const clock = findColumn(table, CLOCK);
  const column = [clock, findColumn(table, DATE)].find(
    (found) => found && !found.unit && holdsDates(cellsOf(table, found)),
  );
  if (!column) return timesFromParts(table);
  const hourColumn = findColumn(table, PARTS[3]);
  const timesOfDay = clock && clock !== column ? cellsOf(table, clock) : hourColumn && cellsOf(table, hourColumn);
  const texts = cellsOf(table, column).map((cell, row) => {
    const timeOfDay = timesOfDay?.[row].replace(clock ? /^$/ : /^\d\d?$/, "$&:00") ?? "";
    const whole = /\d:/.test(timeOfDay) && !cell.includes(":") && !isBlank(cell) ? `${cell} ${timeOfDay}` : cell;
    return whole.slice(0, 100).replace(/\s+/g, " ").replace(/^'/, "");
  });
  const dayFirst = isDayFirst(table, column, texts);
  return texts.map((text, row) => {
    if (isBlank(text)) return null;
    const time = parseTime(text, dayFirst);
    if (time === undefined) throw cellError(table, column, row, `is not a date with a four-digit year. ${EXAMPLE}`);
    return time;
  });
}
