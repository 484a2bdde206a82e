import { rounded } from "../../inversion/statistics.js";
import type { OnDamage } from "../table/table.js";
import { parseTime } from "../table/times.js";
import { monthNumber, shortTimeMs, utcMs } from "../text/calendar.js";
import { type Line, quoted } from "../text/lines.js";
import { isPosition, type Launch } from "./report.js";

// The date and place in the lines above a table, as "name: value", "NAME = value" or "name,value".

const LAUNCH = /launch|release|start/i;
/** Times of something other than the ascent. */
const OTHER_TIME =
  /creat|produc|export|process|saved|print|calibrat|generat|modif|revis|version|manufact|expir|download|referen|terminat|\bend|local/i;
const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";
const DATE = new RegExp(
  String.raw`(?<![\w.])(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[- ]${MONTH}[-, ]+(?:\d{4}|\d\d(?!:))|${MONTH} \d\d?,? \d{4}|(?:19|20)\d{6}(?=\b|T))(?![\d.])`,
  "i",
);
const CLOCK = /(?<![\d:+-])(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?([ap]m)\b)?(?: ?([-+]\d\d:?\d\d|[a-z]{1,4}\b))?/i;
const SYNOPTIC = /(?<![\d:])(\d\d)(\d\d)? ?(?:Z|UTC|GMT)\b/i;
const NUMBER = String.raw`[-+−]?\d+(?:[.,]\d+)?`;
/** Degrees, perhaps minutes and seconds, and a side. The degree sign may be in any code page. */
const ANGLE = String.raw`([-+−]?\d+(?:\.\d+|,\d{2,})?)(?:[^\w'",;.-]{1,3}(\d+(?:\.\d+)?) ?['′](?: ?([\d.]+) ?(?:"|″|''))?)?(?:[^\w,;]{0,3}|\s?deg\w* ?)`;
/** After a name: its unit in brackets, and whatever parts it from its value. */
const IS = String.raw`\b\.?(?: ?[([][^)\]]*[)\]])?[\s:=,;|"]+`;

const pattern = (source: string) => new RegExp(source, "i");
const LATITUDE = pattern(String.raw`\b(?:s?lat|latitude)${IS}${ANGLE}([NS](?![a-z]{2})|north|south)?`);
const LONGITUDE = pattern(String.raw`\b(?:s?lon|long|longitude)${IS}${ANGLE}([EW](?![a-z]{2})|east|west)?`);
const SIDED = ["NS", "EW"].map((sides) => new RegExp(String.raw`(?<![\w.])(?=\d+[.°])${ANGLE}([${sides}])\b`));
const GROUND = pattern(
  String.raw`\b(?:selv|station (?:elevation|height|altitude)|release point height[a-z ]*)${IS}(${NUMBER})(?!\d|[.,]\d| ?(?:ft|feet|km))`,
);
const LAUNCH_ALTITUDE = pattern(
  String.raw`(?:^\W*(?:launch )?(?:altitude|elevation)|\bmalt)${IS}(${NUMBER})(?!\d|[.,]\d|.*(?:ft|feet|km))`,
);
const STATIONS = [
  /\bSTID ?= ?(?!STNM)(\S+)/i,
  /\bSTNM ?= ?(\d+)/i,
  /^\W*(?:station(?: name| id| number)?|wmo(?: id| number)?|(?:launch |release )?site(?: type\/site)?(?: id| name)?) *(?:[:=,;\t]| {2})[\s,;]*([^\t;]*[^\s,;])/i,
];

const toNumber = (text: string): number => Number(text.replace("−", "-").replace(",", "."));

function first(lines: Line[], form: RegExp): RegExpExecArray | undefined {
  for (const { text } of lines) {
    const found = form.exec(text);
    if (found) return found;
  }
  return undefined;
}

function angleDeg(found?: RegExpExecArray): number | undefined {
  if (!found) return undefined;
  const [, degrees, minutes = "0", seconds = "0", side = ""] = found;
  const size = Math.abs(toNumber(degrees)) + Number(minutes) / 60 + Number(seconds) / 3600;
  return rounded(/^[sw]/i.test(side) || /^[-−]/.test(degrees) ? -size : size, 6);
}

function positionOf(lines: Line[]): Launch {
  // NCAR gives degrees and minutes, and then the same with decimals.
  const ncar = first(lines, /\(lon, ?lat, ?alt\):(.*)/i)?.[1].replace(/\d+ +[\d.]+' ?[NSEW]/gi, "");
  const [longitude, latitude] = ncar?.match(/-?\d+\.?\d*/g)?.slice(-3) ?? [];
  const [latitudeDeg, longitudeDeg] = latitude
    ? [Number(latitude), Number(longitude)]
    : [LATITUDE, LONGITUDE].map((form, i) => angleDeg(first(lines, form) ?? first(lines, SIDED[i])));
  return latitudeDeg !== undefined && isPosition(latitudeDeg, longitudeDeg) ? { latitudeDeg, longitudeDeg } : {};
}

const fullYear = (year: string): string => (year.length === 2 ? (Number(year) < 50 ? "20" : "19") + year : year);

/** The date as `parseTime` reads it; undefined if day and month cannot be told apart. */
function plainDate(date: string, text: string): string | undefined {
  if (/^\d{8}$/.test(date)) return date.replace(/(....)(..)(..)/, "$1-$2-$3");
  const [, a, b, year] = /^(\d\d?)[-/.](\d\d?)[-/.](\d+)$/.exec(date) ?? [];
  if (!year) return date.replace(/(?<=[a-z][-, ]+)\d\d$/i, fullYear);
  // Vaisala's software writes the day first.
  const isVaisala = /balloon release date/i.test(text);
  if (year.length === 2 && !isVaisala) return undefined;
  if (Number(b) > 12) return `${fullYear(year)}-${a}-${b}`;
  return isVaisala || Number(a) > 12 || a === b || date.includes(".") ? `${fullYear(year)}-${b}-${a}` : undefined;
}

function clockIn(text: string): string | undefined {
  const [, clock, half = "", zone = ""] = CLOCK.exec(text) ?? [];
  // Any other word after a time is kept if it may be a zone, and then the time is not read.
  if (clock) return `${clock}${half}${/^([-+]|[a-z]{1,3}t$)/i.test(zone) && !/^(ut|at)$/i.test(zone) ? zone : ""}`;
  const [, hour, minute = "00"] = SYNOPTIC.exec(text) ?? [];
  return hour && `${hour}:${minute}`;
}

/** Null if the line has a date that cannot be read. */
function timeInLine({ text }: Line, lines: Line[]): number | null | undefined {
  const short = /(?<!\d)\d{6}\/\d{4}\b/.exec(text);
  if (short) return shortTimeMs(short[0]) ?? null;
  const listed = /\(y, ?m, ?d, ?h, ?m, ?s\):(.*)/i.exec(text)?.[1].match(/\d+/g)?.map(Number);
  if (listed) return utcMs(listed[0], listed[1], listed[2], listed[3], listed[4], listed[5]) ?? null;
  const found = DATE.exec(text);
  if (!found || (/^\d{8}$|^\d\d?\.\d\d?\.\d\d$/.test(found[0]) && !/date|time/i.test(text))) return undefined;
  const date = plainDate(found[0], text);
  const clockLine = lines.find(
    (other) => /^\W*[a-z ]*\b(time|utc)\b/i.test(other.text) && !DATE.test(other.text) && clockIn(other.text),
  );
  const clock = clockIn(text.replace(found[0], " ")) ?? (clockLine && clockIn(clockLine.text));
  return (date && parseTime(clock ? `${date} ${clock}` : date, false)) || null;
}

function timeOf(all: Line[], onDamage?: OnDamage): number | undefined {
  const lines = all.filter(({ text }) => !OTHER_TIME.test(text));
  const [year, month, day, hour, minute, second] = ["year", "month", "day", "hour", "minute", "second"].map((name) => {
    const value = first(lines, pattern(String.raw`^\W*${name}${IS}(\w+)`))?.[1];
    return value === undefined ? undefined : monthNumber(value) || Number(value);
  });
  if (year && month && day) return utcMs(year, month, day, hour, minute, second);
  const rank = ({ text }: Line) => (/nominal/i.test(text) ? 1 : LAUNCH.test(text) ? 0 : 2);
  const ranked = lines.toSorted((a, b) => rank(a) - rank(b));
  const times = ranked.map((line) => timeInLine(line, ranked));
  const timeMs = times.find(Boolean) ?? undefined;
  const unread = ranked[times.indexOf(null)];
  if (unread && !timeMs) {
    const kind = "Its date is in doubt. Write it as in 2020-06-25T13:00:00Z.";
    onDamage?.("line", kind, `Line ${unread.line}: ${quoted(unread.text)}`);
  }
  return timeMs;
}

export function readTitle(title: Line[], onDamage?: OnDamage): Launch {
  const lines = title
    .slice(-200)
    .map(({ line, text }) => ({ line, text: text.slice(0, 300).replace(/(?<!\d)"/g, "") }));
  const [groundM, launchM] = [GROUND, LAUNCH_ALTITUDE].map((form) => {
    const found = first(lines, form);
    // A unit in brackets stands before the value.
    return found && !/[([](ft|feet|km)/i.test(found[0]) ? toNumber(found[1]) : Number.NaN;
  });
  return {
    station: STATIONS.map((form) => first(lines, form)?.[1].replace(/\s+/g, " ")).find(Boolean),
    timeMs: timeOf(lines, onDamage),
    ...positionOf(lines),
    // Zero stands for unknown as often as for the sea.
    groundAltitudeM: groundM > 0 && groundM < 9000 ? groundM : undefined,
    launchAltitudeM: [groundM, launchM].find((altitudeM) => altitudeM > -500 && altitudeM < 9000),
  };
}
