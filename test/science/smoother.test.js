import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { addProducts, times, timesTransposed } from "../../dist/inversion/products.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { smooth } from "../../dist/inversion/smoother.js";

const { normal } = seededRandom(1);
const random = (rows, columns) =>
  Matrix.zeros(rows, columns).apply(function (i, j) {
    this.set(i, j, normal());
  });
const flat = (matrix) => ({ rows: matrix.rows, columns: matrix.columns, data: Float64Array.from(matrix.to1DArray()) });
const open = ({ rows, columns, data }) => Matrix.from1DArray(rows, columns, data);
const expectSame = (actual, expected) => expect(Matrix.sub(actual, expected).abs().max()).toBeLessThan(1e-9);

test("products of any shape match ml-matrix", () => {
  const size = fc.integer({ min: 1, max: 11 });
  const property = fc.property(size, size, size, (rows, inner, columns) => {
    const [a, b, c] = [random(rows, inner), random(inner, columns), random(rows, columns)];
    expectSame(open(times(flat(a), flat(b))), a.mmul(b));
    expectSame(open(timesTransposed(flat(a), flat(b.transpose()))), a.mmul(b));
    const [both, other] = [flat(Matrix.eye(inner)), random(rows, inner)];
    addProducts(both, 1, flat(a), flat(other), true);
    expectSame(open(both), a.transpose().mmul(other).add(other.transpose().mmul(a)).add(Matrix.eye(inner)));
    const sum = flat(c);
    addProducts(sum, -2, flat(a.transpose()), flat(b));
    expectSame(open(sum), Matrix.sub(c, a.mmul(b).mul(2)));
  });
  fc.assert(property, { seed: 1, numRuns: 200, examples: [[301, 250, 203]] });
});

// One smooth part with its rate, and two rough ones.
const VARIANCES = Float64Array.of(1, 1, 2, 0.5);
const process = { size: 4, smoothCount: 1, lifetimeS: Float64Array.of(50, 50, 30, 200), variancesAt: () => VARIANCES };

/** The covariance of the state at one time with the state `lagS` before, from the kernels themselves. */
function kernel(lagS) {
  const z = (Math.sqrt(3) * lagS) / 50;
  const decay = Math.exp(-Math.abs(z));
  return new Matrix([
    [(1 + Math.abs(z)) * decay, z * decay, 0, 0],
    [-z * decay, (1 - Math.abs(z)) * decay, 0, 0],
    [0, 0, 2 * Math.exp(-Math.abs(lagS) / 30), 0],
    [0, 0, 0, 0.5 * Math.exp(-Math.abs(lagS) / 200)],
  ]);
}

/** The covariance of stacked probes; a datum is a probe at one time. */
function between(firsts, seconds) {
  const rowsOf = (all) =>
    all.flatMap(({ rows, timesS }) =>
      open(rows)
        .to2DArray()
        .map((row) => ({ row, timesS })),
    );
  const one = (a, b) => {
    const lags = a.timesS.flatMap((s) => b.timesS.map((t) => s - t));
    const each = lags.map((lagS) =>
      Matrix.rowVector(a.row).mmul(kernel(lagS)).mmul(Matrix.columnVector(b.row)).get(0, 0),
    );
    return each.reduce((sum, x) => sum + x) / lags.length;
  };
  return new Matrix(rowsOf(firsts).map((a) => rowsOf(seconds).map((b) => one(a, b))));
}

const data = [70, 0, 10, 10, 35, 120, 500].map((timeS) => ({
  timeS,
  timesS: [timeS],
  rows: flat(random(2, 4)),
  values: Float64Array.of(normal(), normal()),
}));
const probes = [[5, 35, 90], [10], [60, 130], [-20]].map((timesS) => ({ timesS, rows: flat(random(3, 4)) }));
const precision = inverse(between(data, data).add(Matrix.eye(2 * data.length)));
const weights = precision.mmul(Matrix.columnVector(data.flatMap(({ values }) => [...values])));

test("the smoother gives the dense Gaussian process's answers", () => {
  const { answers, fits } = smooth(process, data, probes);
  for (const [i, probe] of probes.entries()) {
    const cross = between([probe], data);
    expectSame(Matrix.columnVector([...answers[i].mean]), cross.mmul(weights));
    expectSame(
      open(answers[i].covariance),
      between([probe], [probe]).sub(cross.mmul(precision).mmul(cross.transpose())),
    );
  }
  for (const [i, fit] of fits.entries()) {
    expectSame(Matrix.columnVector([...fit.residual]), weights.subMatrix(2 * i, 2 * i + 1, 0, 0));
    expectSame(open(fit.precision), precision.subMatrix(2 * i, 2 * i + 1, 2 * i, 2 * i + 1));
    const whole = { timesS: data[i].timesS, rows: flat(Matrix.eye(4)) };
    expectSame(Matrix.columnVector([...fit.state]), between([whole], data).mmul(weights));
  }
});

test("a kept belief stands for the data before it", () => {
  const all = smooth(process, data, [probes[2]], undefined, 40);
  const rest = smooth(
    process,
    data.filter(({ timeS }) => timeS >= 40),
    [probes[2]],
    all.kept,
  );
  expectSame(open(rest.answers[0].covariance), open(all.answers[0].covariance));
  expectSame(Matrix.columnVector([...rest.answers[0].mean]), Matrix.columnVector([...all.answers[0].mean]));
  expectSame(Matrix.columnVector([...rest.fits[0].state]), Matrix.columnVector([...all.fits[0].state]));
});
