import { inverse, Matrix } from "ml-matrix";
import { expect, it } from "vitest";
import { Skyline } from "../../src/gnss/positioning/skyline.js";

it("solves and inverts as ml-matrix does", () => {
  const firsts = Int32Array.of(0, 0, 1, 3, 1, 4, 5, 0);
  const [skyline, dense] = [new Skyline(firsts), Matrix.zeros(8, 8)];
  for (const [i, first] of firsts.entries()) {
    for (let j = first; j <= i; j++) {
      const [indexes, values] =
        j === i
          ? [[i], [1]]
          : [
              [j, i],
              [Math.sin(i + j), Math.cos(i * j)],
            ];
      skyline.addOuter(indexes, values, indexes.length, 2);
      const full = Matrix.columnVector([...firsts].map((_, k) => values[indexes.indexOf(k)] ?? 0));
      dense.add(full.mmul(full.transpose()).mul(2));
    }
  }
  const right = Float64Array.of(0, 0, 3, -1, 4, 1, -5, 9);
  const expected = inverse(dense)
    .mmul(Matrix.columnVector([...right]))
    .to1DArray();
  const closeTo = (values) => values.map((value) => expect.closeTo(value, 12));
  expect(skyline.factorise()).toBe(true);
  expect([...skyline.solve(right)]).toEqual(closeTo(expected));
  expect([...skyline.variances()]).toEqual(closeTo(inverse(dense).diag()));
  expect(skyline.varianceOf(right)).toBeCloseTo(
    expected.reduce((sum, value, i) => sum + value * right[i], 0),
    10,
  );
});
