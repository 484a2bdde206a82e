import { InputError } from "../../errors.js";
import { isNetcdf } from "../netcdf/index.js";
import { extent } from "../table/numbers.js";
import type { OnDamage } from "../table/table.js";
import { decodeText, type NamedBytes } from "../text/decode.js";
import { looksLikeJson } from "../text/json.js";
import { isBufr, readBufr } from "./bufr.js";
import { looksLikeFsl, readFsl } from "./fsl.js";
import { looksLikeIgra, readIgra } from "./igra.js";
import { readJsonReports } from "./json.js";
import { readNetcdfReports } from "./netcdf.js";
import { type Report, toAscent } from "./report.js";
import { TURN_HPA } from "./screen.js";
import { looksLikeSpc, readSpc } from "./spc.js";
import { readSoundingTables } from "./table.js";
import { unreadError } from "./unread.js";
import { looksLikeWyoming, readWyoming } from "./wyoming.js";

const HEAD_CHARACTERS = 100_000;

const TEXT_FORMATS = [
  [looksLikeJson, readJsonReports],
  [looksLikeIgra, readIgra],
  [looksLikeSpc, readSpc],
  [looksLikeWyoming, readWyoming],
  [looksLikeFsl, readFsl],
] as const;

function textOf(bytes: Uint8Array): string {
  try {
    // Text copied from a web page keeps its columns with no-break spaces.
    return decodeText(bytes).replaceAll("\u00a0", " ");
  } catch (error) {
    throw error instanceof InputError ? unreadError(bytes, error) : error;
  }
}

/** The ascents of a plain file in any format, as the file has them. */
export function readReports({ name, bytes }: NamedBytes, onDamage: OnDamage): Iterable<Report> {
  if (isBufr(bytes)) return readBufr(bytes);
  if (isNetcdf(bytes)) return readNetcdfReports(bytes, onDamage);
  const text = textOf(bytes);
  const head = text.slice(0, HEAD_CHARACTERS);
  const read = TEXT_FORMATS.find(([looksLike]) => looksLike(head))?.[1];
  const reports = read ? read(text, onDamage) : readSoundingTables(text, name, onDamage);
  if (!reports) throw unreadError(bytes);
  return reports;
}

/** Whether a plain file holds soundings, among files of other kinds. A table must climb, as a surface station's does not. */
export function looksLikeSoundings(bytes: Uint8Array): boolean {
  if (isBufr(bytes)) return true;
  const ignore = () => {};
  try {
    const head = isNetcdf(bytes) ? "" : textOf(bytes.subarray(0, 4 * HEAD_CHARACTERS));
    const isJson = looksLikeJson(head);
    if (!isJson && TEXT_FORMATS.some(([looksLike]) => looksLike(head))) return true;
    for (const report of head && !isJson
      ? (readSoundingTables(head, "", ignore) ?? [])
      : readReports({ name: "", bytes }, ignore)) {
      const ascent = toAscent(report, ignore);
      const [least, greatest] = extent(typeof ascent === "string" ? [] : ascent.pressureHpa);
      if (greatest - least > TURN_HPA) return true;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return false;
}
