import { InputError, LimitError } from "../../errors.js";
import { type Ascent, MOST_ASCENTS, type SkippedAscents, tallySkipped } from "../../schemas/ascent.js";
import { unpackFiles } from "../compression/unpack.js";
import { decodeText, type NamedBytes, within } from "../text/decode.js";
import { looksLikeJson } from "../text/json.js";
import { looksLikeIgra, readIgra } from "./igra.js";
import { readJsonAscents } from "./json.js";
import { labelOf, type Report, toAscent } from "./report.js";
import { looksLikeSpc, readSpc } from "./spc.js";
import { readSoundingTable } from "./table.js";
import { looksLikeWyoming, readWyoming } from "./wyoming.js";

/** For each file, unpacked. It must fit in one string. */
const MOST_SOUNDING_BYTES = 500_000_000;
const HEAD_CHARACTERS = 100_000;

export interface Soundings {
  ascents: Ascent[];
  skipped: SkippedAscents;
}

function readReports(copied: string): Iterable<Report> {
  // Text copied from a web page keeps its columns with no-break spaces.
  const text = copied.replaceAll("\u00a0", " ");
  const head = text.slice(0, HEAD_CHARACTERS);
  if (looksLikeIgra(head)) return readIgra(text);
  if (looksLikeSpc(head)) return readSpc(text);
  if (looksLikeWyoming(head)) return readWyoming(text);
  const reports = readSoundingTable(text);
  if (reports) return reports;
  throw new InputError(
    text.trim()
      ? "Not radiosonde data: expected IGRA 2, a Wyoming list, SPC, JSON, or a table that names pressure and temperature."
      : "The file is empty.",
  );
}

class Collection implements Soundings {
  readonly ascents: Ascent[] = [];
  readonly skipped: SkippedAscents = [];
  firstFault?: string;
  private readonly seen = new Set<string>();

  addText(name: string, text: string): void {
    if (looksLikeJson(text)) for (const ascent of readJsonAscents(text)) this.keep(ascent);
    else for (const report of readReports(text)) this.addReport(name, report);
  }

  private addReport(name: string, report: Report): void {
    const label = labelOf(report) || name;
    const ascent = toAscent(report);
    if ("reason" in ascent) {
      tallySkipped(this.skipped, ascent.reason, label);
      this.firstFault ??= `${label}: ${ascent.reason} ${ascent.detail ?? ""}`.trimEnd();
    } else if (this.isRepeat(ascent)) {
      tallySkipped(this.skipped, "It repeats an ascent of the same place and time.", label);
    } else {
      this.keep(ascent);
    }
  }

  /** Downloads overlap, and archives name one station differently. */
  private isRepeat({ station, time, latitudeDeg, longitudeDeg }: Ascent): boolean {
    const place = latitudeDeg !== undefined && `${latitudeDeg.toFixed(1)},${longitudeDeg?.toFixed(1)}`;
    const keys = time ? [station, place].filter(Boolean).map((where) => `${time} ${where}`) : [];
    const repeats = keys.some((key) => this.seen.has(key));
    for (const key of keys) this.seen.add(key);
    return repeats;
  }

  private keep(ascent: Ascent): void {
    if (this.ascents.push(ascent) <= MOST_ASCENTS) return;
    throw new LimitError(`There are more than ${MOST_ASCENTS} ascents. Give the recent years only.`);
  }
}

/** The ascents in radiosonde files, each recognised by its content. Throws `InputError` if there is none. */
export function readSoundings(files: NamedBytes[]): Soundings {
  const collection = new Collection();
  for (const { name, bytes } of unpackFiles(files, { mostBytes: MOST_SOUNDING_BYTES })) {
    within(name, () => collection.addText(name, decodeText(bytes)));
  }
  const { ascents, skipped, firstFault } = collection;
  if (!ascents.length) throw new InputError(`No ascent could be read. ${firstFault ?? "The files hold none."}`);
  return { ascents, skipped };
}
