import { type AirColumn, Grid } from "../atmosphere/column.js";
import { interpolateLog } from "../atmosphere/interpolation.js";
import { LEVELS_M } from "../atmosphere/levels.js";
import { inner } from "../inversion/dense.js";
import { airFromRelative } from "../priors/moments.js";
import { climateAloft } from "../priors/prior.js";
import { type Sounding, sampleSounding } from "../priors/sounding.js";
import { Tracer } from "../rays/tracer.js";
import { zenithKernelM } from "../rays/zenith.js";
import type { Surface } from "../schemas/retrieval-request.js";

const TOP_M = 100_000;
const SCALE_HEIGHT_M = 6700;
/** Stands for zero, whose logarithm cannot be interpolated. */
const VACUUM = 1e-9;

/** The given heights, with others between them: 1 m apart at the ground, where a grazing ray lingers, and more above. */
function refine(heightM: readonly number[], share: number): number[] {
  const fine = [0];
  for (const topM of heightM) {
    const baseM = fine[fine.length - 1];
    if (topM - baseM < 0.01) continue;
    for (let h = baseM + 1 + share * baseM; h < topM - 0.5; h += Math.min(1 + share * h, 1e4 * share)) fine.push(h);
    fine.push(topM);
  }
  return fine;
}

export interface FineAir {
  tracer: Tracer;
  refractivity: Float64Array;
  zenithDelayM: number;
}

/** A tracer on layers so thin that its angles, too, are exact for ln N linear between the heights. */
export function fineAir(heightM: readonly number[], refractivity: ArrayLike<number>): FineAir {
  const [heights, values] = [[...heightM], Array.from(refractivity, (n) => Math.max(n, VACUUM))];
  const lastM = heights[heights.length - 1];
  if (lastM < TOP_M) {
    heights.push(TOP_M);
    values.push(values[values.length - 1] * Math.exp((lastM - TOP_M) / SCALE_HEIGHT_M));
  }
  const fineM = refine(heights, 0.02);
  const fine = Float64Array.from(fineM, (h) => interpolateLog(heights, values, h));
  return { tracer: new Tracer(fineM, fine), refractivity: fine, zenithDelayM: inner(zenithKernelM(fineM, fine), fine) };
}

/** An ascent with all its detail, in hydrostatic balance and completed to 100 km. */
export function airOf(sounding: Sounding): AirColumn {
  const ownM = sounding.temperature.heightM.filter((h) => h < TOP_M);
  const heightM = refine(
    [...ownM, ...LEVELS_M].sort((a, b) => a - b),
    0.2,
  );
  const moistCount = heightM.findIndex((h) => h > 20_000);
  return airFromRelative(
    new Grid(sounding, heightM, moistCount),
    sampleSounding(sounding, heightM, moistCount, climateAloft(sounding)),
  );
}

export const surfaceOf = ({ pressureHpa, temperatureK, vaporPressureHpa }: AirColumn): Surface => ({
  pressureHpa: pressureHpa[0],
  temperatureK: temperatureK[0],
  vaporPressureHpa: vaporPressureHpa[0],
});
