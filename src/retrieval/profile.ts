import { vaporPerHumidityHpa } from "../atmosphere/column.js";
import { interpolate, interpolateLog } from "../atmosphere/interpolation.js";
import { MOIST_COUNT, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import { vaporDensityGPerM3 } from "../atmosphere/moist-air.js";
import type { Knowledge } from "../priors/knowledge.js";
import type { Profile, WithoutPasses } from "../schemas/retrieval-result.js";
import { columnOf } from "./column.js";
import { type Estimate, errorOf, saturationAt } from "./estimate.js";
import { tidy } from "./tidy.js";

/** 10⁶ over the Earth's radius: a ray curves with the ground where N falls at this rate. */
export const EARTH_CURVATURE_PER_M = 0.157;

/** Values at the moist levels, carried to the heights of the result. */
export class OutputHeights {
  readonly heightM: number[];

  constructor(readonly wantedM?: number[]) {
    this.heightM = [...(wantedM ?? MOIST_LEVELS_M)];
  }

  sample(valueAt: (level: number) => number, between = interpolate): number[] {
    const values: number[] = [];
    for (let i = 0; i < MOIST_COUNT; i++) values.push(valueAt(i));
    return (this.wantedM?.map((h) => between(MOIST_LEVELS_M, values, h)) ?? values).map(tidy);
  }

  sampleLog(values: Float64Array): number[] {
    return this.sample((i) => values[i], interpolateLog);
  }
}

export function describeProfile({ refractivity, air }: Estimate, known: Knowledge, heights: OutputHeights): Profile {
  const best = known.air;
  const perHumidityHpa = (i: number) => vaporPerHumidityHpa(best.humidityGPerKg[i], best.pressureHpa[i]);
  const density = (of: typeof air, i: number) => vaporDensityGPerM3(of.vaporPressureHpa[i], of.temperatureK[i]);
  const sampled = heights.sampleLog(refractivity);
  return {
    heightM: heights.heightM,
    refractivity: sampled,
    refractivitySigma: heights.sample((i) =>
      errorOf(refractivity[i], best.refractivity[i], known.refractivitySigma[i]),
    ),
    modifiedRefractivity: sampled.map((n, i) => tidy(n + EARTH_CURVATURE_PER_M * heights.heightM[i])),
    specificHumidityGPerKg: heights.sample((i) => air.humidityGPerKg[i]),
    specificHumiditySigmaGPerKg: heights.sample((i) =>
      errorOf(air.humidityGPerKg[i], best.humidityGPerKg[i], known.sigmaAt(i, 0, 1)),
    ),
    vaporPressureHpa: heights.sample((i) => air.vaporPressureHpa[i]),
    vaporPressureSigmaHpa: heights.sample((i) =>
      errorOf(air.vaporPressureHpa[i], best.vaporPressureHpa[i], known.sigmaAt(i, 0, perHumidityHpa(i))),
    ),
    vaporDensityGPerM3: heights.sample((i) => density(air, i)),
    vaporDensitySigmaGPerM3: heights.sample((i) => {
      const sigma = known.sigmaAt(
        i,
        -density(best, i) / best.temperatureK[i],
        vaporDensityGPerM3(perHumidityHpa(i), best.temperatureK[i]),
      );
      return errorOf(density(air, i), density(best, i), sigma);
    }),
    relativeHumidityPct: heights.sample((i) => 100 * saturationAt(air, i).share),
    relativeHumiditySigmaPct: heights.sample((i) => {
      const { share, byTemperature, byHumidity } = saturationAt(best, i);
      return 100 * errorOf(saturationAt(air, i).share, share, known.sigmaAt(i, byTemperature, byHumidity));
    }),
    temperatureK: heights.sample((i) => air.temperatureK[i]),
    temperatureSigmaK: heights.sample((i) =>
      errorOf(air.temperatureK[i], best.temperatureK[i], known.sigmaAt(i, 1, 0)),
    ),
    pressureHpa: heights.sampleLog(air.pressureHpa),
  };
}

type Brief = WithoutPasses["profile"];
const briefs = new WeakMap<Knowledge, Brief>();

/** N and humidity with their errors. A first guess serves many requests, so on the usual heights it is worked out once. */
export function describeBriefly(known: Knowledge, heights: OutputHeights): Brief {
  const brief = (heights.wantedM ? undefined : briefs.get(known)) ?? {
    refractivity: heights.sampleLog(known.air.refractivity),
    refractivitySigma: heights.sample((i) => known.refractivitySigma[i]),
    specificHumidityGPerKg: heights.sample((i) => known.air.humidityGPerKg[i]),
    specificHumiditySigmaGPerKg: heights.sample((i) => known.sigmaAt(i, 0, 1)),
  };
  if (!heights.wantedM) briefs.set(known, brief);
  return Object.fromEntries(Object.entries(brief).map(([key, values]) => [key, values.slice()])) as Brief;
}

export const describeWithoutPasses = (known: Knowledge, heights: OutputHeights): WithoutPasses => ({
  profile: describeBriefly(known, heights),
  column: columnOf(known),
});
