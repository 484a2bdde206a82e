import { hasLabel, headerLines, satelliteAt, timeScale } from "../columns/fields.js";
import type { LineReader } from "../columns/line-reader.js";

/** The key of RINEX 2's one list of types, which serves every system. */
const EVERY_SYSTEM = "*";
const MOST_TYPES = 200;
const NO_TYPES: readonly string[] = [];
const DEFAULT_TIME_SYSTEMS: Record<string, string> = { R: "GLO", E: "GAL", C: "BDT" };

/** What stands on the marker. A solution needs it to stay the same. */
export interface Setup {
  markerName: string;
  /** Model in 16 columns, radome in 4, as ANTEX has them. */
  antennaType: string;
  antennaSerial: string;
  /** From the marker to the antenna's reference point. */
  offsetEastNorthUpM: number[];
  approximatePositionM?: number[];
  /** Azimuth of the antenna's north mark, where the header gives one. */
  zeroDirectionDeg?: number;
  /** Letters of the systems whose phases are already corrected for phase-centre variations. */
  correctedSystems?: string;
}

/** RINEX 2.11 table A1, RINEX 3.05 and 4.00 table A2. Event records may change it in the middle of a file. */
export class ObservationHeader {
  version = Number.NaN;
  compact = false;
  setup: Setup = { markerName: "", antennaType: "", antennaSerial: "", offsetEastNorthUpM: [0, 0, 0] };
  toGpsS = (calendarS: number): number => calendarS;
  readonly glonassChannels = new Map<string, number>();
  private readonly types = new Map<string, string[]>();
  private readonly typeCounts = new Map<string, number>();
  /** By system and type, or by system alone. */
  private readonly scaleFactors = new Map<string, number>();
  private continued = { system: EVERY_SYSTEM, factor: 1 };

  /** From version 3 on, the records of systems that are not wanted come empty, which saves their decoding. */
  constructor(
    lines: LineReader,
    private readonly isWanted = (_system: string): boolean => true,
  ) {
    for (const line of headerLines(lines)) this.apply(lines, line);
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

  checkTypes(lines: LineReader): void {
    if (this.types.size === 0) throw lines.fault("The header lists no observation types.");
    for (const [system, { length }] of this.types) {
      const count = this.typeCounts.get(system);
      if (count === length) continue;
      throw lines.fault(`The header announces ${count} observation types but lists ${length}. Correct the header.`);
    }
  }

  apply(lines: LineReader, line: string): void {
    const is = (label: string) => hasLabel(line, label);
    if (is("COMMENT")) return;
    if (is("CRINEX VERS")) this.compact = true;
    else if (is("RINEX VERSION / TYPE")) {
      this.version = lines.number(0, 20);
      this.toGpsS = timeScale(lines, DEFAULT_TIME_SYSTEMS[line[40]] ?? "GPS");
    } else if (is("TIME OF FIRST OBS")) {
      if (!lines.isBlank(48, 51)) this.toGpsS = timeScale(lines, line.slice(48, 51));
    } else if (is("# / TYPES OF OBSERV") || is("SYS / # / OBS TYPES")) this.addTypes(lines, line);
    else if (is("SCALE FACTOR")) this.addScaleFactor(lines, line);
    else if (is("GLONASS SLOT / FRQ #")) this.addChannels(lines);
    else this.setup = { ...this.setup, ...readSetup(lines, line, this.setup) };
  }

  private addTypes(lines: LineReader, line: string): void {
    if (!lines.isBlank(0, 6)) {
      this.continued.system = this.version < 3 ? EVERY_SYSTEM : line[0];
      this.typeCounts.set(this.continued.system, lines.number(1, 6));
      this.types.delete(this.continued.system);
    }
    const types = [...(this.types.get(this.continued.system) ?? []), ...(line.slice(6, 60).match(/\S+/g) ?? [])];
    if (types.length > MOST_TYPES) throw lines.fault(`The header lists more than ${MOST_TYPES} observation types.`);
    this.types.set(this.continued.system, types);
  }

  private addScaleFactor(lines: LineReader, line: string): void {
    if (!lines.isBlank(0, 6)) {
      this.continued = { system: this.version < 3 ? EVERY_SYSTEM : line[0], factor: lines.number(1, 6) };
    }
    const { system, factor } = this.continued;
    if (!(factor >= 1)) throw lines.fault("The scale factor is not 1, 10, 100 or 1000.");
    for (const type of line.slice(10, 60).match(/[A-Z]\S+/g) ?? [""]) this.scaleFactors.set(system + type, factor);
  }

  private addChannels(lines: LineReader): void {
    for (let column = 4; column < 60; column += 7) {
      const satellite = satelliteAt(lines, column);
      const channel = lines.number(column + 3, column + 6);
      if (satellite && Number.isInteger(channel)) this.glonassChannels.set(satellite, channel);
    }
  }
}

function readSetup(lines: LineReader, line: string, { correctedSystems = "" }: Setup): Partial<Setup> {
  if (hasLabel(line, "ANTENNA: ZERODIR AZI")) return { zeroDirectionDeg: lines.number(0, 20) || 0 };
  // The record may stand blank, to say that nothing was applied.
  if (hasLabel(line, "SYS / PCVS APPLIED") && !lines.isBlank(1, 60))
    return { correctedSystems: correctedSystems + line[0] };
  if (hasLabel(line, "MARKER NAME")) return { markerName: line.slice(0, line.lastIndexOf("MARKER NAME")).trim() };
  if (hasLabel(line, "ANT # / TYPE")) {
    return { antennaSerial: line.slice(0, 20).trim(), antennaType: line.slice(20, 40).trim() };
  }
  const triple = () => [0, 14, 28].map((at) => (lines.isBlank(at, at + 14) ? 0 : lines.number(at, at + 14)));
  if (hasLabel(line, "APPROX POSITION XYZ")) {
    const positionM = triple();
    return { approximatePositionM: Math.hypot(...positionM) > 6e6 ? positionM : undefined };
  }
  if (!hasLabel(line, "ANTENNA: DELTA H/E/N")) return {};
  const [upM, eastM, northM] = triple();
  if (!(Math.hypot(upM, eastM, northM) < 1000))
    throw lines.fault("ANTENNA: DELTA H/E/N is not three lengths in metres.");
  return { offsetEastNorthUpM: [eastM, northM, upM] };
}
