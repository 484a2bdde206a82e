import { readFileSync } from "node:fs";
import { locate } from "../atmosphere/interpolation.js";
import { PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { saturationPressureHpa } from "../atmosphere/moist-air.js";
import { YEAR_DAYS } from "../earth/iso-time.js";
import { addAt, type Matrix, timesTransposed, zeros } from "../inversion/dense.js";
import { temperatureBelowK } from "./altitude.js";
import type { Climatology, Occasion, Season } from "./climatology.js";
import { measuredVaporHpa } from "./conditioning.js";
import { seaLevelPressure } from "./surface-pressure.js";
import { thinDataFlag } from "./thin-data.js";

/** One type of air at sea level. `scripts/build-prior.js` makes these. */
interface AirMass {
  ascentCount: number;
  /** Mean and standard deviation of the temperature and of the share of saturation at the ground. */
  surfaceK: [number, number];
  surfaceShare: [number, number];
  /** How often it occurs, by latitude and month, in millionths. */
  frequency: number[][];
  mean: number[];
  sigma: number[];
  /** Rows of the Cholesky factor of the correlation, in thousandths: rounding a factor leaves the covariance valid. */
  factor: number[][];
}

export interface AirMassTable {
  digest: string;
  latitudesDeg: number[];
  airMasses: AirMass[];
}

/** How far from the measured surface values an air mass still counts. */
const SURFACE_REACH_K = 3;
const SURFACE_REACH_SHARE = 0.15;
const LEAST_WEIGHT = 0.002;
const THIN_DATA_WIDENING = 1.25;

function closeness(value: number | undefined, [mean, sigma]: [number, number], reach: number): number {
  if (value === undefined) return 0;
  const variance = sigma ** 2 + reach ** 2;
  return -((value - mean) ** 2 / variance + Math.log(variance)) / 2;
}

/** A mixture of air masses, weighted by latitude, season and the surface values. */
export class AirMassClimatology implements Climatology {
  readonly name = "built-in";
  readonly digest: string;
  private readonly means: Float64Array[];
  private readonly covariances: Matrix[] = [];

  constructor(private readonly table: AirMassTable) {
    this.digest = table.digest;
    this.means = table.airMasses.map(({ mean }) => Float64Array.from([...mean, 0]));
  }

  season(occasion: Occasion): Season {
    const { latitudeDeg, surface = {} } = occasion;
    const vaporHpa = measuredVaporHpa(surface);
    const fromVapor =
      vaporHpa !== undefined && surface.temperatureK
        ? vaporHpa / saturationPressureHpa(surface.temperatureK)
        : undefined;
    const share = surface.relativeHumidityPct === undefined ? fromVapor : surface.relativeHumidityPct / 100;
    const thin = thinDataFlag(occasion, share);
    const weights = this.weights(occasion, share);
    const mean = this.blendMeans(weights, occasion);
    const covariance = zeros(STATE_SIZE, STATE_SIZE);
    const widening = thin ? THIN_DATA_WIDENING ** 2 : 1;
    let ascentCount = 0;
    for (const [i, weight] of weights.entries()) {
      if (!weight) continue;
      const own = this.covariance(i).data;
      const offset = this.means[i].map((x, j) => x - mean[j]);
      const factor = weight * widening;
      for (let a = 0; a < PRESSURE_AT; a++) {
        for (let b = 0, at = a * STATE_SIZE; b <= a; b++, at++)
          covariance.data[at] += factor * (own[at] + offset[a] * offset[b]);
      }
      ascentCount += this.table.airMasses[i].ascentCount;
    }
    for (let a = 0; a < PRESSURE_AT; a++) {
      for (let b = 0; b < a; b++) covariance.data[b * STATE_SIZE + a] = covariance.data[a * STATE_SIZE + b];
    }
    covariance.data[STATE_SIZE ** 2 - 1] = seaLevelPressure(latitudeDeg, occasion.dayOfYear).sigmaHpa ** 2;
    return {
      moments: { mean, covariance },
      site: { latitudeDeg, altitudeM: 0 },
      ascentCount,
      flags: thin ? [thin] : [],
    };
  }

  /** The mean state alone, at sea level. */
  mean(occasion: Occasion): Float64Array {
    return this.blendMeans(this.weights(occasion), occasion);
  }

  private blendMeans(weights: number[], { latitudeDeg, dayOfYear }: Occasion): Float64Array {
    const mean = new Float64Array(STATE_SIZE);
    for (const [i, weight] of weights.entries()) addAt(mean, 0, weight, this.means[i], 0, PRESSURE_AT);
    mean[PRESSURE_AT] = seaLevelPressure(latitudeDeg, dayOfYear).meanHpa;
    return mean;
  }

  private weights({ latitudeDeg, altitudeM, dayOfYear, surface }: Occasion, share?: number): number[] {
    const { index, fraction } = locate(this.table.latitudesDeg, latitudeDeg);
    const month = (12 * dayOfYear) / YEAR_DAYS + 11.5;
    const inMonth = (months: number[]) =>
      months[Math.floor(month) % 12] * (1 - (month % 1)) + months[Math.floor(month + 1) % 12] * (month % 1);
    const temperatureK = surface?.temperatureK && temperatureBelowK(surface.temperatureK, altitudeM);
    const logs = this.table.airMasses.map(
      ({ frequency, surfaceK, surfaceShare }) =>
        Math.log(inMonth(frequency[index]) * (1 - fraction) + inMonth(frequency[index + 1]) * fraction + 1) +
        closeness(temperatureK, surfaceK, SURFACE_REACH_K) +
        closeness(share, surfaceShare, SURFACE_REACH_SHARE),
    );
    const top = Math.max(...logs);
    const weights = logs.map((log) => Math.max(Math.exp(log - top) - LEAST_WEIGHT, 0));
    const total = weights.reduce((sum, weight) => sum + weight);
    return weights.map((weight) => weight / total);
  }

  private covariance(i: number): Matrix {
    if (!this.covariances[i]) {
      const { factor, sigma } = this.table.airMasses[i];
      const lower = zeros(STATE_SIZE, STATE_SIZE);
      for (const [a, values] of factor.entries())
        lower.data.set(
          values.map((value) => (value * sigma[a]) / 1000),
          a * STATE_SIZE,
        );
      this.covariances[i] = timesTransposed(lower, lower);
    }
    return this.covariances[i];
  }
}

let loaded: AirMassClimatology | undefined;

export function builtInClimatology(): AirMassClimatology {
  loaded ??= new AirMassClimatology(
    JSON.parse(readFileSync(new URL("../../assets/built-in-prior.json", import.meta.url), "utf8")),
  );
  return loaded;
}
