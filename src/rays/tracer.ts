import { satelliteOffset, type Target } from "./geometry.js";
import { Shells } from "./shells.js";

interface Ray {
  apparentElevationRad: number;
  /** Phase path minus chord, S = L + Δd. */
  excessPathM: number;
  /** Whole turn of the ray, ε. */
  bendingRad: number;
  /** The invariant a = n r cos(elevation). */
  impactM: number;
  /** √(r² − a²) at the satellite. */
  satelliteLegM: number;
}

const AIM_TOLERANCE_RAD = 1e-11;
const MOST_AIMS = 100;
/** How far above the horizontal, or above a duct's critical angle, the lowest ray leaves. */
const GRAZING_RAD = 1e-6;
const NEIGHBOUR_RAD = 1e-5;

/** Traces rays upward through spherically layered air (eqs. 1-5, 9-12, 15-17). */
export class Tracer {
  private readonly shells: Shells;
  /** u = √(n²r² − a²) at each level, for the ray last launched; the fields below belong to it too. */
  private readonly leg: Float64Array;
  private impactM = 0;
  private centralAngleRad = 0;
  private centralAngleSlope = 0;
  private satelliteRadiusM = 0;

  /** Heights rise from 0 at the antenna; refractivity is positive, with its logarithm linear between them. */
  constructor(heightM: ArrayLike<number>, refractivity: Float64Array) {
    this.shells = new Shells(heightM, refractivity);
    this.leg = new Float64Array(heightM.length);
  }

  get levelCount(): number {
    return this.leg.length;
  }

  /**
   * The ray that joins antenna and satellite, or nothing if no upward ray does.
   * @param kernel receives ∂S/∂N at each level in metres: by Fermat's principle, 10⁻⁶ ∫ ds under the level's share.
   * @param guessRad an apparent elevation to start from.
   * @param toleranceRad how far the ray may miss, as an angle at the Earth's centre.
   */
  trace(target: Target, kernel?: Float64Array, guessRad?: number, toleranceRad = AIM_TOLERANCE_RAD): Ray | undefined {
    const { acrossM, upM } = satelliteOffset(target);
    const wantedRad = Math.atan2(acrossM, upM);
    this.shells.wrap(target.antennaRadiusM);
    this.satelliteRadiusM = Math.sqrt(acrossM * acrossM + upM * upM);
    const apparentRad = this.aim(wantedRad, guessRad ?? this.roughApparentRad(target.elevationRad), toleranceRad);
    if (apparentRad === undefined) return undefined;

    const ray = this.describe(apparentRad);
    // Adding the angle still missing, times a, leaves an error of second order in the aim.
    ray.excessPathM += this.impactM * (wantedRad - this.centralAngleRad) - target.rangeM + this.bulgeM(kernel);
    return ray;
  }

  /** The ray that arrives at a given apparent elevation from a given radius, with its geometric elevation. */
  launchTo(apparentRad: number, antennaRadiusM: number, satelliteRadiusM: number): Target | undefined {
    this.shells.wrap(antennaRadiusM);
    this.satelliteRadiusM = satelliteRadiusM;
    if (apparentRad < this.lowestRad()) return undefined;
    this.launch(apparentRad);
    const acrossM = satelliteRadiusM * Math.sin(this.centralAngleRad);
    const aboveM = satelliteRadiusM * Math.cos(this.centralAngleRad) - antennaRadiusM;
    return { elevationRad: Math.atan2(aboveM, acrossM), rangeM: Math.hypot(acrossM, aboveM), antennaRadiusM };
  }

  /** ∂S/∂N for the ray that leaves this far above the lowest one that escapes. */
  kernelAbove(riseRad: number, antennaRadiusM: number, kernel: Float64Array): void {
    this.shells.wrap(antennaRadiusM);
    this.satelliteRadiusM = 2 * antennaRadiusM;
    this.launch(this.lowestRad() + riseRad);
    this.bulgeM(kernel);
  }

  /**
   * For the ray just traced: a is the derivative of the phase path by the central angle, so ∂a/∂N is that of the path's
   * kernel, taken here between two neighbouring rays.
   * @param kernel receives ∂a/∂N at each level, in metres.
   * @returns what the bulge of the layers adds to a, in metres.
   */
  impactResponse({ apparentElevationRad }: Ray, kernel: Float64Array): number {
    const stepRad = Math.min(NEIGHBOUR_RAD, (apparentElevationRad - this.lowestRad() + GRAZING_RAD) / 2);
    const other = new Float64Array(kernel.length);
    this.launch(apparentElevationRad + stepRad);
    const [highRad, highBulgeM] = [this.centralAngleRad, this.bulgeM(other)];
    this.launch(apparentElevationRad - stepRad);
    const spanRad = this.centralAngleRad - highRad;
    const shiftM = (this.bulgeM(kernel) - highBulgeM) / spanRad;
    for (let i = 0; i < kernel.length; i++) kernel[i] = (kernel[i] - other[i]) / spanRad;
    return shiftM;
  }

  private roughApparentRad(elevationRad: number): number {
    const liftedRad = Math.max(elevationRad, -0.02);
    return elevationRad + (1e-6 * this.shells.refractivity[0]) / Math.tan(liftedRad + 0.0031 / (liftedRad + 0.09));
  }

  private baseM(): number {
    return (1 + 1e-6 * this.shells.refractivity[0]) * this.shells.antennaRadiusM;
  }

  private lowestRad(): number {
    return Math.asin(Math.sqrt(this.shells.dip) / this.baseM()) + GRAZING_RAD;
  }

  /** The central angle falls steadily as the ray is raised: Newton's method inside a shrinking bracket. */
  private aim(wantedRad: number, guessRad: number, toleranceRad: number): number | undefined {
    const lowestRad = this.lowestRad();
    let lowRad = Number.NEGATIVE_INFINITY;
    let highRad = Math.PI / 2;
    let apparentRad = Math.min(Math.max(guessRad, lowestRad), highRad);
    for (let turn = 0; turn < MOST_AIMS; turn++) {
      this.launch(apparentRad);
      const missRad = this.centralAngleRad - wantedRad;
      if (Math.abs(missRad) < toleranceRad || highRad - lowRad < 1e-15) return apparentRad;
      if (missRad > 0) lowRad = apparentRad;
      else if (apparentRad === lowestRad) return undefined;
      else highRad = apparentRad;
      const nextRad = apparentRad - missRad / this.centralAngleSlope;
      apparentRad = Math.max(nextRad > lowRad && nextRad < highRad ? nextRad : (lowRad + highRad) / 2, lowestRad);
    }
    return undefined;
  }

  /** A layer adds 2 a Δξ / (u₁ + u₂) to the central angle. */
  private launch(apparentRad: number): void {
    const { count, rise, logThickness, heightM, antennaRadiusM } = this.shells;
    const { leg } = this;
    const a = this.baseM() * Math.cos(apparentRad);
    const first = this.baseM() * Math.sin(apparentRad);
    let low = first;
    let sum = 0;
    let slope = 0;
    leg[0] = first;
    for (let i = 0; i < count; i++) {
      const high = Math.sqrt(first * first + rise[i + 1]);
      const product = low * high;
      const share = (2 * logThickness[i]) / ((low + high) * product);
      sum += share * product;
      slope += share * (product + a * a);
      leg[i + 1] = high;
      low = high;
    }
    const topLegM = Math.sqrt((antennaRadiusM + heightM[count]) ** 2 - a * a);
    const satelliteLegM = Math.sqrt(this.satelliteRadiusM ** 2 - a * a);
    this.impactM = a;
    this.centralAngleRad = a * sum + Math.atan2(a * (satelliteLegM - topLegM), a * a + satelliteLegM * topLegM);
    this.centralAngleSlope = -first * (slope + 1 / topLegM - 1 / satelliteLegM);
  }

  /** The launched ray, with its whole phase path in `excessPathM`: a layer adds a Δα + ∫ u dξ to it. */
  private describe(apparentElevationRad: number): Ray {
    const { count, logThickness, heightM, antennaRadiusM } = this.shells;
    const { leg, impactM: a } = this;
    let pathM = 0;
    for (let i = 0; i < count; i++) {
      const low = leg[i];
      const high = leg[i + 1];
      pathM += (logThickness[i] * (2 * a * a + (2 / 3) * (low * low + low * high + high * high))) / (low + high);
    }
    const satelliteLegM = Math.sqrt(this.satelliteRadiusM ** 2 - a * a);
    return {
      apparentElevationRad,
      excessPathM: pathM + satelliteLegM - Math.sqrt((antennaRadiusM + heightM[count]) ** 2 - a * a),
      bendingRad: this.centralAngleRad + apparentElevationRad - Math.atan2(satelliteLegM, a),
      impactM: a,
      satelliteLegM,
    };
  }

  /** Integrates along the launched ray, with a parabola across each layer: the bulge's path, and the kernel. */
  private bulgeM(kernel?: Float64Array): number {
    const { count, logThickness, weight, middleWeight, bulge, refractivity } = this.shells;
    const { leg } = this;
    let sumM = 0;
    if (kernel) kernel[0] = 0;
    for (let i = 0; i < count; i++) {
      const inverse = 1 / (leg[i] + leg[i + 1]);
      const length = 2 * logThickness[i] * inverse;
      const lean = (leg[i + 1] - leg[i]) * inverse;
      // Means along the ray of t and of 4 t (1 − t), where t runs from 0 to 1 across the layer.
      const upper = 0.5 - lean / 6;
      const middle = 2 / 3 - (2 / 15) * lean * lean;
      sumM += length * middle * bulge[i];
      if (!kernel) continue;
      const shared = 0.5 * middle * middleWeight[i];
      kernel[i] += 1e-6 * length * (weight[i] * (1 - upper - middle / 2) + shared / refractivity[i]);
      kernel[i + 1] = 1e-6 * length * (weight[i + 1] * (upper - middle / 2) + shared / refractivity[i + 1]);
    }
    return sumM;
  }
}
