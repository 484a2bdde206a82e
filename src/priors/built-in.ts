import { readFileSync } from "node:fs";
import { locate } from "../atmosphere/interpolation.js";
import { PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { saturationPressureHpa } from "../atmosphere/moist-air.js";
import { YEAR_DAYS } from "../earth/iso-time.js";
import { addAt, dotAt, type Matrix, mirror, zeros } from "../inversion/dense.js";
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
const TRIANGLE_SIZE = (PRESSURE_AT * (PRESSURE_AT + 1)) / 2;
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
  private readonly secondMoments: Float64Array[] = [];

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
    const covariance = this.blendCovariances(weights, mean, thin ? THIN_DATA_WIDENING ** 2 : 1);
    const ascentCount = this.table.airMasses.reduce((sum, mass, i) => sum + (weights[i] ? mass.ascentCount : 0), 0);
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
    for (const [i, weight] of weights.entries()) if (weight) addAt(mean, 0, weight, this.means[i], 0, PRESSURE_AT);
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

  /** The mixture's covariance is its mean second moment less the square of its mean. */
  private blendCovariances(weights: number[], mean: Float64Array, widening: number): Matrix {
    const chosen = [...weights.keys()].filter((i) => weights[i]);
    const packed = new Float64Array(TRIANGLE_SIZE);
    for (let c = 0; c < chosen.length; c += 4) {
      // Four at a time, as in `addRows`; a short last group repeats one with no weight.
      const [a, b, d, e] = [0, 1, 2, 3].map((k) => this.secondMoment(chosen[c + k] ?? chosen[c]));
      const [u, v, w, x] = [0, 1, 2, 3].map((k) => weights[chosen[c + k]] ?? 0);
      for (let j = 0; j < TRIANGLE_SIZE; j++) packed[j] += u * a[j] + v * b[j] + w * d[j] + x * e[j];
    }
    const covariance = zeros(STATE_SIZE, STATE_SIZE);
    for (let a = 0, at = 0; a < PRESSURE_AT; a++) {
      for (let b = 0; b <= a; b++) covariance.data[a * STATE_SIZE + b] = widening * (packed[at++] - mean[a] * mean[b]);
    }
    mirror(covariance);
    return covariance;
  }

  /** The lower triangle, row after row, of an air mass's covariance plus the square of its mean. */
  private secondMoment(i: number): Float64Array {
    if (!this.secondMoments[i]) {
      const { factor, sigma, mean } = this.table.airMasses[i];
      const lower = factor.map((values, a) => Float64Array.from(values, (value) => (value * sigma[a]) / 1000));
      const packed = new Float64Array(TRIANGLE_SIZE);
      for (let a = 0, at = 0; a < PRESSURE_AT; a++) {
        for (let b = 0; b <= a; b++) packed[at++] = dotAt(lower[a], 0, lower[b], 0, b + 1) + mean[a] * mean[b];
      }
      this.secondMoments[i] = packed;
    }
    return this.secondMoments[i];
  }
}

let loaded: AirMassClimatology | undefined;

export function builtInClimatology(): AirMassClimatology {
  loaded ??= new AirMassClimatology(
    JSON.parse(readFileSync(new URL("../../assets/built-in-prior.json", import.meta.url), "utf8")),
  );
  return loaded;
}
