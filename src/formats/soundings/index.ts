import { isoUtc } from "../../earth/iso-time.js";
import { InputError, LimitError } from "../../errors.js";
import { ascentLabel, sources, tallySkipped } from "../../priors/skipped.js";
import { type Ascent, MOST_ASCENTS, type SkippedAscents } from "../../schemas/ascent.js";
import { printable } from "../../wording/text.js";
import { unpackFiles } from "../compression/unpack.js";
import type { OnDamage } from "../table/table.js";
import { type NamedBytes, within } from "../text/decode.js";
import { readReports } from "./recognise.js";
import { type Report, toAscent } from "./report.js";

export { looksLikeSoundings } from "./recognise.js";

/** For each file, unpacked. It must fit in one string. */
const MOST_SOUNDING_BYTES = 500_000_000;
const LINE_FEED = 10;

export interface Soundings {
  ascents: Ascent[];
  skipped: SkippedAscents;
}

class Collection implements Soundings {
  readonly ascents: Ascent[] = [];
  readonly skipped: SkippedAscents = [];
  private readonly seen = new Set<string>();

  addFile(file: NamedBytes): void {
    const onDamage: OnDamage = (item, kind, message) =>
      tallySkipped(this.skipped, kind, `${file.name}: ${message}`, item);
    within(file.name, () => {
      try {
        let count = 0;
        for (const report of readReports(file, onDamage)) this.addReport(report, file.name, ++count, onDamage);
        if (!count) throw new InputError("The file holds no ascent.");
      } catch (error) {
        if (!(error instanceof InputError) || error instanceof LimitError) throw error;
        tallySkipped(this.skipped, error.message, file.name, "file");
      }
    });
  }

  /** What came before a cut is kept, to its last whole line. */
  addDamagedFile(name: string, fault: InputError, readable?: Uint8Array): void {
    tallySkipped(this.skipped, fault.message, name, "file");
    const bytes = readable?.subarray(0, readable.lastIndexOf(LINE_FEED) + 1);
    if (bytes?.length) this.addFile({ name, bytes });
  }

  private addReport(report: Report, name: string, number: number, onDamage: OnDamage): void {
    const line = report.line ?? report.levels[0]?.line;
    const source = `${name}, ${line ? `line ${line}` : `ascent ${number}`}`;
    const ascent = toAscent(report, (item, kind, place) =>
      onDamage(item, kind, report.levels[0].line ? place : `${place} of ${line ? `line ${line}` : `ascent ${number}`}`),
    );
    const label = ascentLabel(
      { ...report, time: report.timeMs === undefined ? undefined : isoUtc(report.timeMs) },
      source,
    );
    if (typeof ascent === "string") tallySkipped(this.skipped, ascent, label);
    else if (!report.isOwnForm && this.isRepeat(ascent)) {
      tallySkipped(this.skipped, "It repeats an ascent of the same place and time.", label);
    } else if (this.ascents.push(ascent) > MOST_ASCENTS) {
      throw new LimitError(`There are more than ${MOST_ASCENTS} ascents. Give the recent years only.`);
    } else sources.set(ascent, source);
  }

  /** Downloads overlap, and archives name one station differently. */
  private isRepeat({ station, time, latitudeDeg, longitudeDeg }: Ascent): boolean {
    const place = latitudeDeg !== undefined && `${latitudeDeg.toFixed(1)},${longitudeDeg?.toFixed(1)}`;
    const keys = time ? [station, place].filter(Boolean).map((where) => `${time} ${where}`) : [];
    const repeats = keys.some((key) => this.seen.has(key));
    for (const key of keys) this.seen.add(key);
    return repeats;
  }
}

/** The first ascent or file that was lost, and the first damage within one, which may be why. */
function causeOf(skipped: SkippedAscents): string {
  const whole = skipped.find(({ item }) => !item || item === "file");
  const cause = whole ? `${whole.examples[0]}: ${whole.reason}` : "There are no files.";
  const part = skipped.find(({ item }) => item && item !== "file");
  if (!part || cause.includes(part.examples[0])) return cause;
  return `${cause} ${part.examples[0]}${part.examples[0].endsWith(".") ? "" : `: ${part.reason}`}`;
}

/**
 * The ascents in radiosonde files, each recognised by its content. A bad value, line, ascent or file is left out and
 * counted in `skipped`. Throws `InputError` if no ascent is left.
 */
export function readSoundings(files: NamedBytes[]): Soundings {
  const collection = new Collection();
  const onFault = collection.addDamagedFile.bind(collection);
  for (const file of unpackFiles(files, { mostBytes: MOST_SOUNDING_BYTES, onFault })) collection.addFile(file);
  const { ascents, skipped } = collection;
  if (ascents.length) return { ascents, skipped };
  throw new InputError(`No ascent could be read. ${printable(causeOf(skipped))}`);
}
