import { formatUnix, gpsToUnixS } from "../../earth/time-scales.js";
import { countUpTo } from "../../inversion/order.js";
import { mean } from "../../inversion/statistics.js";
import type { ZenithDelaySeries } from "../../schemas/series.js";
import { isForecast } from "../products/choice.js";
import type { Solution } from "./positioning.js";
import type { Nodes } from "./unknowns.js";

/** What no fit to one station reveals: errors of the mapping, the antenna's surroundings and the orbits' scale. */
const UNSEEN_DELAY_SIGMA_M = 0.004;
/** And what the errors that all forecast orbits share add to that. */
const UNSEEN_FORECAST_SIGMA_M = 0.007;
const UNSEEN_GRADIENT_SIGMA_M = 0.0002;

/** The zenith total delay of a solution, with errors that include what its formal errors leave out. */
export class ZenithDelays {
  /** The rising times at which the solution has data. */
  readonly unixS: number[] = [];
  /** At each of those times. */
  private readonly biasesM2: number[] = [];

  constructor(
    private readonly solution: Solution,
    extraSigmaM: number,
  ) {
    const { sightings } = solution.unknowns.model;
    for (const [index, cell] of sightings.cells.entries()) {
      const unixS = gpsToUnixS(sightings.gpsS(cell[0]));
      if (Number.isNaN(solution.clockM[index]) || unixS === this.unixS.at(-1)) continue;
      const forecastSigmaM = isForecast(sightings.supplyOf(cell[0]).grade) ? UNSEEN_FORECAST_SIGMA_M : 0;
      this.unixS.push(unixS);
      this.biasesM2.push(UNSEEN_DELAY_SIGMA_M ** 2 + extraSigmaM ** 2 + forecastSigmaM ** 2);
    }
  }

  /** The part of the delay's error that lasts for hours, and that no mean reduces. */
  biasSigmaM(unixS: number): number {
    return Math.sqrt(this.biasesM2[Math.max(0, countUpTo(this.unixS, unixS) - 1)]);
  }

  /** The times with data from one time up to, but without, another. */
  timesIn(fromUnixS: number, untilUnixS: number): number[] {
    return this.unixS.slice(countUpTo(this.unixS, fromUnixS - 1e-3), countUpTo(this.unixS, untilUnixS - 1e-3));
  }

  meanOver(timesUnixS: number[]): { totalM: number; sigmaM: number } {
    const { unknowns, values, normals } = this.solution;
    const weights = new Float64Array(values.length);
    for (const unixS of timesUnixS) {
      const { before, after, part } = unknowns.wetDelay.around(unixS);
      weights[before] += (1 - part) / timesUnixS.length;
      weights[after] += part / timesUnixS.length;
    }
    return {
      totalM: weights.reduce((sum, weight, i) => sum + weight * values[i], unknowns.model.hydrostaticDelayM),
      sigmaM: Math.sqrt(normals.varianceOf(weights) + mean(timesUnixS.map((unixS) => this.biasSigmaM(unixS))) ** 2),
    };
  }

  series(): ZenithDelaySeries {
    const { unknowns, values } = this.solution;
    const variances = this.solution.normals.variances();
    const { stepS } = unknowns.wetDelay;
    const timesS = [...new Set(this.unixS.map((unixS) => Math.round(unixS / stepS) * stepS))];
    const follow = (nodes: Nodes, nodeValues: Float64Array) =>
      timesS.map((unixS) => {
        const { before, after, part } = nodes.around(unixS);
        return part === 0 ? nodeValues[before] : (1 - part) * nodeValues[before] + part * nodeValues[after];
      });
    const gradientMm = (nodes: Nodes) => follow(nodes, values).map((valueM) => 1000 * valueM);
    const gradientSigmaMm = (nodes: Nodes) =>
      follow(nodes, variances).map((varianceM2) => 1000 * Math.sqrt(varianceM2 + UNSEEN_GRADIENT_SIGMA_M ** 2));
    return {
      time: timesS.map(formatUnix),
      totalM: follow(unknowns.wetDelay, values).map((wetM) => wetM + unknowns.model.hydrostaticDelayM),
      totalSigmaM: follow(unknowns.wetDelay, variances).map((varianceM2, i) =>
        Math.sqrt(varianceM2 + this.biasSigmaM(timesS[i]) ** 2),
      ),
      northGradientMm: gradientMm(unknowns.northGradient),
      northGradientSigmaMm: gradientSigmaMm(unknowns.northGradient),
      eastGradientMm: gradientMm(unknowns.eastGradient),
      eastGradientSigmaMm: gradientSigmaMm(unknowns.eastGradient),
    };
  }
}
