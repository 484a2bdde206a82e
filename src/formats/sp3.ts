// S. Hilla, The Extended Standard Product 3 Orbit Format: SP3-c (2010) and SP3-d (2016), which contain a and b.

import { EARTH_GM_M3_PER_S2, EARTH_ROTATION_RAD_PER_S, SECONDS_PER_DAY } from "../earth/constants.js";
import { norm, rotateAboutZ } from "../earth/vector.js";
import { LimitError } from "../errors.js";
import { ClockTable } from "./columns/clock-series.js";
import type { Damage } from "./columns/damage.js";
import { EVERYTHING, type Extent, emptyExtent, extend, isWithin } from "./columns/extent.js";
import { parseDateS, satelliteAt, timeScale } from "./columns/fields.js";
import type { LineReader } from "./columns/line-reader.js";
import { MOST_COMMENT_CHARACTERS, type Provenance, provenanceOf } from "./columns/provenance.js";
import { startsAnotherFile } from "./columns/recognise.js";

const [CLOCK_EVENT_COLUMN, CLOCK_PREDICTED_COLUMN, MANOEUVRE_COLUMN, ORBIT_PREDICTED_COLUMN] = [74, 75, 78, 79];
const [LETTER_E, LETTER_M, LETTER_P] = [69, 77, 80];
/** Kept on both sides of the observations: enough nodes to interpolate, and for a clock to show its noise. */
const ORBIT_MARGIN_S = 6 * 3600;
/** Well above what the most eccentric of these orbits departs from a circle in half an hour; that grows as time⁴. */
const [WILD_M, LONGEST_TEST_S] = [30_000, 3600];
/** In one file: two days of 30 s orbits for 170 satellites. */
const MOST_POSITIONS = 1_000_000;

export interface OrbitNode {
  gpsS: number;
  /** Earth-fixed, of the centre of mass. */
  positionM: number[];
  isPredicted: boolean;
  /** The satellite has manoeuvred since the epoch before. */
  followsManoeuvre: boolean;
  line: number;
}

export interface OrbitFile extends Provenance {
  extent: Extent;
  predictedFromGpsS?: number;
  frame: string;
  /** The ANTEX release behind the product, as IGS14_2108, where a comment names it. */
  antennaModel?: string;
  /** By satellite, in order of time. */
  orbits: Map<string, OrbitNode[]>;
  clocks: ClockTable;
  predictedClocks: ClockTable;
}

function addRecord(lines: LineReader, file: OrbitFile, satellite: string, gpsS: number, unflagged: Unflagged): void {
  const positionM = [1000 * lines.fullField(4, 18), 1000 * lines.fullField(18, 32), 1000 * lines.fullField(32, 46)];
  const radiusM = norm(positionM);
  // Zeros mark a missing position; some products write NaN or nines.
  if (!(radiusM > 6e6 && radiusM < 1e8)) return;
  const nodes = file.orbits.get(satellite) ?? [];
  if (nodes.length === 0) file.orbits.set(satellite, nodes);
  else if (gpsS <= nodes[nodes.length - 1].gpsS) return;
  const isPredicted = lines.byte(ORBIT_PREDICTED_COLUMN) === LETTER_P || gpsS >= unflagged.orbitsGpsS;
  nodes.push({
    gpsS,
    positionM,
    isPredicted,
    followsManoeuvre: lines.byte(MANOEUVRE_COLUMN) === LETTER_M,
    line: lines.lineNumber,
  });
  const offsetS = lines.fullField(46, 60) / 1e6;
  if (offsetS === 0) return;
  const isObserved = !isPredicted && lines.byte(CLOCK_PREDICTED_COLUMN) !== LETTER_P && gpsS < unflagged.clocksGpsS;
  const table = isObserved ? file.clocks : file.predictedClocks;
  table.add(satellite, gpsS, offsetS, lines.byte(CLOCK_EVENT_COLUMN) === LETTER_E);
}

/** Whether a node lies where a body in free fall would be between its neighbours. Undefined if they are too far apart. */
function fallsBetween(before: OrbitNode, { gpsS, positionM }: OrbitNode, after: OrbitNode): boolean | undefined {
  const sinceS = gpsS - before.gpsS;
  const untilS = after.gpsS - gpsS;
  if (sinceS + untilS > LONGEST_TEST_S) return undefined;
  const radiusM = norm(positionM);
  const rateRadPerS = Math.sqrt(EARTH_GM_M3_PER_S2 / radiusM) / radiusM;
  const fromM = rotateAboutZ(before.positionM, -EARTH_ROTATION_RAD_PER_S * sinceS);
  const toM = rotateAboutZ(after.positionM, EARTH_ROTATION_RAD_PER_S * untilS);
  const whole = Math.sin(rateRadPerS * (sinceS + untilS));
  const fromShare = Math.sin(rateRadPerS * untilS) / whole;
  const toShare = Math.sin(rateRadPerS * sinceS) / whole;
  const limitM = sinceS + untilS > LONGEST_TEST_S / 2 ? 16 * WILD_M : WILD_M;
  for (let axis = 0; axis < 3; axis++)
    if (Math.abs(fromShare * fromM[axis] + toShare * toM[axis] - positionM[axis]) > limitM) return false;
  return true;
}

/** A fill value in one coordinate leaves a likely radius, and would spoil two hours of the orbit around it. */
function withoutWild(nodes: OrbitNode[], damage: Damage): OrbitNode[] {
  const fits = nodes.map((node, i) => nodes[i - 1] && nodes[i + 1] && fallsBetween(nodes[i - 1], node, nodes[i + 1]));
  if (!fits.includes(false)) return nodes;
  return nodes.filter(({ line }, i) => {
    const own = fits.slice(Math.max(0, i - 1), i + 2);
    const isWild = own.includes(false) && !own.includes(true);
    if (isWild) damage.noteLine(line);
    return !isWild;
  });
}

/** The times from which records are predictions, whether or not they say so. */
interface Unflagged {
  orbitsGpsS: number;
  clocksGpsS: number;
}

/** An ultra-rapid file observes its first day. Some files hold broadcast orbits (BCT), or broadcast clocks. */
function unflaggedPredictions(first: string, comments: string, { grade }: Provenance, startGpsS: number): Unflagged {
  const observedS = grade === "ultraRapid" ? SECONDS_PER_DAY + 1 : Number.POSITIVE_INFINITY;
  const orbitsGpsS = startGpsS + (first.slice(52, 55) === "BCT" ? 0 : observedS);
  return { orbitsGpsS, clocksGpsS: comments.includes("CLK:BRD") ? startGpsS : orbitsGpsS };
}

/** Each record names its satellite, so the header's list and its limit on their number play no part. */
export function readSp3(lines: LineReader, damage: Damage, wanted = EVERYTHING, name = ""): OrbitFile {
  lines.next();
  const first = lines.text();
  const file: OrbitFile = {
    centre: "",
    grade: "precise",
    extent: emptyExtent(),
    frame: first.slice(46, 51).trim(),
    orbits: new Map(),
    clocks: new ClockTable(),
    predictedClocks: new ClockTable(),
  };
  let toGpsS: ((calendarS: number) => number) | undefined;
  let unflagged: Unflagged | undefined;
  let [gpsS, comments, isWhole, count] = [Number.NaN, "", false, 0];
  const seen = new Set<string>();
  while (!isWhole && lines.next()) {
    if (lines.byte(0) === LETTER_P && unflagged) {
      if (Number.isNaN(gpsS)) continue;
      const satellite = satelliteAt(lines, 1);
      // A satellite that comes twice shows that an epoch line was lost: the records up to the next have no time.
      if (satellite && seen.has(satellite)) gpsS = Number.NaN;
      if (!satellite || Number.isNaN(gpsS) || lines.length < 46) damage.note(lines);
      else {
        extend(file.extent, satellite, gpsS);
        if (lines.byte(ORBIT_PREDICTED_COLUMN) === LETTER_P || gpsS >= unflagged.orbitsGpsS)
          file.predictedFromGpsS ??= gpsS;
        if (isWithin(wanted, gpsS, ORBIT_MARGIN_S)) {
          if (++count > MOST_POSITIONS)
            throw new LimitError(
              `The file holds more than the limit of ${MOST_POSITIONS} positions. Use orbits at 5 or 15 minutes.`,
            );
          addRecord(lines, file, satellite, gpsS, unflagged);
        }
      }
      if (satellite) seen.add(satellite);
      continue;
    }
    if (startsAnotherFile(lines)) break;
    const line = lines.text();
    isWhole = line.startsWith("EOF");
    if (line.startsWith("%c")) toGpsS ??= timeScale(lines, line.slice(9, 12).replace(/ccc| {3}|^$/, "GPS"));
    else if (line.startsWith("/*") && comments.length < MOST_COMMENT_CHARACTERS) comments += `${line}\n`;
    else if (line.startsWith("*")) {
      gpsS = (toGpsS ?? Number)(parseDateS(line.slice(1, 31)));
      seen.clear();
      if (Number.isNaN(gpsS)) damage.note(lines);
      else if (!unflagged) {
        Object.assign(file, provenanceOf(first.slice(55, 60), comments, name));
        unflagged = unflaggedPredictions(first, comments, file, gpsS);
      }
    }
  }
  damage.cut ||= !isWhole;
  for (const [satellite, nodes] of file.orbits) file.orbits.set(satellite, withoutWild(nodes, damage));
  file.antennaModel = /PCV:(\w+)/.exec(comments)?.[1];
  if (file.grade === "precise" && file.predictedFromGpsS !== undefined) file.grade = "ultraRapid";
  return file;
}
