import { locate } from "../../atmosphere/interpolation.js";
import { PRESSURE_AT, STATE_SIZE } from "../../atmosphere/levels.js";
import { groundDistanceM } from "../../earth/ellipsoid.js";
import { daysApartInYear, YEAR_DAYS } from "../../earth/iso-time.js";
import { addAt, addRows, type Matrix, recycled, row, zeros } from "../../inversion/dense.js";
import { addProducts } from "../../inversion/products.js";
import type { Moments } from "../moments.js";

export interface Home {
  latitudeDeg: number;
  longitudeDeg: number;
  altitudeM: number;
  dayOfYear: number;
}

/** One type of air at sea level. `scripts/build-prior.js` makes these. */
export interface AirMass {
  ascentCount: number;
  /** Mean and standard deviation of the temperature and of the share of saturation at the ground. */
  surfaceK: [number, number];
  surfaceShare: [number, number];
  /** Air that may occur anywhere: how often, by latitude and month, in millionths. */
  frequency?: number[][];
  /** The air of one radiosonde site in one season. */
  home?: Home;
  /** Of the relative state. Pressure is left out of the mean, and in the rest is counted in standard deviations. */
  mean: number[];
  sigma: number[];
  /** Rows of the Cholesky factor of the correlation, in thousandths: rounding a factor leaves the covariance valid. */
  factor: number[][];
}

export interface AirMassTable {
  latitudesDeg: number[];
  airMasses: AirMass[];
}

/** Values at sea-level ground, and how far from each an air mass still counts. */
export interface Likeness {
  temperatureK?: number;
  share?: number;
  reachK: number;
  reachShare: number;
}

const LEAST_WEIGHT = 0.002;
/** At home, a site's own air outweighs all other air by these odds. They fall with distance, rise and days, and are nil far away. */
const HOME = { odds: 3, reachM: 75_000, riseM: 250, days: 25, farDeg: 8 };
const TRIANGLE_SIZE = (STATE_SIZE * (STATE_SIZE + 1)) / 2;
const [FACTOR_ROOM, MOMENT_ROOM] = [zeros(STATE_SIZE + 1, STATE_SIZE), zeros(STATE_SIZE, STATE_SIZE)];

function closeness(value: number | undefined, [mean, sigma]: [number, number], reach: number): number {
  if (value === undefined) return 0;
  const variance = sigma ** 2 + reach ** 2;
  return -((value - mean) ** 2 / variance + Math.log(variance)) / 2;
}

/** Weights that sum to 1, from their logarithms. The faintest are dropped, to save their time. */
export function weightsOf(logs: number[]): number[] {
  const top = Math.max(...logs);
  const weights = logs.map((log) => Math.max(Math.exp(log - top) - LEAST_WEIGHT, 0));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** The air masses, and the moments of their mixtures. */
export class AirMasses {
  private readonly means: Float64Array[];
  /** A row for each air mass, filled when it is first needed: the lower triangle of its covariance plus the square of its mean. */
  private readonly secondMoments: Matrix;
  private readonly unpacked = new Set<number>();
  private readonly blended = new Float64Array(TRIANGLE_SIZE);

  constructor(readonly table: AirMassTable) {
    this.means = table.airMasses.map(({ mean }) => Float64Array.from([...mean, 0]));
    this.secondMoments = zeros(table.airMasses.length, TRIANGLE_SIZE);
  }

  logFrequencies(latitudeDeg: number, dayOfYear: number): number[] {
    const { index, fraction } = locate(this.table.latitudesDeg, latitudeDeg);
    const month = (12 * dayOfYear) / YEAR_DAYS + 11.5;
    const inMonth = (months: number[]) =>
      months[Math.floor(month) % 12] * (1 - (month % 1)) + months[Math.floor(month + 1) % 12] * (month % 1);
    return this.table.airMasses.map(({ frequency }) =>
      frequency
        ? Math.log(inMonth(frequency[index]) * (1 - fraction) + inMonth(frequency[index + 1]) * fraction + 1)
        : -Infinity,
    );
  }

  /** Adds the air of radiosonde sites near the place and date. `homeShare` is its part of the whole weight. */
  withHomes(logs: number[], here: Home): { logWeights: number[]; homeShare: number } {
    const top = Math.max(...logs);
    const total = top + Math.log(logs.reduce((sum, log) => sum + Math.exp(log - top), 0));
    let odds = 0;
    const logWeights = this.table.airMasses.map(({ home }, i) => {
      if (!home) return logs[i] - total;
      if (Math.abs(home.latitudeDeg - here.latitudeDeg) > HOME.farDeg) return -Infinity;
      const log =
        Math.log(HOME.odds) -
        groundDistanceM(home, here) / HOME.reachM -
        ((home.altitudeM - here.altitudeM) / HOME.riseM) ** 2 / 2 -
        (daysApartInYear(home.dayOfYear, here.dayOfYear) / HOME.days) ** 2 / 2;
      odds += Math.exp(log);
      return log;
    });
    return { logWeights, homeShare: odds / (1 + odds) };
  }

  /** Logarithms of weights, with those air masses favoured that are like the given ground. */
  favour(logs: number[], { temperatureK, share, reachK, reachShare }: Likeness): number[] {
    return this.table.airMasses.map(
      ({ surfaceK, surfaceShare }, i) =>
        logs[i] + closeness(temperatureK, surfaceK, reachK) + closeness(share, surfaceShare, reachShare),
    );
  }

  /** A state whose pressure is left at zero. */
  mean(weights: number[]): Float64Array {
    const mean = new Float64Array(STATE_SIZE);
    for (const [i, weight] of weights.entries()) if (weight) addAt(mean, 0, weight, this.means[i], 0, PRESSURE_AT);
    return mean;
  }

  /** The moments of a mixture. */
  moments(weights: number[]): Moments {
    for (const [i, weight] of weights.entries()) if (weight && !this.unpacked.has(i)) this.unpack(i);
    const [mean, packed] = [this.mean(weights), this.blended.fill(0)];
    addRows(packed, 0, Float64Array.from(weights), weights.length, this.secondMoments);
    const covariance = zeros(STATE_SIZE, STATE_SIZE);
    const { data } = covariance;
    for (let a = 0, at = 0; a < STATE_SIZE; a++) {
      for (let b = 0; b <= a; b++)
        data[a * STATE_SIZE + b] = data[b * STATE_SIZE + a] = packed[at++] - mean[a] * mean[b];
    }
    return { mean, covariance };
  }

  private unpack(i: number): void {
    const { factor, sigma } = this.table.airMasses[i];
    const lower = recycled(FACTOR_ROOM, STATE_SIZE + 1, STATE_SIZE);
    // With the factor's columns and the mean as rows, the second moment is one product.
    for (let a = 0; a < STATE_SIZE; a++)
      for (let b = 0; b <= a; b++) lower.data[b * STATE_SIZE + a] = (factor[a][b] * sigma[a]) / 1000;
    lower.data.set(this.means[i], STATE_SIZE ** 2);
    const whole = recycled(MOMENT_ROOM, STATE_SIZE, STATE_SIZE);
    addProducts(whole, 1, lower, lower);
    const packed = row(this.secondMoments, i);
    for (let a = 0; a < STATE_SIZE; a++) packed.set(row(whole, a).subarray(0, a + 1), (a * (a + 1)) / 2);
    this.unpacked.add(i);
  }
}
