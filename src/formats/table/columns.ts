import { InputError } from "../../errors.js";
import { quoted } from "../text/lines.js";
import { isBlank } from "./cells.js";
import { damaged, type Table } from "./table.js";

/** Names and units are written as `keyOf` leaves them. Earlier names are preferred. */
export interface ColumnKind<Unit> {
  names: string[];
  units: Record<string, Unit>;
}

export interface Column<Unit = unknown> {
  index: number;
  /** As the file has it. */
  title: string;
  name: string;
  /** Undefined if the file states none. */
  unit?: Unit;
}

/** "Dew point [°C]", "dew_point_C" and "dewPointC" all give "dewpointc". */
export const keyOf = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\b(in|per)\b|_(in|per)_|%/g, (word) => (word === "%" ? "pct" : ""))
    .replace(/[^a-z0-9]/g, "");

function candidates<Unit>(header: string[], { names, units }: ColumnKind<Unit>) {
  const keys = header.map(keyOf);
  return names.flatMap((name) =>
    header.flatMap((title, index) => {
      if (!keys[index].startsWith(name)) return [];
      const rest = keys[index].slice(name.length);
      const unitInBrackets = keyOf(title.split(/[([]/)[0]) === name;
      if (rest && !Object.hasOwn(units, rest) && !unitInBrackets) return [];
      return [{ index, title, name, unitKey: rest || (title.includes("°") ? "deg" : "") }];
    }),
  );
}

export const hasColumn = (header: string[], kind: ColumnKind<unknown>): boolean => candidates(header, kind).length > 0;

export function findColumn<Unit>(table: Table, kind: ColumnKind<Unit>): Column<Unit> | undefined {
  const all = candidates(table.header, kind);
  const filled = all.filter(({ index }) => table.rows.some(({ cells }) => !isBlank(cells[index] ?? "")));
  const [first, second] = filled.length ? filled : all;
  if (!first) return undefined;
  if (second && keyOf(first.title) === keyOf(second.title)) {
    throw new InputError(`Two columns are named ${quoted(first.title)}. Remove or rename one.`);
  }
  const unitKey = first.unitKey || keyOf(table.units[first.index] ?? "");
  const known = Object.keys(kind.units);
  if (unitKey && known.length && !known.includes(unitKey)) {
    throw new InputError(`The unit of the column ${quoted(first.title)} is none of ${known.join(", ")}.`);
  }
  return { ...first, unit: known.includes(unitKey) ? kind.units[unitKey] : undefined };
}

export const cellsOf = (table: Table, { index }: Pick<Column, "index">): string[] =>
  table.rows.map(({ cells }) => cells[index] ?? "");

export const cellError = (table: Table, column: Column, row: number, problem: string): InputError => {
  const { line, cells } = table.rows[row];
  return new InputError(`Line ${line}, column ${quoted(column.title)}: ${quoted(cells[column.index])} ${problem}`);
};

/** Leaves a value out, or refuses the table if nobody would be told. */
export function loseCell(table: Table, column: Column, row: number, problem: string): null {
  damaged(table, "value", `It ${problem}`, cellError(table, column, row, problem).message);
  return null;
}

export const unitError = ({ title }: Column, example: string): InputError =>
  new InputError(`The column ${quoted(title)} needs its unit in the header, as in ${example}.`);

export const METRES = { m: 1, meter: 1, meters: 1, metre: 1, metres: 1 };
export const DEGREES = { deg: 1, degree: 1, degrees: 1, degs: 1 };
