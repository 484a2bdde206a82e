/**
 * Spherical layers in which w = n²r² is linear in ξ = ln r, so that the ray integrals have closed forms with no
 * singularity. The true air has ln N linear in height; `bulge` holds the difference, which the tracer adds by Fermat's
 * principle. That makes layers kilometres thick good to a millimetre.
 */
export class Shells {
  readonly count: number;
  /** ξ across each layer. */
  readonly logThickness: Float64Array;
  /** w at each level less w at the antenna, in m². */
  readonly rise: Float64Array;
  /** n r² at each level: ds = n r² dξ / √(w − a²). */
  readonly weight: Float64Array;
  /** n r² N in the middle of each layer. */
  readonly middleWeight: Float64Array;
  /** n r² times the true less the modelled n, in the middle of each layer. */
  readonly bulge: Float64Array;
  /** The deepest dip of w below its value at the antenna; above zero in a duct. */
  dip = 0;
  antennaRadiusM = 0;
  private readonly geometricMean: Float64Array;
  private readonly logRatio: Float64Array;

  constructor(
    readonly heightM: ArrayLike<number>,
    readonly refractivity: Float64Array,
  ) {
    this.count = heightM.length - 1;
    const size = heightM.length;
    const store = new Float64Array(7 * size);
    const part = (i: number) => store.subarray(i * size, (i + 1) * size);
    [this.logThickness, this.rise, this.weight, this.middleWeight, this.bulge, this.geometricMean, this.logRatio] = [
      part(0),
      part(1),
      part(2),
      part(3),
      part(4),
      part(5),
      part(6),
    ];
    for (let i = 0; i < this.count; i++) {
      this.geometricMean[i] = Math.sqrt(refractivity[i] * refractivity[i + 1]);
      this.logRatio[i] = Math.log(refractivity[i] / refractivity[i + 1]);
    }
  }

  /** Wraps the layers round a sphere through the antenna. Its radius changes with azimuth. */
  wrap(antennaRadiusM: number): void {
    if (antennaRadiusM === this.antennaRadiusM) return;
    this.antennaRadiusM = antennaRadiusM;
    const { heightM, refractivity, rise, weight } = this;
    const base = (1 + 1e-6 * refractivity[0]) * antennaRadiusM;
    let dip = 0;
    for (let i = 0; i <= this.count; i++) {
      const radiusM = antennaRadiusM + heightM[i];
      const liftM = heightM[i] + 1e-6 * (refractivity[i] * radiusM - refractivity[0] * antennaRadiusM);
      rise[i] = liftM * (2 * base + liftM);
      weight[i] = (base + liftM) * radiusM;
      if (-rise[i] > dip) dip = -rise[i];
    }
    this.dip = dip;
    for (let i = 0; i < this.count; i++) {
      const lowM = antennaRadiusM + heightM[i];
      const highM = antennaRadiusM + heightM[i + 1];
      const z = (heightM[i + 1] - heightM[i]) / (lowM + highM);
      const logThickness = 2 * z * (1 + (z * z) / 3);
      // The middle in ξ lies a little below the middle in height.
      const middle = this.geometricMean[i] * (1 + (this.logRatio[i] * logThickness) / 8);
      const index = 1 + 1e-6 * middle;
      const radiusSquared = lowM * highM;
      this.logThickness[i] = logThickness;
      this.middleWeight[i] = index * radiusSquared * middle;
      this.bulge[i] = (index * index * radiusSquared - base * base - (rise[i] + rise[i + 1]) / 2) / 2;
    }
  }
}
