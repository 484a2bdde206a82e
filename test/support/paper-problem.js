import { Matrix } from "ml-matrix";
import { LEVEL_COUNT, LEVELS_M, STATE_SIZE } from "../../dist/atmosphere/levels.js";
import { toTrack } from "../../dist/observations/passes.js";
import { builtInClimatology } from "../../dist/priors/built-in.js";
import { makeFirstGuess } from "../../dist/priors/first-guess.js";
import { Tracer } from "../../dist/rays/tracer.js";
import { toMatrix } from "./textbook.js";

/** A one-pass request as the arguments of `textbookRetrieval`, with the product's own prior and tracer. */
export function paperProblem(request, steps) {
  const [pass] = request.passes;
  const { samples } = toTrack(pass, 0, request.station);
  const { air, covariance } = makeFirstGuess(request, builtInClimatology()).known;
  const slopes = new Matrix(
    LEVELS_M.map((_, i) => {
      const row = new Float64Array(STATE_SIZE);
      air.pullBack(new Float64Array(LEVEL_COUNT).fill(1, i, i + 1), 0, row, 0);
      return row;
    }),
  );
  const trace = (refractivity) => {
    const tracer = new Tracer(LEVELS_M, Float64Array.from(refractivity));
    const kernel = samples.map(() => new Float64Array(LEVEL_COUNT));
    return { kernel, pathsM: samples.map((sample, i) => tracer.trace(sample, kernel[i]).excessPathM) };
  };
  return {
    pathsM: samples.map(({ value }) => value),
    sigmaM: pass.sigmaM,
    mean: [...air.refractivity],
    covariance: slopes.mmul(toMatrix(covariance)).mmul(slopes.transpose()),
    trace,
    steps,
  };
}
