import { Matrix } from "ml-matrix";
import { AirColumn } from "../../dist/atmosphere/column.js";
import { LEVEL_COUNT, LEVELS_M, STATE_SIZE } from "../../dist/atmosphere/levels.js";
import { toTrack } from "../../dist/observations/passes.js";
import { builtInClimatology } from "../../dist/priors/built-in.js";
import { makeFirstGuess } from "../../dist/priors/first-guess.js";
import { Tracer } from "../../dist/rays/tracer.js";
import { toMatrix } from "./textbook.js";

function byState(air, byRefractivity) {
  const row = new Float64Array(STATE_SIZE);
  air.pullBack(byRefractivity, 0, row, 0);
  return row;
}

/**
 * A one-pass request as arguments of `textbookRetrieval`, with the product's own prior and tracer: `joint` has the
 * product's unknowns, and `refractivity` the paper's, which are N alone.
 */
export function paperProblems(request, steps) {
  const [pass] = request.passes;
  const { samples } = toTrack(pass, 0, request.station);
  const { air, covariance } = makeFirstGuess(request, builtInClimatology()).known;
  const slopes = new Matrix(LEVELS_M.map((_, i) => byState(air, new Float64Array(LEVEL_COUNT).fill(1, i, i + 1))));
  const trace = (refractivity) => {
    const tracer = new Tracer(LEVELS_M, Float64Array.from(refractivity));
    const kernel = samples.map(() => new Float64Array(LEVEL_COUNT));
    return { kernel, pathsM: samples.map((sample, i) => tracer.trace(sample, kernel[i]).excessPathM) };
  };
  const traceState = (state) => {
    const here = new AirColumn(air.grid, Float64Array.from(state));
    const { kernel, pathsM } = trace(here.refractivity);
    return { pathsM, kernel: kernel.map((row) => byState(here, row)) };
  };
  const common = { pathsM: samples.map(({ value }) => value), sigmaM: pass.sigmaM, steps };
  return {
    joint: { ...common, mean: [...air.state], covariance: toMatrix(covariance), trace: traceState },
    refractivity: {
      ...common,
      mean: [...air.refractivity],
      covariance: slopes.mmul(toMatrix(covariance)).mmul(slopes.transpose()),
      trace,
    },
  };
}
