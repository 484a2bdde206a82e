// M. Rothacher and R. Schmid (2010), ANTEX: The Antenna Exchange Format, Version 1.4.
import type { Damage } from "./columns/damage.js";
import { EVERYTHING, type Wanted } from "./columns/extent.js";
import { hasLabel, headerLines, parseDateS } from "./columns/fields.js";
import type { LineReader } from "./columns/line-reader.js";
import { startsAnotherFile } from "./columns/recognise.js";

const [FIELD_COLUMNS, LABEL_ONLY_COLUMNS] = [8, 50];
const MOST_GRID_POINTS = 200_000;

/** One frequency of one antenna. */
export interface PhasePattern {
  /** North, east and up for a receiver; x, y and z for a satellite. */
  offsetM: number[];
  /** Added to the range. One row for no azimuth, then, if there is an azimuth step, rows from 0° to 360°. */
  variationsM: Float32Array;
}

export interface Antenna {
  /** A receiver's model in 16 columns and radome in 4, or a satellite's block. */
  type: string;
  /** A receiver antenna's serial number, blank for the mean of its type; or the satellite, as G07. */
  serial: string;
  isSatellite: boolean;
  fromGpsS: number;
  untilGpsS: number;
  /** The release, as IGS14_2108. */
  model: string;
  azimuthStepDeg: number;
  /** The grid of zenith angles, or of a satellite's nadir angles. */
  zenith: { firstDeg: number; stepDeg: number; count: number };
  /** By system and band, as G01. */
  patterns: Map<string, PhasePattern>;
}

function nextFilled(lines: LineReader): boolean {
  while (lines.next()) if (!lines.isBlank()) return true;
  return false;
}

/** So many millimetres after a row's first field, as metres. Entries typed by hand keep the blanks but not the columns. */
function readRow(lines: LineReader, count: number): number[] | undefined {
  const valuesMm: number[] = [];
  for (let i = 1; i <= count; i++) valuesMm.push(lines.fullField(i * FIELD_COLUMNS, (i + 1) * FIELD_COLUMNS));
  const isAligned = !valuesMm.includes(Number.NaN) && lines.isBlank((count + 1) * FIELD_COLUMNS);
  const rowMm = isAligned ? valuesMm : lines.text().trim().split(/\s+/).slice(1).map(Number);
  const isSound = rowMm.length === count && rowMm.every((valueMm) => Math.abs(valueMm) < 10_000);
  return isSound && !lines.unterminated ? rowMm.map((valueMm) => valueMm / 1000) : undefined;
}

function readPattern(lines: LineReader, { zenith, azimuthStepDeg }: Antenna): PhasePattern | undefined {
  const rowCount = azimuthStepDeg > 0 ? 360 / azimuthStepDeg + 2 : 1;
  const isGrid = Number.isInteger(rowCount) && zenith.count > 0 && rowCount * zenith.count <= MOST_GRID_POINTS;
  if (!isGrid || !nextFilled(lines) || !hasLabel(lines.text(), "NORTH / EAST / UP")) return undefined;
  const offsetM = [0, 10, 20].map((column) => lines.number(column, column + 10) / 1000);
  const variationsM = new Float32Array(rowCount * zenith.count);
  let rowM: number[] | undefined;
  let hasAzimuths = true;
  for (let row = 0; row < rowCount; row++) {
    if (hasAzimuths && !nextFilled(lines)) return undefined;
    // Some entries state an azimuth step and give only the mean row, which then holds all round.
    if (row === 1 && hasLabel(lines.text(), "END OF FREQUENCY")) hasAzimuths = false;
    if (hasAzimuths) rowM = readRow(lines, zenith.count);
    if (!rowM) return undefined;
    variationsM.set(rowM, row * zenith.count);
  }
  return Math.hypot(...offsetM) < 100 ? { offsetM, variationsM } : undefined;
}

function readAntenna(lines: LineReader, wanted: Wanted): Antenna | "unwanted" | undefined {
  const antenna: Antenna = {
    type: "",
    serial: "",
    isSatellite: false,
    fromGpsS: Number.NEGATIVE_INFINITY,
    untilGpsS: Number.POSITIVE_INFINITY,
    model: "",
    azimuthStepDeg: 0,
    zenith: { firstDeg: 0, stepDeg: 0, count: 0 },
    patterns: new Map(),
  };
  while (lines.next()) {
    const line = lines.text();
    if (hasLabel(line, "END OF ANTENNA")) {
      return antenna.patterns.size > 0 && antenna.fromGpsS <= antenna.untilGpsS ? antenna : undefined;
    }
    if (hasLabel(line, "TYPE / SERIAL NO")) {
      if (antenna.type) return undefined;
      antenna.type = line.slice(0, 20).trim();
      antenna.serial = line.slice(20, 40).trim();
      antenna.isSatellite = /^[GRECJIS]\d\d$/.test(antenna.serial);
      if (!antenna.isSatellite && !antenna.type.toUpperCase().startsWith(wanted.antennaModel)) return "unwanted";
    } else if (hasLabel(line, "DAZI")) antenna.azimuthStepDeg = lines.number(2, 8);
    else if (hasLabel(line, "ZEN1 / ZEN2 / DZEN")) {
      const [firstDeg, lastDeg, stepDeg] = [2, 8, 14].map((column) => lines.number(column, column + 6));
      antenna.zenith = { firstDeg, stepDeg, count: Math.round((lastDeg - firstDeg) / stepDeg) + 1 };
    } else if (hasLabel(line, "VALID FROM")) antenna.fromGpsS = parseDateS(line.slice(0, 43));
    else if (hasLabel(line, "VALID UNTIL")) antenna.untilGpsS = parseDateS(line.slice(0, 43));
    else if (hasLabel(line, "SINEX CODE")) antenna.model = line.slice(0, 10).trim();
    else if (hasLabel(line, "START OF FREQUENCY")) {
      if (antenna.fromGpsS > wanted.untilGpsS || antenna.untilGpsS < wanted.fromGpsS) return "unwanted";
      const pattern = readPattern(lines, antenna);
      if (!pattern) return undefined;
      antenna.patterns.set(line.slice(3, 6).replace(/^ /, "G").replace(" ", "0"), pattern);
    }
  }
  return undefined;
}

/** The whole antennas of an ANTEX file: the satellites of the time, and the receivers of the model, that are wanted. */
export function readAntex(lines: LineReader, damage: Damage, wanted = EVERYTHING): Antenna[] {
  for (const line of headerLines(lines)) {
    if (hasLabel(line, "PCV TYPE / REFANT") && line[0] === "R") {
      throw lines.fault(
        "These calibrations are relative to a reference antenna. Use absolute ones, such as igs20.atx.",
      );
    }
  }
  const antennas: Antenna[] = [];
  let isInside = false;
  while (lines.next()) {
    // Nearly all lines are of antennas that are not wanted, of which only the end matters: a line of a label alone.
    if (isInside && (lines.length > 100 || !lines.isBlank(0, LABEL_ONLY_COLUMNS))) continue;
    if (startsAnotherFile(lines)) break;
    const line = lines.text();
    if (hasLabel(line, "END OF ANTENNA")) isInside = false;
    if (!hasLabel(line, "START OF ANTENNA")) continue;
    const antenna = readAntenna(lines, wanted);
    isInside = antenna === "unwanted";
    if (!antenna) damage.note(lines);
    else if (antenna !== "unwanted") antennas.push(antenna);
  }
  damage.cut ||= isInside;
  return antennas;
}
