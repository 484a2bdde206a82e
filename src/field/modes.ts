import { MOIST_LEVELS_M } from "../atmosphere/levels.js";
import {
  addMatrix,
  addOuter,
  addProducts,
  apply,
  type Matrix,
  row,
  times,
  timesTransposed,
  zeros,
} from "../inversion/dense.js";
import { eigenvectors } from "../inversion/eigen.js";
import { eddyShape, FAMILIES, type Family, type Part } from "./eddies.js";
import { pointOverhead, type SightLine, sightLines, ZENITH } from "./sight-lines.js";

/** One number of the state: a pattern of eddies round the station, of unit variance at the typical size. */
export interface Mode {
  part: Part;
  moist: boolean;
  /** It varies with azimuth as cos(order · azimuth − phase). */
  order: number;
  phaseRad: number;
  lifetimeS: number;
  /** What it adds to each sight line. */
  seen: Float64Array;
  /** What it adds to N at each moist level above the station; empty unless its order is 0. */
  overhead: Float64Array;
}

export interface EddyTable {
  /** In rising order. */
  modes: Mode[];
  /** What N of the eddies' shape, even all round, adds to each sight line. */
  even: number[];
  /** The covariance that the modes leave between the sight lines of one azimuth. */
  fine: Matrix;
  /** The covariance that they leave between the levels overhead. */
  unseen: { part: Part; covariance: Matrix; lifetimeS: number }[];
}

/** The correlation is taken at this many steps of azimuth over half a turn. */
const STEPS = 14;
const ANGLES_RAD = Array.from({ length: STEPS + 1 }, (_, k) => (Math.PI * k) / STEPS);

/** The covariance between two sets of sight lines, at each of some angles between their azimuths. */
function covariances(family: Family, lines: SightLine[], others: SightLine[], anglesRad: number[], lagS: number) {
  const cosines = anglesRad.map(Math.cos);
  const result = anglesRad.map(() => zeros(lines.length, others.length));
  const sized = (all: SightLine[]) =>
    all.map((line) =>
      line.map((at) => ({ ...at, weight: at.weight * family.sigma(at.heightM) })).filter(({ weight }) => weight),
    );
  const seconds = sized(others);
  for (const [i, first] of sized(lines).entries()) {
    for (let j = 0; j < (lines === others ? i + 1 : others.length); j++) {
      const sums = new Float64Array(cosines.length);
      for (const a of first) {
        for (const b of seconds[j]) {
          const weight = a.weight * b.weight * Math.exp(-Math.abs(a.heightM - b.heightM) / family.depthM);
          for (let k = 0; k < sums.length; k++)
            sums[k] += weight * family.across(a.distanceM, b.distanceM, cosines[k], lagS);
        }
      }
      for (const [k, { data }] of result.entries()) {
        data[i * others.length + j] = sums[k];
        if (lines === others) data[j * others.length + i] = sums[k];
      }
    }
  }
  return result;
}

/** The factor of cos(order · angle) in a covariance. */
function harmonic(byAngle: Matrix[], order: number): Matrix {
  const sum = zeros(byAngle[0].rows, byAngle[0].columns);
  for (const [k, covariance] of byAngle.entries())
    addMatrix(sum, ((order ? 2 : 1) * (k % STEPS ? 1 : 0.5) * Math.cos(order * ANGLES_RAD[k])) / STEPS, covariance);
  return sum;
}

/**
 * Sums of the sight lines, a row each, that are independent, hold the most of what can be measured, and each forget at
 * one rate.
 */
function strongest(now: Matrix, later: Matrix, rank: number, precisions: number[]) {
  const count = now.rows;
  const weighted = now.data.map((x, at) => x * precisions[at % count] * precisions[Math.floor(at / count)]);
  const { values, vectors } = eigenvectors({ ...now, data: weighted });
  const data = vectors.data
    .slice(0, rank * count)
    .map((x, at) => (x * precisions[at % count]) / Math.sqrt(values[Math.floor(at / count)]));
  const sums = { rows: rank, columns: count, data };
  const lasting = eigenvectors(timesTransposed(times(sums, later), sums));
  return { sums: times(lasting.vectors, sums), correlations: lasting.values };
}

function tabulate(): EddyTable {
  const lines = sightLines();
  const levels = MOIST_LEVELS_M.map(pointOverhead);
  const even = lines.map((line) => line.reduce((sum, { heightM, weight }) => sum + weight * eddyShape(heightM), 0));
  // The zenith and the ground weigh so much that the modes hold them whole.
  const precisions = even.map((value, i) => (i < ZENITH ? 1 / (value + 4 * even[ZENITH]) : 20 / value));
  const table: EddyTable = { modes: [], even, fine: zeros(lines.length, lines.length), unseen: [] };
  for (const family of FAMILIES) {
    const { part, moist, ranks, lagS } = family;
    const now = covariances(family, lines, lines, ranks.length ? ANGLES_RAD : [0], 0);
    const later = ranks.length ? covariances(family, lines, lines, ANGLES_RAD, lagS) : [];
    const left = { ...now[0], data: now[0].data.slice() };
    for (const [order, rank] of ranks.entries()) {
      if (!rank) continue;
      const covariance = harmonic(now, order);
      const { sums, correlations } = strongest(covariance, harmonic(later, order), rank, precisions);
      const overhead = order ? zeros(rank, 0) : times(sums, covariances(family, lines, levels, [0], 0)[0]);
      for (const [k, correlation] of correlations.entries()) {
        const seen = apply(covariance, row(sums, k));
        addOuter(left, -1, seen);
        const lifetimeS = -lagS / Math.log(Math.max(correlation, 0.01));
        for (const phaseRad of order ? [0, Math.PI / 2] : [0])
          table.modes.push({ part, moist, order, phaseRad, lifetimeS, seen, overhead: row(overhead, k) });
      }
      if (order) continue;
      const [unseen] = covariances(family, levels, levels, [0], 0);
      addProducts(unseen, -1, overhead, overhead);
      table.unseen.push({ part, covariance: unseen, lifetimeS: -lagS / Math.log(family.across(0, 0, 1, lagS)) });
    }
    if (moist) addMatrix(table.fine, 1, left);
  }
  table.modes.sort((a, b) => a.order - b.order);
  return table;
}

let tabulated: EddyTable | undefined;

/** The eddies as few numbers: the patterns that rays can tell apart. They are the same at every station. */
export function eddyTable(): EddyTable {
  tabulated ??= tabulate();
  return tabulated;
}
