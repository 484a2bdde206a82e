import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { moveInsideBounds } from "../../dist/inversion/bounds.js";
import { apply, identity, inner } from "../../dist/inversion/dense.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { reduce } from "../../dist/inversion/reduce.js";
import { errorCovariance, solveStatistical } from "../../dist/inversion/statistical.js";
import { sobolevNorm, solveTikhonov } from "../../dist/inversion/tikhonov.js";
import { range } from "../support/passes.js";
import { fromMatrix, textbookStatistical, textbookTikhonov, toMatrix } from "../support/textbook.js";

const POINTS = range(0, 1, 25);
const table = (rows, columns, of) => new Matrix(rows.map((a) => columns.map((b) => of(a, b))));
const COVARIANCE = table(POINTS, POINTS, (a, b) => Math.exp(-Math.abs(a - b) / 0.2));

/** A smoothing kernel, as ill-posed as the real one, and noisy data. */
function problemOf(count, seed = 1) {
  const { normal } = seededRandom(seed);
  const kernel = table(range(1, 8, count), POINTS, (rate, x) => 20 * Math.exp(-rate * x));
  const data = Float64Array.from(
    kernel.mmul(Matrix.columnVector(POINTS.map((x) => Math.sin(5 * x)))).to1DArray(),
    (y) => y + normal(),
  );
  return { kernel, data };
}

function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...Array.from(actual, (x, i) => Math.abs(x - expected[i])))).toBeLessThan(tolerance);
}

describe("statistical regularisation", () => {
  test("matches the textbook's eq. 18, with correlated noise", () => {
    const { kernel, data } = problemOf(11);
    const noise = table(range(0, 1, 11), range(0, 1, 11), (a, b) => Math.exp(-5 * Math.abs(a - b)));
    const expected = textbookStatistical(kernel, [...data], noise, COVARIANCE);
    const solution = solveStatistical(
      { kernel: fromMatrix(kernel), data, noise: fromMatrix(noise) },
      fromMatrix(COVARIANCE),
    );
    expectClose(solution.departure, expected.departure, 1e-8);
    expectClose(errorCovariance(fromMatrix(COVARIANCE), solution).data, expected.errors.to1DArray(), 1e-8);
  });

  test("gives the same from 500 observations compressed to a few", () => {
    const { kernel, data } = problemOf(500);
    const { basis, reduced } = reduce(fromMatrix(kernel), new Float64Array(POINTS.length).fill(1));
    expect(basis.rows).toBeLessThan(12);
    const problem = { kernel: reduced, data: apply(basis, data), noise: identity(basis.rows) };
    const expected = textbookStatistical(kernel, [...data], Matrix.eye(500), COVARIANCE);
    expectClose(solveStatistical(problem, fromMatrix(COVARIANCE)).departure, expected.departure, 0.01);
  });

  test("keeps to the one shape that a singular covariance allows", () => {
    const { kernel, data } = problemOf(11);
    const singular = table(POINTS, POINTS, (a, b) => (1 + a) * (1 + b));
    const { departure } = solveStatistical(
      { kernel: fromMatrix(kernel), data, noise: identity(11) },
      fromMatrix(singular),
    );
    expect(Math.abs(departure[0])).toBeGreaterThan(0.01);
    expectClose(
      departure,
      POINTS.map((x) => departure[0] * (1 + x)),
      1e-9,
    );
  });
});

describe("Tikhonov's method", () => {
  const norm = toMatrix(sobolevNorm(POINTS));
  const solve = ({ kernel, data }, parts) =>
    solveTikhonov({ kernel: fromMatrix(kernel), data, noise: identity(data.length) }, fromMatrix(inverse(norm)), {
      leastAlpha: 1e-8,
      outsideSquared: 0,
      ...parts,
    });

  test("has the norm of eq. 20", () => {
    const points = [0, 100, 400, 1000];
    const x = Float64Array.from(points, (h) => 2 + (3 * h) / 1000);
    // ∫₀¹ (2 + 3s)² ds + 3² = 13 + 9
    expect(inner(x, apply(sobolevNorm(points), x))).toBeCloseTo(22, 10);
  });

  test("matches the textbook's solution and α, with δ² = (δL + δh)² + δμ²", () => {
    const problem = problemOf(11);
    const expected = textbookTikhonov(problem.kernel, [...problem.data], norm, 5);
    const solution = solve(problem, { dataError: 3.5, kernelError: 0.5, incompatibility: 3 });
    expect(solution.alpha / expected.alpha).toBeCloseTo(1, 5);
    expectClose(solution.departure, expected.departure, 1e-5);
  });

  test("keeps the first guess when that fits, and stops at the least α when nothing does", () => {
    const kept = solve(problemOf(11), { dataError: 1e4 });
    expect([kept.alpha, Math.hypot(...kept.departure)]).toEqual([Number.POSITIVE_INFINITY, 0]);
    expect(solve(problemOf(11), { dataError: 0, incompatibility: 0, leastAlpha: 0.5 }).alpha).toBe(0.5);
  });
});

test("bounds give the most probable point on them", () => {
  const x = new Float64Array(POINTS.length).fill(1).with(10, -2);
  const movedSigma = moveInsideBounds(
    x,
    fromMatrix(COVARIANCE),
    POINTS.map((_, i) => ({ terms: [[i, 1]], least: 0 })),
  );
  // With one bound touched, that is the Gaussian conditioned on it.
  expectClose(
    x,
    COVARIANCE.getRow(10).map((c, i) => (i === 10 ? 0 : 1 + 2 * c)),
    1e-9,
  );
  expect(movedSigma).toBeCloseTo(2, 9);
});

test("both solvers end with finite numbers on any finite problem", () => {
  const scale = fc.integer({ min: -8, max: 8 }).map((power) => 10 ** power);
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 30 }),
      scale,
      scale,
      fc.boolean(),
      (seed, count, kernelScale, dataScale, repeated) => {
        const { normal } = seededRandom(seed);
        const system = table(range(0, 1, count + 1), POINTS, (_, x) => kernelScale * (repeated ? x : normal()));
        const { basis, reduced } = reduce(fromMatrix(system), new Float64Array(POINTS.length).fill(1));
        const data = apply(
          basis,
          new Float64Array(count + 1).map(() => dataScale * normal()),
        );
        const problem = { kernel: reduced, data, noise: identity(basis.rows) };
        const covariance = fromMatrix(COVARIANCE);
        expect(solveStatistical(problem, covariance).departure.every(Number.isFinite)).toBe(true);
        expect(
          solveTikhonov(problem, covariance, { leastAlpha: 0.01, outsideSquared: 0 }).departure.every(Number.isFinite),
        ).toBe(true);
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});
