import { parseTimeS } from "../../earth/iso-time.js";
import { InputError } from "../../errors.js";
import { Ascent } from "../../schemas/ascent.js";
import { check } from "../../schemas/check.js";
import type { OnDamage } from "../table/table.js";
import { parseJson } from "../text/json.js";
import { linesOf } from "../text/lines.js";
import { unlessFill } from "./level.js";
import { isPosition, type Report } from "./report.js";
import { reportsOf } from "./table.js";
import { namesLevels } from "./table-levels.js";

type Fields = Record<string, unknown>;

const LEVEL_KEYS = ["altitudeM", "pressureHpa", "temperatureK", "vaporPressureHpa"] as const;
const MOST_DEPTH = 4;
const NO_ASCENT =
  "This JSON holds no ascent: expected lists named altitudeM, pressureHpa, temperatureK and vaporPressureHpa, or records that name pressure and temperature.";

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Raysonde's own form. Its values are judged one by one, like any file's, and the rest by the schema. */
function ownReport(fields: Fields, line?: number): Report {
  const lists = LEVEL_KEYS.map((key) => fields[key]);
  const stubs = LEVEL_KEYS.flatMap((key, i) => (Array.isArray(lists[i]) ? [[key, [null]]] : []));
  const { latitudeDeg, longitudeDeg, ...unplaced } = fields;
  const isPlaced = isPosition(Number(latitudeDeg ?? 1), Number(longitudeDeg ?? 1));
  const { time, ...launch } = check(Ascent, { ...(isPlaced ? fields : unplaced), ...Object.fromEntries(stubs) });
  const values = (lists as unknown[][]).map((list, i) => {
    const count = (lists[0] as unknown[]).length;
    if (list.length !== count)
      throw new InputError(`${LEVEL_KEYS[i]} has ${list.length} values; altitudeM has ${count}.`);
    return list.map((value) => (value === null ? null : typeof value === "number" ? unlessFill(value) : Number.NaN));
  });
  return {
    ...launch,
    line,
    timeMs: time === undefined ? undefined : Math.round(1000 * parseTimeS(time)),
    isOwnForm: true,
    levels: values[0].map((altitudeM, i) => ({
      altitudeM,
      pressureHpa: values[1][i],
      temperatureK: values[2][i],
      vaporPressureHpa: values[3][i],
    })),
  };
}

/** A list of records is a table, as in Iowa's JSON. The plain values beside the list are its title. */
function recordReports(records: Fields[], beside: Fields, onDamage: OnDamage): Report[] {
  const header = [...new Set(records.flatMap(Object.keys))].slice(0, 200);
  const above = Object.entries(beside).flatMap(([name, value]) =>
    typeof value === "object" ? [] : { line: 0, text: `${name}: ${value}` },
  );
  const cell = (value: unknown) => (typeof value === "object" ? "" : String(value ?? ""));
  const rows = records.map((record, i) => ({
    line: 0,
    cells: header.map((name) => cell(record[name])),
    ...(!i && { above }),
  }));
  return reportsOf({ delimiter: ",", header, units: [], rows, onDamage });
}

function orFault(line: number | undefined, read: () => Report[]): Report[] {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [{ line, levels: [], fault: error.message }];
  }
}

function reportsIn(value: unknown, onDamage: OnDamage, line?: number, beside: Fields = {}, depth = 0): Report[] {
  if (depth > MOST_DEPTH) return [];
  if (isFields(value)) {
    if (LEVEL_KEYS.filter((key) => Array.isArray(value[key])).length > 1)
      return orFault(line, () => [ownReport(value, line)]);
    return Object.values(value).flatMap((inner) => reportsIn(inner, onDamage, line, value, depth + 1));
  }
  if (!Array.isArray(value)) return [];
  const [first] = value;
  if (isFields(first) && namesLevels(Object.keys(first).filter((name) => !Array.isArray(first[name])))) {
    return orFault(line, () => recordReports(value.filter(isFields), beside, onDamage));
  }
  return value.flatMap((inner) => reportsIn(inner, onDamage, line, {}, depth + 1));
}

/** One JSON value, or one on each line. */
export function* readJsonReports(json: string, onDamage: OnDamage): Generator<Report> {
  // Python writes this for a missing number.
  const text = json.replace(/(?<=[[,:] ?)NaN(?= ?[,\]}])/g, "null");
  const read = (content: string, line?: number) => {
    const reports = reportsIn(parseJson(content), onDamage, line);
    if (!reports.length) throw new InputError(NO_ASCENT);
    return reports;
  };
  if (/^\s*\[/.test(text) || !/^\{.*\n\s*\{/.test(text.trimStart())) return yield* read(text);
  for (const { line, text: content } of linesOf(text)) {
    if (content.trim()) yield* orFault(line, () => read(content, line));
  }
}
