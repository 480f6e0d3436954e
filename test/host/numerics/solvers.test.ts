import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { Random } from "../../../host/learning/random.ts";
import { factorize, solveLower, solveNormal } from "../../../host/numerics/cholesky.ts";
import { leastSquares } from "../../../host/numerics/least-squares.ts";
import { type BoundedProblem, minimize } from "../../../host/numerics/minimize.ts";
import { NonNegative } from "../../../host/numerics/non-negative.ts";
import { basisOf, remainderOf } from "../../../host/numerics/orthogonal.ts";
import { findRoot } from "../../../host/numerics/root.ts";
import { addScaled, dot, gramOf } from "../../../host/numerics/vectors.ts";

const about = (values: Iterable<number>, digits = 7) => [...values].map((value) => expect.closeTo(value, digits));

function forRandomFits(check: (columns: Float64Array[], target: Float64Array) => void): void {
  const property = fc.property(fc.integer({ min: 1, max: 7 }), fc.nat(), (count, seed) => {
    const random = new Random(seed);
    const column = () => Float64Array.from({ length: 2 * count + 3 }, () => random.normal());
    check(Array.from({ length: count }, column), column());
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
}

test("the normal equations and Gram-Schmidt give what ml-matrix's QR does", () => {
  forRandomFits((columns, target) => {
    const { coefficients, cost } = leastSquares([...target].map((y, row) => [...columns.map((c) => c[row]!), y]));
    const right = Float64Array.from(columns, (column) => dot(column, target));
    const x = new Float64Array(columns.length);
    expect(solveNormal(gramOf(columns), x.slice(), right, [...x.keys()], x)).toBe(true);
    expect([...x]).toEqual(about(coefficients));
    const basis = basisOf([...columns, columns[0]!.map((value) => 3 * value)]);
    const rest = remainderOf(target, basis);
    expect([basis.length, dot(rest, rest)]).toEqual(about([columns.length, cost]));
  });
});

test("a solve holds the unknowns that are not free at zero, adds its ridges, and refuses a singular matrix", () => {
  const x = Float64Array.of(9, 9, 9);
  const gram = Float64Array.of(4, 1, 2, 1, 5, 1, 2, 1, 3);
  solveNormal(gram, Float64Array.of(1, 0, 2), Float64Array.of(1, 2, 3), [2, 0], x);
  const [first, last] = solve(Matrix.from1DArray(2, 2, [5, 2, 2, 5]), Matrix.columnVector([1, 3])).to1DArray();
  expect([...x]).toEqual(about([first!, 0, last!]));
  expect(factorize(Float64Array.of(1, 1, 1, 1), 2)).toBe(false);
  expect(factorize(Float64Array.of(Number.NaN), 1)).toBe(false);

  const floored = Float64Array.of(1, 1, 1, 1);
  expect(factorize(floored, 2, 0.25)).toBe(true);
  solveLower(floored, 2, Float64Array.of(1, 2), x);
  expect([x[0], x[1]]).toEqual([1, 2]);
});

test("non-negative least squares meets the conditions of Karush, Kuhn and Tucker, with and without a penalty", () => {
  forRandomFits((columns, target) => {
    const copies = columns.map((column) => column.slice());
    const solver = new NonNegative(copies, target);
    for (const penalty of [0.3, 0]) {
      const { sizes, cost } = solver.solve(columns.map(() => penalty));
      const rest = target.slice();
      for (const [at, column] of columns.entries()) addScaled(rest, column, -sizes[at]!);
      expect(cost).toBeCloseTo(dot(rest, rest), 9);
      for (const [at, column] of columns.entries()) {
        const downhill = dot(column, rest) - penalty * dot(column, column) * sizes[at]!;
        expect(sizes[at]).toBeGreaterThanOrEqual(0);
        expect(sizes[at]! > 0 ? Math.abs(downhill) : downhill).toBeLessThan(1e-7);
      }
    }
  });
});

/** Rosenbrock's valley, with no value below y = -2. */
function valley(isUniform: boolean, highest: number): BoundedProblem {
  const errors = ([x = 0, y = 0]: Float64Array) => Float64Array.of(y < -2 ? Number.NaN : 10 * (y - x * x), 1 - x);
  return {
    lower: Float64Array.of(-9, -9),
    upper: Float64Array.of(highest, 9),
    isLogarithm: [false, false],
    isUniform,
    costAt: (x) => dot(errors(x), errors(x)),
    linearize(x, gram, downhill) {
      const columns = [Float64Array.of(-20 * x[0]!, -1), Float64Array.of(10, 0)];
      gramOf(columns, gram);
      downhill.set(columns.map((column) => -dot(column, errors(x))));
    },
  };
}

test.each([true, false])("the minimiser follows a valley to its end or its bound (uniform: %s)", (isUniform) => {
  for (const [highest, x] of [9, 0.5].map((highest) => [highest, Math.min(highest, 1)] as const)) {
    const found = minimize(valley(isUniform, highest), Float64Array.of(-1.2, 1), 300, 1e-9);
    expect([found.converged, ...found.x]).toEqual([true, ...about([x, x * x], 5)]);
  }
  const from = (y: number) => minimize(valley(isUniform, 9), Float64Array.of(-1.2, y), 2, 1e-9);
  expect(from(1)).toMatchObject({ converged: false, iterations: 2 });
  expect(from(-3)).toMatchObject({ converged: false, cost: Infinity });
});

test("a root is found past a step into no value, and is NaN where there is none", () => {
  expect(findRoot((x) => Math.log(x) + 2, 1, 1)).toBeCloseTo(Math.exp(-2), 7);
  expect(findRoot((x) => x * x + 1, 1, 1)).toBeNaN();
});
