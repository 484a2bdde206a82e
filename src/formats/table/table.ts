import { parse } from "csv-parse/sync";
import { InputError } from "../../errors.js";
import { linesOf, quoted } from "../text/lines.js";

export interface Row {
  line: number;
  cells: string[];
  /** The header stands again above this row, as where files were joined. */
  followsHeader?: boolean;
}

export interface Table {
  delimiter: string;
  header: string[];
  /** The row of units under the header; empty if there is none. */
  units: string[];
  rows: Row[];
}

const DELIMITERS = ["\t", ";", ",", "|", " "];
/** Not a spreadsheet's #DIV/0! or #N/A. */
const COMMENT = /^(#(?![A-Z/0]+[!?]$|N\/A$)|```)/;
const MOST_TITLE_LINES = 200;
const MOST_HEADER_CHARACTERS = 10_000;

/** The ways in which spreadsheets, R and pandas write "no value". */
export const isBlank = (cell: string): boolean => /^(|[-–—]+|\/+|\?|nan|n\/?a|#n\/a|null|none|missing)$/i.test(cell);

function splitRows(text: string, delimiter: string, linesBefore: number): Row[] {
  if (delimiter === " ") {
    // A unit in brackets belongs to the name before it.
    return Array.from(linesOf(text), ({ line, text: content }) => ({
      line: linesBefore + line,
      cells: content.trim().match(/\S+(\s[([][^\s)\]]*[)\]])?/g) ?? [],
    }));
  }
  const rows: Row[] = [];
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

function findHeader(text: string, isHeader: (cells: string[]) => boolean) {
  const found = [];
  let end = 0;
  for (const { line, text: content } of linesOf(text)) {
    if (line > MOST_TITLE_LINES) break;
    end += content.length + 1;
    if (content.length > MOST_HEADER_CHARACTERS || (content.split('"').length & 1) === 0) continue;
    for (const delimiter of DELIMITERS.filter((mark) => content.includes(mark))) {
      let header: string[];
      try {
        header = splitRows(content.replace(/^\s*#/, ""), delimiter, 0)[0]?.cells ?? [];
      } catch {
        continue;
      }
      if (!isHeader(header)) continue;
      found.push({ header, delimiter, line, end });
      break;
    }
    if (found.length && /^[\s"]*[-+]?\d/.test(content)) break;
  }
  // A title may name the columns in prose, as in "Pressure and temperature at noon".
  return found.find(({ delimiter }) => delimiter !== " ") ?? found.at(-1);
}

function isData({ cells }: Row, delimiter: string): boolean {
  const filled = cells.filter((cell) => !isBlank(cell));
  if (!filled.length || COMMENT.test(cells[0])) return false;
  // A remark stands alone on its row.
  return !((filled.length === 1 || delimiter === " ") && /^\p{L}{2}/u.test(filled[0]) && !/^[-+.\d]/.test(filled[1]));
}

function checkWidth({ line, cells }: Row, { header, delimiter }: Table): void {
  const tooMany = cells.slice(header.length).some((cell) => cell);
  // Between blanks, a missing value would shift the rest into the wrong columns.
  if (!tooMany && (delimiter !== " " || cells.length === header.length)) return;
  const remedy =
    delimiter === "," ? "With decimal commas, part the columns by semicolons." : "Mark missing values, as with NaN.";
  throw new InputError(`Line ${line} has ${cells.length} values under ${header.length} column names. ${remedy}`);
}

/** The table under the first line that `isHeader` accepts, whatever its delimiter; undefined if there is none. */
export function readTable(text: string, isHeader: (cells: string[]) => boolean): Table | undefined {
  const found = findHeader(text, isHeader);
  if (!found) return undefined;
  const { header, delimiter, line, end } = found;
  const table: Table = { delimiter, header, units: [], rows: [] };
  let headerLine = line;
  let followsHeader = false;
  for (const row of splitRows(text.slice(end), delimiter, line)) {
    if (!/^[-+.\d]/.test(row.cells[1]) && isHeader(row.cells)) {
      if (row.cells.join().toLowerCase() !== header.join().toLowerCase()) {
        throw new InputError(`Line ${row.line} starts a table with other columns. Give it a file of its own.`);
      }
      [headerLine, followsHeader] = [row.line, true];
    } else if (row.line === headerLine + 1 && !/\d/.test(row.cells.join()) && !row.cells.every(isBlank)) {
      if (table.rows.length && row.cells.join() !== table.units.join()) {
        throw new InputError(`Line ${row.line} changes the units. Give that table a file of its own.`);
      }
      table.units = row.cells;
    } else if (isData(row, delimiter)) {
      checkWidth(row, table);
      table.rows.push(followsHeader ? { ...row, followsHeader } : row);
      followsHeader = false;
    }
  }
  const [before, last] = table.rows.slice(-2);
  if (last && last.cells.length < before.cells.length && !/\n\s*$/.test(text.slice(-100))) {
    throw new InputError(`The file ends in the middle of line ${last.line}: ${quoted(last.cells.join(delimiter))}.`);
  }
  return table;
}
