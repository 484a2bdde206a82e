// The BLQ tables of the Onsala ocean tide loading provider (M. S. Bos and H.-G. Scherneck).
import { type LoadingWaves, WAVE_COUNT } from "../earth/ocean-loading.js";
import type { Damage } from "./columns/damage.js";
import type { LineReader } from "./columns/line-reader.js";
import { startsAnotherFile } from "./columns/recognise.js";

const ROWS = 6;
/** No coast moves this far in one wave; a larger value is in another unit, or a phase. */
const LARGEST_AMPLITUDE_M = 0.2;

export interface LoadingSite extends LoadingWaves {
  name: string;
  /** From the comment that the provider writes under the name. */
  place?: { latitudeDeg: number; longitudeDeg: number };
}

/** Each site is a name, comments, and six rows: amplitudes up, west and south, then their phases. */
export function readBlq(lines: LineReader, damage: Damage): LoadingSite[] {
  const sites: LoadingSite[] = [];
  let site: Pick<LoadingSite, "name" | "place"> | undefined;
  let rows: number[][] = [];
  const finish = () => {
    const [amplitudesM, lagsDeg] = [rows.slice(0, 3), rows.slice(3)];
    const isSound = amplitudesM.flat().every((valueM) => valueM >= 0 && valueM < LARGEST_AMPLITUDE_M);
    if (site && rows.length === ROWS && isSound) sites.push({ ...site, amplitudesM, lagsDeg });
    else if (site || rows.length > 0) damage.note(lines);
    [site, rows] = [undefined, []];
  };
  while (lines.next()) {
    const line = lines.text().trim();
    if (line.startsWith("$$")) {
      const place = /lon\/lat:\s*(-?[\d.]+)\s+(-?[\d.]+)/.exec(line)?.slice(1).map(Number);
      if (site && place?.every(Number.isFinite)) site.place = { longitudeDeg: place[0], latitudeDeg: place[1] };
      continue;
    }
    if (startsAnotherFile(lines)) break;
    const values = line.split(/\s+/).map(Number);
    if (values.length === WAVE_COUNT && values.every(Number.isFinite)) {
      if (rows.length <= ROWS) rows.push(values);
    } else if (line) {
      finish();
      site = { name: line };
    }
  }
  finish();
  return sites;
}
