// The eddies of docs/method.md as few numbers: the patterns round a station that rays can tell apart.
import { quadratureWeightsM } from "../../dist/atmosphere/interpolation.js";
import { MOIST_COUNT, MOIST_LEVELS_M } from "../../dist/atmosphere/levels.js";
import { HOUR_S } from "../../dist/earth/constants.js";
import { eddyShape, LARGE_DEPTH_M, slantM, TABLE_RAD } from "../../dist/field/eddies.js";
import { addMatrix, addOuter, apply, row, zeros } from "../../dist/inversion/dense.js";
import { eigenvectors } from "../../dist/inversion/eigen.js";
import { addProducts, times, timesTransposed } from "../../dist/inversion/products.js";

/** The eddies are carried past at about this speed, in a direction that is not known. */
const DRIFT_M_PER_S = 6;

// A family has a standard deviation of N at each height, and a correlation of exp(−Δh / depth) times `across`, which
// takes two distances from the station, the cosine of the angle between their azimuths, and a lag.
const eddies = (size, widthM, depthM) => ({
  sigma: (heightM) => size * eddyShape(heightM),
  depthM,
  across: (a, b, cosine, lagS) =>
    Math.exp(-Math.sqrt(Math.abs(a * a + b * b - 2 * a * b * cosine) + (DRIFT_M_PER_S * lagS) ** 2) / widthM),
});
/** Its sigma is that of the change over 100 km. */
const slope = (sigma, depthM, lifetimeS) => ({
  sigma,
  depthM,
  across: (a, b, cosine, lagS) => 1e-10 * a * b * cosine * Math.exp(-lagS / lifetimeS),
});

const MOIST_SLOPE = slope((heightM) => 0.04 * eddyShape(heightM), 2500, 4 * HOUR_S);
const DRY_SLOPE = slope((heightM) => 0.7 * Math.exp(-heightM / 7500), Number.POSITIVE_INFINITY, 12 * HOUR_S);
const [LARGE, MIDDLE, SMALL] = [
  eddies(0.105, 200_000, LARGE_DEPTH_M),
  eddies(0.04, 40_000, 800),
  eddies(0.01, 8000, 400),
];

/**
 * How many modes of each order in azimuth the state holds. From the second order on, large and middling eddies look
 * alike, and share their modes. The modes' lifetimes match the correlation at `lagS`.
 */
const BANDS = [
  { part: "slopes", families: [MOIST_SLOPE], ranks: [0, 2], lagS: HOUR_S },
  { part: "slopes", families: [DRY_SLOPE], ranks: [0, 1], lagS: HOUR_S, dry: true },
  { part: "large", families: [LARGE], ranks: [5, 3], lagS: 2 * HOUR_S },
  { part: "middle", families: [MIDDLE], ranks: [5, 2], lagS: HOUR_S },
  { part: "middle", families: [LARGE, MIDDLE], ranks: [0, 0, 3, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1], lagS: HOUR_S },
];

/** The correlation is taken at this many steps of azimuth over half a turn. */
const STEPS = 32;
const ANGLES_RAD = Array.from({ length: STEPS + 1 }, (_, k) => (Math.PI * k) / STEPS);
const EDGES_M = [
  0, 40, 100, 180, 280, 400, 550, 720, 900, 1100, 1350, 1650, 2000, 2400, 2850, 3400, 4000, 4700, 5500, 6500, 8000,
  10_000, 13_000, 17_000, 23_000, 32_000,
];

// A sight line is a weighted sum of N over places in one azimuth.
const ray = (apparentRad) =>
  EDGES_M.slice(1).map((topM, i) => {
    const heightM = (EDGES_M[i] + topM) / 2;
    const weight = 1e-6 * (slantM(apparentRad, topM) - slantM(apparentRad, EDGES_M[i]));
    return { heightM, distanceM: slantM(apparentRad, heightM) * Math.cos(apparentRad), weight };
  });
const LEVELS = MOIST_LEVELS_M.map((heightM) => [{ heightM, distanceM: 0, weight: 1 }]);
const DEPTHS_M = quadratureWeightsM(MOIST_LEVELS_M, MOIST_COUNT);
const ZENITH = TABLE_RAD.length - 1;
/** The paths at the table's elevations, then N at the ground. */
const LINES = [
  ...TABLE_RAD.slice(0, ZENITH).map(ray),
  LEVELS.map(([place], i) => ({ ...place, weight: 1e-6 * DEPTHS_M[i] })),
  LEVELS[0],
];

/** The covariance between two sets of sight lines, at each of some angles between their azimuths. */
function covariances(families, lines, others, anglesRad = [0], lagS = 0) {
  const cosines = anglesRad.map(Math.cos);
  const result = anglesRad.map(() => zeros(lines.length, others.length));
  for (const { sigma, depthM, across } of families) {
    const places = (all) =>
      all.flatMap((line, index) => line.map((at) => ({ ...at, index, weight: at.weight * sigma(at.heightM) })));
    const seconds = places(others);
    for (const a of places(lines)) {
      for (const b of seconds) {
        const weight = a.weight * b.weight * Math.exp(-Math.abs(a.heightM - b.heightM) / depthM);
        for (let k = 0; weight && k < cosines.length; k++)
          result[k].data[a.index * others.length + b.index] +=
            weight * across(a.distanceM, b.distanceM, cosines[k], lagS);
      }
    }
  }
  return result;
}

/** The factor of cos(order · angle) in a covariance. */
function harmonic(byAngle, order) {
  const sum = zeros(byAngle[0].rows, byAngle[0].columns);
  for (const [k, covariance] of byAngle.entries())
    addMatrix(sum, ((order ? 2 : 1) * (k % STEPS ? 1 : 0.5) * Math.cos(order * ANGLES_RAD[k])) / STEPS, covariance);
  return sum;
}

/** Sums of the sight lines, a row each, that are independent, hold the most that can be measured, and each forget at one rate. */
function strongest(now, later, rank, precisions) {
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

const rounded = (values) => Array.from(values, (x) => Number(x.toPrecision(7)));

/** The table that `src/field/modes.ts` reads. */
export function tabulateEddies() {
  const even = LINES.map((line) => line.reduce((sum, { heightM, weight }) => sum + weight * eddyShape(heightM), 0));
  // The zenith and the ground weigh so much that the modes hold them whole.
  const precisions = even.map((value, i) => (i < ZENITH ? 1 / (value + 4 * even[ZENITH]) : 20 / value));
  const [fine] = covariances([MOIST_SLOPE, LARGE, MIDDLE, SMALL], LINES, LINES);
  const [modes, unseen] = [[], []];
  for (const { part, families, ranks, lagS, dry } of BANDS) {
    const [now, later] = [0, lagS].map((lag) => covariances(families, LINES, LINES, ANGLES_RAD, lag));
    const lifetimeOf = (correlation) => Math.round(-lagS / Math.log(Math.max(correlation, 0.01)));
    for (const [order, rank] of ranks.entries()) {
      if (!rank) continue;
      const covariance = harmonic(now, order);
      const { sums, correlations } = strongest(covariance, harmonic(later, order), rank, precisions);
      const overhead = order ? zeros(rank, 0) : times(sums, covariances(families, LINES, LEVELS)[0]);
      for (const [k, correlation] of correlations.entries()) {
        const seen = apply(covariance, row(sums, k));
        if (!dry) addOuter(fine, -1, seen);
        const lifetimeS = lifetimeOf(correlation);
        modes.push({ part, moist: !dry, order, lifetimeS, seen: rounded(seen), overhead: rounded(row(overhead, k)) });
      }
      if (order) continue;
      const [left] = covariances(families, LEVELS, LEVELS);
      addProducts(left, -1, overhead, overhead);
      unseen.push({ part, lifetimeS: lifetimeOf(families[0].across(0, 0, 1, lagS)), covariance: rounded(left.data) });
    }
  }
  return { modes: modes.sort((a, b) => a.order - b.order), even: rounded(even), fine: rounded(fine.data), unseen };
}
