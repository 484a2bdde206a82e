import type { Flag, Grade } from "../../schemas/retrieval-result.js";
import { printable, wrapped } from "../../wording/text.js";

const WIDTH = 80;
const STYLES = { bold: "1", good: "1;32", degraded: "1;30;43", rejected: "1;97;41" };

export type Paint = (style: Grade | "bold", text: string) => string;

export const painter =
  (inColor: boolean): Paint =>
  (style, text) =>
    inColor ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;

/** Rows in columns, flush right but for those listed. */
export function columns(rows: string[][], flushLeft: number[] = []): string[] {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const padded = (cell: string, i: number) =>
    flushLeft.includes(i) ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return rows.map((row) => row.map(padded).join("  ").trimEnd());
}

export const bullet = (text: string): string[] =>
  wrapped(printable(text), WIDTH - 4).map((line, i) => `  ${i ? " " : "-"} ${line}`);

export const flagLines = (flags: Flag[]): string[] =>
  flags.flatMap(({ code, effect, detail }) => bullet(`${code} (${effect}): ${detail}`));
