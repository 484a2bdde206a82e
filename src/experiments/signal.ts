import { RAD_PER_ARCSEC, RAD_PER_DEG } from "../earth/constants.js";
import { inner } from "../inversion/dense.js";
import { mean, standardDeviation } from "../inversion/statistics.js";
import type { SignalRow } from "../schemas/experiment.js";
import type { FineAir } from "./true-air.js";

/** The columns of the paper's Table 1. */
const APPARENT_ELEVATIONS_DEG = [0.5, 1, 2, 5, 10, 20, 60, 90];

interface Signal {
  surfaceRefractivity: number;
  delayM: number;
  curvatureM: number;
  refractionRad: number;
}

/** The spread of y that is left after its regression on x. */
function residualSigma(x: number[], y: number[]): number {
  const [xMean, yMean] = [mean(x), mean(y)];
  const slope =
    mean(x.map((value, i) => (value - xMean) * (y[i] - yMean))) / mean(x.map((value) => (value - xMean) ** 2)) || 0;
  return standardDeviation(y.map((value, i) => value - slope * x[i]));
}

/** Gathers the statistics of the signal by apparent elevation, one ascent at a time. */
export class SignalTable {
  private readonly signals: Signal[][] = APPARENT_ELEVATIONS_DEG.map(() => []);

  add({ tracer, refractivity }: FineAir, antennaRadiusM: number, satelliteRadiusM: number): void {
    const kernel = new Float64Array(refractivity.length);
    for (const [i, apparentDeg] of APPARENT_ELEVATIONS_DEG.entries()) {
      const apparentRad = apparentDeg * RAD_PER_DEG;
      const target = tracer.launchTo(apparentRad, antennaRadiusM, satelliteRadiusM);
      const ray = target && tracer.trace(target, kernel, apparentRad);
      // A ray that a duct traps has no place in the table.
      if (!target || !ray) continue;
      const delayM = inner(kernel, refractivity);
      this.signals[i].push({
        surfaceRefractivity: refractivity[0],
        delayM,
        curvatureM: ray.excessPathM - delayM,
        refractionRad: apparentRad - target.elevationRad,
      });
    }
  }

  rows(): SignalRow[] {
    return this.signals.flatMap((signals, i) => {
      if (signals.length < 2) return [];
      const all = (key: keyof Signal) => signals.map((signal) => signal[key]);
      return {
        apparentElevationDeg: APPARENT_ELEVATIONS_DEG[i],
        meanDelayM: mean(all("delayM")),
        delaySigmaM: standardDeviation(all("delayM")),
        delaySigmaGivenSurfaceM: residualSigma(all("surfaceRefractivity"), all("delayM")),
        meanCurvatureM: mean(all("curvatureM")),
        meanRefractionDeg: mean(all("refractionRad")) / RAD_PER_DEG,
        refractionSigmaArcsec: standardDeviation(all("refractionRad")) / RAD_PER_ARCSEC,
      };
    });
  }
}
