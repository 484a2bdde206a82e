import { parse } from "csv-parse/sync";
import { InputError } from "../../errors.js";
import { linesOf } from "../text/lines.js";

export interface Cells {
  line: number;
  cells: string[];
  /** Between blanks only: the line itself, since where a word stands may tell its column. */
  text?: string;
}

/** The ways in which spreadsheets, R and pandas write "no value". */
export const isBlank = (cell: string): boolean =>
  /^(|[-–—]+|\/+|\*+|\?|nan|n\/?a|#n\/a|null|none|missing)$/i.test(cell);

export const isNumeric = (cell: string): boolean => /^['"]?[-+−–]?[.,]?\d[\d.,' ]*(e[-+]?\d+)?$/i.test(cell);

export const hasOpenQuote = (line: string): boolean => (line.split('"').length & 1) === 0;

/** A unit in brackets belongs to the name before it. */
const WORD = /\S+(\s[([][^\s)\]]*[)\]])?/g;

export function splitRows(text: string, delimiter: string, linesBefore = 0): Cells[] {
  if (delimiter === " ") {
    return Array.from(linesOf(text), ({ line, text: content }) => ({
      line: linesBefore + line,
      cells: content.match(WORD) ?? [],
      text: content,
    }));
  }
  const rows: Cells[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      ltrim: delimiter !== "\t",
      on_record: (cells: string[], { lines }) => {
        rows.push({ line: linesBefore + lines, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch {
    throw new InputError(`A quotation mark after line ${rows.at(-1)?.line ?? linesBefore} is not closed.`);
  }
  return rows;
}

/** Where each word of a line ends. */
export const wordEnds = (text: string): number[] =>
  Array.from(text.matchAll(WORD), (word) => word.index + word[0].length);

/**
 * The words of a line under columns that are set flush right at `ends`, with "" for a column that has none. Undefined
 * unless each column's last word ends within `slack` characters of it.
 */
export function underColumns(text: string, ends: number[], slack: number): string[] | undefined {
  const cells = ends.map(() => "");
  const found = [...ends];
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const column = ends.findIndex((end) => index + word.length <= end + slack);
    if (column < 0) return undefined;
    cells[column] = `${cells[column]} ${word}`.trimStart();
    found[column] = index + word.length;
  }
  return found.every((end, column) => Math.abs(end - ends[column]) <= slack) ? cells : undefined;
}
