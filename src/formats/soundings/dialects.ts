import { MS_PER_DAY } from "../../earth/constants.js";
import { isoUtc } from "../../earth/iso-time.js";
import { keyOf } from "../table/columns.js";
import { numbersOf } from "../table/numbers.js";
import type { Table } from "../table/table.js";
import { utcMs } from "../text/calendar.js";

// What two kinds of file need before they are tables like any other.

const MOST_WRAPS = 10;

const words = (line = ""): string[] => line.match(/\S+/g) ?? [];

/** BUFKIT and GEMPAK wrap the header and each row over several lines. They are joined on the first, and lines keep their numbers. */
export function unwrapGempak(text: string): string {
  if (!/^ *SNPARM *=/im.test(text.slice(0, 2000))) return text;
  const lines = text.replace(/^ *(SNPARM|STNPRM) *=.*/gim, "").split("\n");
  const isNames = (line = "") => /^\s*([A-Z][A-Z0-9]{3}\s*)+$/i.test(line.slice(0, 200));
  let shape: number[] = [];
  for (let i = 0; i < lines.length; i++) {
    // BUFKIT ends with a table of surface values.
    if (/^ *STN +YYMMDD/i.test(lines[i])) return `${lines.slice(0, i).join("\n")}\n`;
    if (/^\s*PRES\s/i.test(lines[i])) {
      shape = [];
      while (shape.length < MOST_WRAPS && isNames(lines[i + shape.length]))
        shape.push(words(lines[i + shape.length]).length);
    }
    if (
      shape.length > 1 &&
      shape.every((count, j) => words(lines[i + j]).length === count && !lines[i + j].includes("="))
    ) {
      const joined = lines.slice(i, i + shape.length).join(" ");
      lines.fill("", i, i + shape.length)[i] = joined;
    }
  }
  return lines.join("\n");
}

const METEOMODEM_UNITS: Record<string, string> = { time: "s", altitude: "m", dp: "C", t: "C", press: "hPa" };

/**
 * Meteomodem's .cor files state no units, and give the position in radians. Their time is the second of the day, and
 * their date stands only in the file's name, with the nominal hour, as in SA2024081600_1.cor.
 */
export function completeMeteomodem(table: Table, fileName: string): void {
  const names = table.header.map(keyOf);
  if (table.units.length || !["windf", "windd", "u", "press"].every((name) => names.includes(name))) return;
  const [secondOfDay, latitude, longitude] = ["time", "latitude", "longitude"].map((name) => {
    const column = { index: names.indexOf(name), name, title: name };
    return numbersOf({ ...table, rows: table.rows.slice(0, 20), onDamage: () => {} }, column).find(
      (value) => value !== null,
    );
  });
  const angle = Math.abs(latitude ?? 0) <= Math.PI / 2 && Math.abs(longitude ?? 0) <= 2 * Math.PI ? "rad" : "deg";
  table.units = names.map((name) => METEOMODEM_UNITS[name] ?? (/^l[ao]\w+tude$/.test(name) ? angle : ""));
  table.header = table.header.with(names.indexOf("u"), "U (%)");

  const stamp = /((?:19|20)\d\d)(\d\d)(\d\d)(\d\d)(?!\d)[^/\\]*$/.exec(fileName)?.map(Number);
  const nominalMs = stamp && utcMs(stamp[1], stamp[2], stamp[3], stamp[4]);
  if (!nominalMs || !table.rows.length) return;
  const ofDayMs = secondOfDay === undefined ? nominalMs : 1000 * secondOfDay;
  const timeMs = ofDayMs + MS_PER_DAY * Math.round((nominalMs - ofDayMs) / MS_PER_DAY);
  table.rows[0].above = [{ line: 0, text: `Launch: ${isoUtc(timeMs)}` }, ...(table.rows[0].above ?? [])];
}
