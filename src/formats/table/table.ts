import { InputError } from "../../errors.js";
import { type Line, linesOf, quoted } from "../text/lines.js";
import { type Cells, hasOpenQuote, isBlank, isNumeric, splitRows, underColumns, wordEnds } from "./cells.js";

interface Row {
  line: number;
  cells: string[];
  /** The header stands again above this row, as where files were joined. */
  followsHeader?: boolean;
  /** A line just above it could not be read. */
  followsLoss?: boolean;
  /** Titles and remarks since the row before. */
  above?: Line[];
}

/** Is told of a line or a value that cannot be read, which is then left out. `kind` is the same for like faults. */
export type OnDamage = (item: "line" | "value", kind: string, message: string) => void;

export interface Table {
  delimiter: string;
  header: string[];
  /** The row of units under the header; empty if there is none. */
  units: string[];
  rows: Row[];
  /** Without it, damage refuses the table. */
  onDamage?: OnDamage;
}

type IsHeader = (cells: string[]) => boolean;

const DELIMITERS = ["\t", ";", ",", "|", " "];
/** Not a spreadsheet's #DIV/0! or #N/A. */
const COMMENT = /^(#(?![A-Z/0]+[!?]$|N\/A$)|```)/;
/** As in "Launch time: 11:15" and "SLAT = 35.2". */
const LABELLED = /^\W*\p{L}.*[\p{L})\]] ?[:=]/u;
const MOST_TITLE_LINES = 200;
/** More lines of numbers than this above the first header are a table that lost its own. */
const MOST_NUMERIC_TITLES = 4;
const MOST_HEADER_CHARACTERS = 10_000;
/** Names and units stand this many characters off their values, at most. */
const SLACK = 2;

export function damaged({ onDamage }: Pick<Table, "onDamage">, ...fault: Parameters<OnDamage>): void {
  if (!onDamage) throw new InputError(fault[2]);
  onDamage(...fault);
}

const numberCount = (cells: string[]): number => cells.filter(isNumeric).length;

function findHeader(text: string, isHeader: IsHeader) {
  const found = [];
  for (const { line, text: content } of linesOf(text)) {
    if (line > MOST_TITLE_LINES) break;
    if (content.length > MOST_HEADER_CHARACTERS || hasOpenQuote(content)) continue;
    for (const delimiter of DELIMITERS.filter((mark) => content.includes(mark))) {
      let header: Cells | undefined;
      try {
        [header] = splitRows(
          content.replace(/^\s*#/, (mark) => (delimiter === " " ? " ".repeat(mark.length) : "")),
          delimiter,
        );
      } catch {
        continue;
      }
      if (!header || !isHeader(header.cells)) continue;
      found.push({ header: { ...header, line }, delimiter });
      break;
    }
    if (found.length && /^[\s"]*[-+]?\d/.test(content)) break;
  }
  // A title may name the columns in prose, as in "Pressure and temperature at noon".
  return found.find(({ delimiter }) => delimiter !== " ") ?? found.at(-1);
}

function splitBody(text: string, delimiter: string, linesBefore: number, onDamage?: OnDamage): Cells[] {
  try {
    return splitRows(text, delimiter, linesBefore);
  } catch (error) {
    if (!onDamage) throw error;
    const closed = Array.from(linesOf(text), ({ line, text: content }) => {
      if (!hasOpenQuote(content)) return content;
      onDamage("line", "A quotation mark is not closed.", `Line ${linesBefore + line}: ${quoted(content)}`);
      return "";
    });
    return splitRows(closed.join("\n"), delimiter, linesBefore);
  }
}

function isRemark({ cells }: Cells, delimiter: string): boolean {
  const filled = cells.filter((cell) => !isBlank(cell));
  if (!filled.length || COMMENT.test(cells[0])) return true;
  if (LABELLED.test(delimiter === " " ? cells.slice(0, 8).join(" ") : cells[0])) return true;
  // A remark stands alone on its row.
  return (filled.length === 1 || delimiter === " ") && /^\p{L}{2}/u.test(filled[0]) && !/^[-+.\d]/.test(filled[1]);
}

/** Rows such as "Year,2021" are a title if a header follows them. */
const mayBeTitle = ({ cells }: Cells): boolean => /^\W*\p{L}/u.test(cells[0]) && numberCount(cells) < 2;

/** A header, the units under it, and the rows down to the next header. */
interface Section {
  title: Cells[];
  header: Cells;
  units?: Cells;
  body: Cells[];
}

function sectionsOf(first: Section, rows: Cells[], delimiter: string, isHeader: IsHeader): Section[] {
  const sections = [first];
  for (const row of rows) {
    const section = sections[sections.length - 1];
    const { header, body } = section;
    if (!/^[-+.\d]/.test(row.cells[1]) && isHeader(row.cells)) {
      const last = body.findLastIndex((other) => !isRemark(other, delimiter) && !mayBeTitle(other));
      const title = body.splice(last + 1);
      // What seemed a header and has no rows was part of this title.
      if (last < 0)
        title.unshift(...section.title.slice(-MOST_TITLE_LINES), header, ...(section.units ? [section.units] : []));
      sections.splice(last < 0 ? -1 : sections.length, 1, { title, header: row, body: [] });
    } else if (row.line === header.line + 1 && !row.cells.some((cell) => /^\W*\d/.test(cell))) {
      if (!row.cells.every(isBlank)) section.units = row;
    } else {
      body.push(row);
    }
  }
  return sections;
}

/** Between blanks, a name may be of several words and a unit may be absent: the values below tell which. */
function columnsOf({ header, units, body }: Section, delimiter: string) {
  const sample = body.filter((row) => !isRemark(row, delimiter)).slice(0, 50);
  const middle = sample.sort((a, b) => a.cells.length - b.cells.length)[sample.length >> 1];
  if (delimiter !== " " || !middle) return { header: header.cells, units: units?.cells ?? [] };
  const fitted = ({ cells, text = "" }: Cells, ends: number[], keep: (cells: string[]) => boolean) =>
    [cells, text.trim().split(/\s{2,}/), underColumns(text, ends, SLACK)].find(
      (words) => words?.length === ends.length && keep(words),
    );
  const isShort =
    middle.cells.length < header.cells.length && underColumns(middle.text ?? "", wordEnds(header.text ?? ""), 0);
  // The first column may have none: an index, or the minutes beside the seconds.
  const names = fitted(header, wordEnds(middle.text ?? ""), (words) => words.slice(1).every(Boolean));
  const ends = wordEnds((names ? middle : header).text ?? "");
  return {
    header: names ?? header.cells,
    units: (units && fitted(units, ends, () => true)) ?? [],
    ends: names || isShort ? ends : undefined,
  };
}

function fittedCells({ line, cells, text = "" }: Cells, table: Table, ends?: number[]): string[] | undefined {
  const { header, delimiter } = table;
  const tooMany = cells.slice(header.length).some((cell) => cell);
  // Spreadsheets leave out a row's last cells if they are empty.
  const mayBeShort =
    delimiter !== " " && (cells.length > 1 || !/\d[\s,;|]+[-+]?\d.*[\s,;|]/.test(cells[0].slice(0, 200)));
  if (!tooMany && (mayBeShort || cells.length === header.length)) return cells;
  // Between blanks, a missing value would shift the rest into the wrong columns, unless all stand in their places.
  const placed = !tooMany && ends && underColumns(text, ends, 0);
  if (placed && !placed.some((cell) => cell.includes(" "))) return placed;
  const remedy =
    delimiter === "," ? "With decimal commas, part the columns by semicolons." : "Mark missing values, as with NaN.";
  const message = `Line ${line} has ${cells.length} values under ${header.length} column names. ${remedy}`;
  damaged(table, "line", "It has not as many values as there are columns.", message);
  return undefined;
}

/**
 * The tables from the first line that `namesColumns` accepts, whatever their delimiter. A header that is repeated
 * as it stands continues its table.
 */
export function readTables(text: string, namesColumns: IsHeader, onDamage?: OnDamage): (Table & { line: number })[] {
  const isHeader = (cells: string[]) => numberCount(cells) < 2 && namesColumns(cells);
  const found = findHeader(text, isHeader);
  if (!found) return [];
  const { header, delimiter } = found;
  const head = text.split("\n", header.line);
  const title = head.slice(0, -1).map((content, i) => ({ line: i + 1, cells: [content] }));
  const headless = title.filter(
    ({ cells: [content] }) => !LABELLED.test(content) && numberCount(content.split(/[\s,;|]+/)) > 2,
  );
  for (const { line } of headless.length > MOST_NUMERIC_TITLES ? headless : []) {
    onDamage?.("line", "It stands under no header.", `Line ${line}`);
  }
  const rows = splitBody(text.slice(head.join("\n").length + 1), delimiter, header.line, onDamage);
  const [before, last] = rows.slice(-2);
  if (
    last &&
    last.cells.length < before.cells.length &&
    !isRemark(last, delimiter) &&
    !/\n\s*$/.test(text.slice(-100))
  ) {
    const message = `The file ends in the middle of line ${last.line}: ${quoted(last.cells.join(delimiter))}.`;
    damaged({ onDamage }, "line", "The file ends in the middle of it.", message);
    rows.pop();
  }

  const tables: (Table & { line: number })[] = [];
  const asLine = ({ line, cells, text }: Cells): Line => ({ line, text: text ?? cells.join(delimiter) });
  for (const section of sectionsOf({ title, header, body: [] }, rows, delimiter, isHeader)) {
    const { ends, ...columns } = columnsOf(section, delimiter);
    let table = tables.at(-1);
    const isSame =
      table?.header.join().toLowerCase() === columns.header.join().toLowerCase() &&
      (!section.units || table.units.join() === columns.units.join());
    if (!table || !isSame) {
      table = { delimiter, ...columns, rows: [], onDamage, line: section.header.line };
      tables.push(table);
    }
    let [above, followsHeader, followsLoss] = [section.title.map(asLine), isSame, false];
    for (const row of section.body) {
      if (isRemark(row, delimiter)) {
        if (row.cells.some((cell) => !isBlank(cell))) above.push(asLine(row));
        continue;
      }
      const cells = fittedCells(row, table, ends);
      followsLoss ||= !cells;
      if (!cells) continue;
      table.rows.push({
        line: row.line,
        cells,
        ...(followsHeader && { followsHeader }),
        ...(followsLoss && { followsLoss }),
        ...(above.length && { above }),
      });
      [above, followsHeader, followsLoss] = [[], false, false];
    }
  }
  return tables;
}

/** The one table of a text; undefined if there is none. */
export function readTable(text: string, isHeader: IsHeader, onDamage?: OnDamage): Table | undefined {
  const [table, other] = readTables(text, isHeader, onDamage);
  if (!other) return table;
  throw new InputError(`Line ${other.line} starts a table with other columns or units. Give it a file of its own.`);
}
