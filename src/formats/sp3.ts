// S. Hilla, The Extended Standard Product 3 Orbit Format: SP3-c (2010) and SP3-d (2016), which contain a and b.
import { norm } from "../earth/vector.js";
import { ClockTable } from "./columns/clock-series.js";
import type { Damage } from "./columns/damage.js";
import { parseDateS, satelliteAt, timeScale } from "./columns/fields.js";
import type { LineReader } from "./columns/line-reader.js";
import { NumberList } from "./columns/number-list.js";
import { startsAnotherFile } from "./columns/recognise.js";

const [CLOCK_EVENT_COLUMN, CLOCK_PREDICTED_COLUMN, MANOEUVRE_COLUMN] = [74, 75, 78];
const [LETTER_E, LETTER_M, LETTER_P] = [69, 77, 80];

export interface OrbitSeries {
  gpsS: NumberList;
  /** Earth-fixed x, y and z of the centre of mass, time after time. */
  positionsM: NumberList;
  /** Times at which the satellite has manoeuvred since the epoch before. */
  manoeuvresGpsS: number[];
}

export interface OrbitFile {
  frame: string;
  /** The ANTEX release behind the product, as IGS14_2108, where a comment names it. */
  antennaModel?: string;
  orbits: Map<string, OrbitSeries>;
  /** Without predicted clocks, which are wrong by about a metre. */
  clocks: ClockTable;
}

function addRecord(lines: LineReader, file: OrbitFile, satellite: string, gpsS: number): void {
  const positionM = [1000 * lines.fullField(4, 18), 1000 * lines.fullField(18, 32), 1000 * lines.fullField(32, 46)];
  const radiusM = norm(positionM);
  // Zeros mark a missing position; some products write NaN or nines.
  if (!(radiusM > 6e6 && radiusM < 1e8)) return;
  let series = file.orbits.get(satellite);
  if (!series) {
    series = { gpsS: new NumberList(), positionsM: new NumberList(), manoeuvresGpsS: [] };
    file.orbits.set(satellite, series);
  }
  if (gpsS <= series.gpsS.last) return;
  series.gpsS.push(gpsS);
  for (const valueM of positionM) series.positionsM.push(valueM);
  if (lines.byte(MANOEUVRE_COLUMN) === LETTER_M) series.manoeuvresGpsS.push(gpsS);
  const offsetS = lines.fullField(46, 60) / 1e6;
  if (offsetS === 0 || lines.byte(CLOCK_PREDICTED_COLUMN) === LETTER_P) return;
  file.clocks.add(satellite, gpsS, offsetS, lines.byte(CLOCK_EVENT_COLUMN) === LETTER_E);
}

/** Each record names its satellite, so the header's list and its limit on their number play no part. */
export function readSp3(lines: LineReader, damage: Damage): OrbitFile {
  lines.next();
  const file: OrbitFile = { frame: lines.text(46, 51).trim(), orbits: new Map(), clocks: new ClockTable() };
  let toGpsS: ((calendarS: number) => number) | undefined;
  let gpsS = Number.NaN;
  const seen = new Set<string>();
  while (lines.next() && !startsAnotherFile(lines)) {
    const line = lines.text();
    if (line.startsWith("EOF")) return file;
    if (line.startsWith("%c")) toGpsS ??= timeScale(lines, line.slice(9, 12).replace(/ccc| {3}|^$/, "GPS"));
    else if (line.startsWith("/*")) file.antennaModel ??= /PCV:(\w+)/.exec(line)?.[1];
    else if (line.startsWith("*")) {
      gpsS = (toGpsS ?? Number)(parseDateS(line.slice(1, 31)));
      seen.clear();
      if (Number.isNaN(gpsS)) damage.note(lines);
    } else if (line.startsWith("P") && Number.isFinite(gpsS)) {
      const satellite = satelliteAt(lines, 1);
      // A satellite that comes twice shows that an epoch line was lost: the records up to the next have no time.
      if (satellite && seen.has(satellite)) gpsS = Number.NaN;
      if (!satellite || Number.isNaN(gpsS) || lines.length < 46) damage.note(lines);
      else addRecord(lines, file, satellite, gpsS);
      if (satellite) seen.add(satellite);
    }
  }
  damage.cut = true;
  return file;
}
