import { isBlank } from "./cells.js";
import { type Column, cellError, cellsOf, loseCell } from "./columns.js";
import type { Table } from "./table.js";

type Mark = "." | ",";

const MISSING = -9999;
const MOST_CHARACTERS = 50;
const FORMS = {
  ".": /^[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+|(?=\.\d))(\.\d*)?(e[-+]?\d+)?$/i,
  ",": /^[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+|(?=,\d))(,\d*)?(e[-+]?\d+)?$/i,
};

/** Without a spreadsheet's marks for text, typographic minus signs, and thousands parted by spaces or apostrophes. */
export const tidy = (cell: string): string =>
  cell
    .replace(/^'|^="(.*)"$/, "$1")
    .replace(/^[−–]/, "-")
    .replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, "");

const fits = (text: string, mark: Mark): boolean => text.length <= MOST_CHARACTERS && FORMS[mark].test(text);

/** The decimal mark, if the text is a number with one of them only: 1,5 has a comma, but 1,500 could have either. */
function provenMark(text: string): Mark | undefined {
  const point = fits(text, ".");
  if (point === fits(text, ",")) return undefined;
  return point ? "." : ",";
}

/** The mark of most of the first three texts that prove one: one slip must not decide. */
function agreedMark(texts: Iterable<string>): Mark | undefined {
  const proofs: Mark[] = [];
  for (const text of texts) {
    const mark = provenMark(text);
    if (mark && proofs.push(mark) === 3) break;
  }
  return proofs[1] === proofs[2] ? (proofs[1] ?? proofs[0]) : proofs[0];
}

function* allCells(table: Table): Generator<string> {
  for (const { cells } of table.rows) yield* cells.map(tidy);
}

function decimalMark(table: Table, column: Column, texts: string[]): Mark {
  const own = agreedMark(texts);
  const doubtful = texts.findIndex((text) => /[.,]/.test(text) && fits(text, "."));
  if (own || doubtful < 0) return own ?? ".";
  const seen = texts[doubtful].includes(".") ? "." : ",";
  const elsewhere = agreedMark(allCells(table));
  if (elsewhere ? elsewhere === seen : seen === "." || table.delimiter === ";") return seen;
  // Whole numbers, of which the large ones have their thousands marked.
  if (elsewhere && texts.some((text) => /^\d{1,3}$/.test(text))) return elsewhere;
  throw cellError(table, column, doubtful, "may have a decimal or a thousands mark. Save it without thousands marks.");
}

/** A column's numbers, with null for blanks, M and -9999. */
export function numbersOf(table: Table, column: Column): (number | null)[] {
  const texts = cellsOf(table, column).map(tidy);
  const mark = decimalMark(table, column, texts);
  return texts.map((text, row) => {
    if (isBlank(text) || text === "M") return null;
    const value = Number(mark === "." ? text.replaceAll(",", "") : text.replaceAll(".", "").replace(",", "."));
    if (fits(text, mark) && Number.isFinite(value)) return value === MISSING ? null : value;
    const mixed = provenMark(text) && Number.isFinite(value);
    return loseCell(table, column, row, mixed ? "has another decimal mark than the rest." : "is not a number.");
  });
}

/** The least and the greatest value; infinite if there is none. */
export function extent(values: (number | null)[]): [number, number] {
  let [least, greatest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (value !== null) [least, greatest] = [Math.min(least, value), Math.max(greatest, value)];
  }
  return [least, greatest];
}
