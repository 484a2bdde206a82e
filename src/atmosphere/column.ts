import { altitudeScale } from "../earth/gravity.js";
import { HYDROSTATIC_K_PER_M } from "./hydrostatics.js";
import { quadratureWeightsM } from "./interpolation.js";
import {
  EPSILON,
  K1,
  K2,
  K3,
  refractivity,
  refractivityPerVaporHpa,
  VIRTUAL_WARMING_PER_G_PER_KG,
  vaporDensityGPerM3,
  vaporPressureFromHumidityHpa,
  virtualTemperatureK,
} from "./moist-air.js";

export interface Site {
  latitudeDeg: number;
  altitudeM: number;
}

/** Heights above a site, with the gravity that acts between them. */
export class Grid {
  /** ln P falls across layer i by this times the sum of 1/Tv at its two ends. */
  readonly halfFallK: Float64Array;
  /** Weights for integrals over the moist levels. */
  readonly depthM: Float64Array;

  constructor(
    site: Site,
    readonly heightM: readonly number[],
    readonly moistCount: number,
  ) {
    const { toGeopotentialM } = altitudeScale(site.latitudeDeg);
    const geopotentialM = heightM.map((h) => toGeopotentialM(site.altitudeM + h));
    this.halfFallK = new Float64Array(heightM.length - 1).map(
      (_, i) => (HYDROSTATIC_K_PER_M * (geopotentialM[i + 1] - geopotentialM[i])) / 2,
    );
    this.depthM = quadratureWeightsM(heightM, moistCount);
  }
}

/**
 * Air in hydrostatic balance. Its state is the temperature in K at each level of the grid, the specific humidity in
 * g/kg at each moist level, and the surface pressure in hPa, in one array.
 */
export class AirColumn {
  readonly temperatureK: Float64Array;
  readonly humidityGPerKg: Float64Array;
  readonly pressureHpa: Float64Array;
  readonly vaporPressureHpa: Float64Array;
  readonly refractivity: Float64Array;
  private readonly refractivityByTemperature: Float64Array;
  private readonly refractivityByHumidity: Float64Array;
  /** Derivatives of 1/Tv. */
  private readonly densityByTemperature: Float64Array;
  private readonly densityByHumidity: Float64Array;

  constructor(
    readonly grid: Grid,
    readonly state: Float64Array,
  ) {
    const count = grid.heightM.length;
    const store = new Float64Array(7 * count);
    const part = (i: number) => store.subarray(i * count, (i + 1) * count);
    this.temperatureK = state.subarray(0, count);
    this.humidityGPerKg = state.subarray(count, count + grid.moistCount);
    this.pressureHpa = part(0);
    this.vaporPressureHpa = part(1);
    this.refractivity = part(2);
    this.refractivityByTemperature = part(3);
    this.refractivityByHumidity = part(4);
    this.densityByTemperature = part(5);
    this.densityByHumidity = part(6);

    let pressureHpa = state[state.length - 1];
    let below = 0;
    for (let i = 0; i < count; i++) {
      const t = state[i];
      const q = i < grid.moistCount ? state[count + i] : 0;
      const inverse = 1 / virtualTemperatureK(t, q);
      if (i) pressureHpa *= Math.exp(-grid.halfFallK[i - 1] * (below + inverse));
      below = inverse;
      const e = vaporPressureFromHumidityHpa(q, pressureHpa);
      this.pressureHpa[i] = pressureHpa;
      this.vaporPressureHpa[i] = e;
      this.refractivity[i] = refractivity(pressureHpa, t, e);
      this.refractivityByTemperature[i] = -(K1 * pressureHpa + e * (K2 + (2 * K3) / t)) / (t * t);
      this.refractivityByHumidity[i] = refractivityPerVaporHpa(t) * vaporPerHumidityHpa(q, pressureHpa);
      this.densityByTemperature[i] = -inverse / t;
      this.densityByHumidity[i] = -inverse * inverse * t * VIRTUAL_WARMING_PER_G_PER_KG;
    }
  }

  precipitableWaterMm(): number {
    const { temperatureK, vaporPressureHpa } = this;
    return this.grid.depthM.reduce(
      (sum, m, i) => sum + (m * vaporDensityGPerM3(vaporPressureHpa[i], temperatureK[i])) / 1000,
      0,
    );
  }

  /** The change of N, at the lowest `count` levels, that a small change of state brings. */
  pushForward(change: Float64Array, start: number, out: Float64Array, outStart: number, count: number): void {
    const { halfFallK, moistCount, heightM } = this.grid;
    const humidityStart = start + heightM.length;
    let logPressure = change[humidityStart + moistCount] / this.pressureHpa[0];
    let below = 0;
    for (let i = 0; i < count; i++) {
      const t = change[start + i];
      const q = i < moistCount ? change[humidityStart + i] : 0;
      const inverse = this.densityByTemperature[i] * t + this.densityByHumidity[i] * q;
      if (i) logPressure -= halfFallK[i - 1] * (below + inverse);
      below = inverse;
      out[outStart + i] =
        this.refractivityByTemperature[i] * t + this.refractivityByHumidity[i] * q + this.refractivity[i] * logPressure;
    }
  }

  /** Derivatives by the state of Σ weight · N. */
  pullBack(weights: Float64Array, start: number, out: Float64Array, outStart: number): void {
    const count = this.temperatureK.length;
    let above = 0;
    for (let i = count - 1; i >= 0; i--) {
      const weight = weights[start + i];
      out[outStart + i] = weight * this.refractivityByTemperature[i];
      if (i < this.grid.moistCount) out[outStart + count + i] = weight * this.refractivityByHumidity[i];
      above = this.addPressureEffect(i, above, weight * this.refractivity[i], out, outStart);
    }
    out[outStart + this.state.length - 1] = above / this.pressureHpa[0];
  }

  /** Derivatives by the state of Σ factor · depth · e / Tᵖ over the moist levels: all column values are made of these. */
  vaporMoment(power: 1 | 2, factors?: ArrayLike<number>): { value: number; gradient: Float64Array } {
    const count = this.temperatureK.length;
    const gradient = new Float64Array(this.state.length);
    let value = 0;
    for (let i = this.grid.moistCount - 1; i >= 0; i--) {
      const t = this.temperatureK[i];
      const weight = ((factors ? factors[i] : 1) * this.grid.depthM[i]) / (power === 1 ? t : t * t);
      const term = weight * this.vaporPressureHpa[i];
      gradient[i] = (-power * term) / t;
      gradient[count + i] = weight * vaporPerHumidityHpa(this.humidityGPerKg[i], this.pressureHpa[i]);
      value = this.addPressureEffect(i, value, term, gradient, 0);
    }
    gradient[gradient.length - 1] = value / this.pressureHpa[0];
    return { value, gradient };
  }

  /** Denser air at level i lowers the pressure of all above it. Returns the sum of the terms from here up. */
  private addPressureEffect(i: number, above: number, term: number, out: Float64Array, outStart: number): number {
    const { halfFallK, moistCount, heightM } = this.grid;
    const byDensity = -(i < halfFallK.length ? halfFallK[i] * above : 0) - (i ? halfFallK[i - 1] * (above + term) : 0);
    out[outStart + i] += byDensity * this.densityByTemperature[i];
    if (i < moistCount) out[outStart + heightM.length + i] += byDensity * this.densityByHumidity[i];
    return above + term;
  }
}

/** ∂e/∂q, with q in g/kg. */
export const vaporPerHumidityHpa = (humidityGPerKg: number, pressureHpa: number): number =>
  (1000 * EPSILON * pressureHpa) / (1000 * EPSILON + (1 - EPSILON) * humidityGPerKg) ** 2;
