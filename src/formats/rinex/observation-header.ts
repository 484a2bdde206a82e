import type { Damage } from "../columns/damage.js";
import { headerLines, numbersIn, parseDateS, satelliteAt, timeScale } from "../columns/fields.js";
import type { LineReader } from "../columns/line-reader.js";
import { parseEpochLine } from "./epoch.js";
import { headerRecord } from "./header-record.js";
import { readSetup, SETUP_LABELS, type Setup } from "./setup.js";

export type { Setup };

/** The key of RINEX 2's one list of types, which serves every system. */
const EVERY_SYSTEM = "*";
const MOST_TYPES = 200;
const NO_TYPES: readonly string[] = [];
const DEFAULT_TIME_SYSTEMS: Record<string, string> = { R: "GLO", E: "GAL", C: "BDT" };
const LABELS = [
  "COMMENT",
  "CRINEX VERS",
  "RINEX VERSION / TYPE",
  "TIME OF FIRST OBS",
  "TIME OF LAST OBS",
  "# / TYPES OF OBSERV",
  "SYS / # / OBS TYPES",
  "SYS / SCALE FACTOR",
  "OBS SCALE FACTOR",
  "GLONASS SLOT / FRQ #",
  ...SETUP_LABELS,
] as const;

/** RINEX 2.11 table A1, RINEX 3.05 and 4.00 table A2. Event records may change it in the middle of a file. */
export class ObservationHeader {
  version = Number.NaN;
  compact = false;
  setup: Setup = {
    markerName: "",
    antennaType: "",
    antennaSerial: "",
    offsetEastNorthUpM: [0, 0, 0],
    lacksOffset: true,
  };
  toGpsS = (calendarS: number): number => calendarS;
  /** TIME OF LAST OBS, on the file's time scale; NaN if it is not given. */
  lastCalendarS = Number.NaN;
  readonly glonassChannels = new Map<string, number>();
  /** Why the records of a system cannot be read, by its letter. */
  readonly typeFaults = new Map<string, string>();
  private readonly types = new Map<string, string[]>();
  private readonly announced = new Map<string, { count: number; line: number }>();
  /** By system and type, or by system alone. */
  private readonly scaleFactors = new Map<string, number>();
  private continued = { system: EVERY_SYSTEM, factor: 1 };

  /** From version 3 on, the records of systems that are not wanted come empty, which saves their decoding. */
  constructor(
    lines: LineReader,
    private readonly damage: Damage,
    private readonly isWanted = (_system: string): boolean => true,
  ) {
    const startsBody = (line: string) => {
      const isEpoch = !/[A-Z]{2}/.test(line) && parseEpochLine(line.replace(/^&/, " "), this.version)?.calendarS;
      if (isEpoch) damage.note(lines);
      return Boolean(isEpoch);
    };
    for (const line of headerLines(lines, startsBody)) this.apply(lines, line);
    if (!(this.version >= 1 && this.version < 5)) {
      throw lines.fault(`The header gives RINEX version ${this.version}; versions 2, 3 and 4 can be read.`);
    }
    this.checkTypes(lines);
  }

  /** The observation types of a system, in the order of its records. The list is replaced, never changed. */
  typesOf(system: string): readonly string[] {
    if (this.version < 3) return this.types.get(EVERY_SYSTEM) ?? NO_TYPES;
    return (this.isWanted(system) && this.types.get(system)) || NO_TYPES;
  }

  /** What the stored values of a type are to be divided by. */
  scaleFactorOf(system: string, type: string): number {
    const key = this.version < 3 ? EVERY_SYSTEM : system;
    return this.scaleFactors.get(key + type) ?? this.scaleFactors.get(key) ?? 1;
  }

  /** A list that is not as long as announced costs its system, as nothing tells which column holds what. */
  checkTypes(lines: LineReader): void {
    for (const [system, { length }] of this.types) {
      const { count, line } = this.announced.get(system) ?? { count: "no", line: lines.lineNumber };
      if (count === length) continue;
      this.typeFaults.set(system, `line ${line} announces ${count} observation types but lists ${length}`);
      this.types.delete(system);
    }
    if (this.types.size > 0) return;
    const [fault] = this.typeFaults.values();
    throw lines.fault(fault ? `In the header, ${fault}. Correct it.` : "The header lists no observation types.");
  }

  apply(lines: LineReader, line: string): void {
    const { label, text, isUnlabelled } = headerRecord(line, LABELS);
    if (isUnlabelled) this.damage.note(lines);
    switch (label) {
      case undefined:
      case "COMMENT":
        break;
      case "CRINEX VERS":
        this.compact = true;
        break;
      case "RINEX VERSION / TYPE":
        [this.version] = numbersIn(text);
        this.toGpsS = timeScale(lines, DEFAULT_TIME_SYSTEMS[text.slice(38).trim()[0]] ?? "GPS");
        break;
      case "TIME OF FIRST OBS": {
        const [name] = /[A-Z]+/i.exec(text.slice(43)) ?? [];
        if (name) this.toGpsS = timeScale(lines, name.toUpperCase());
        break;
      }
      case "TIME OF LAST OBS":
        this.lastCalendarS = parseDateS(text.replace(/[A-Z].*/i, ""));
        break;
      case "# / TYPES OF OBSERV":
      case "SYS / # / OBS TYPES":
        this.addTypes(lines, text);
        break;
      case "SYS / SCALE FACTOR":
      case "OBS SCALE FACTOR":
        this.addScaleFactor(lines, text);
        break;
      case "GLONASS SLOT / FRQ #":
        this.addChannels(lines, text);
        break;
      default: {
        const read = readSetup(label, text, this.setup);
        if (read) this.setup = read;
        else this.damage.note(lines);
      }
    }
  }

  /** A record's system and first number, which a line that continues it lacks; and the words that follow. */
  private startOf(text: string): { number?: number; words: string[] } {
    const [start = "", letter, number] = /^ {0,3}([A-Z]?) *(\d+)(?= |$)/.exec(text) ?? [];
    if (start) this.continued.system = this.version < 3 ? EVERY_SYSTEM : letter;
    return { number: start ? Number(number) : undefined, words: text.slice(start.length).match(/\S+/g) ?? [] };
  }

  private addTypes(lines: LineReader, text: string): void {
    const { number, words } = this.startOf(text);
    const { system } = this.continued;
    if (number !== undefined) {
      this.announced.set(system, { count: number, line: lines.lineNumber });
      this.types.delete(system);
      this.typeFaults.delete(system);
    }
    const types = [...(this.types.get(system) ?? []), ...words];
    if (types.length > MOST_TYPES) throw lines.fault(`The header lists more than ${MOST_TYPES} observation types.`);
    this.types.set(system, types);
  }

  private addScaleFactor(lines: LineReader, text: string): void {
    const { number, words } = this.startOf(text);
    this.continued.factor = number ?? this.continued.factor;
    const { system, factor } = this.continued;
    if (!(factor >= 1)) throw lines.fault("The scale factor is not 1, 10, 100 or 1000.");
    const types = words.filter((word) => /^[A-Z]/.test(word));
    for (const type of types.length > 0 ? types : [""]) this.scaleFactors.set(system + type, factor);
  }

  private addChannels(lines: LineReader, text: string): void {
    for (const { index, 1: channel } of text.matchAll(/R[ \d]\d +(-?\d+)/g)) {
      const satellite = satelliteAt(lines, index);
      if (satellite) this.glonassChannels.set(satellite, Number(channel));
    }
  }
}
