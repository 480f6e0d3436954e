import { expect, test } from "vitest";
import { estimatesOf } from "../../../../host/analysis/identify/estimates.ts";
import { fit } from "../../../../host/analysis/identify/fit.ts";
import type { FitParameter, FitProblem } from "../../../../host/analysis/identify/problem.ts";
import { random } from "../random.ts";

const free = (name: string, start = 0): FitParameter => ({ name, start, lower: -100, upper: 100, span: 1 });

/** The sum of `basis`, each times its parameter, fitted to `data`. */
function linear(data: number[], basis: ((x: number) => number)[]): FitProblem {
  return {
    parameters: basis.map((_, index) => free(`p${index}`)),
    predict(values, _, emit) {
      for (const [row, y] of data.entries()) {
        const slopes = Float64Array.from(basis, (term) => term(row / data.length));
        emit(
          0,
          slopes.reduce((sum, slope, index) => sum + slope * values[index]!, -y),
          1,
          slopes,
        );
      }
    },
  };
}

test.each([
  [100, [1, 1]],
  [0.5, [0.5, 0.25]],
])("Rosenbrock's valley, with x at most %d", (upper, expected) => {
  const { values, converged } = fit(
    {
      parameters: [
        { ...free("x", -1.2), upper },
        { name: "y", start: 1, lower: 1e-9, upper: 9, log: true },
      ],
      predict([x = 0, y = 0], _, emit) {
        emit(0, 10 * (y - x * x), 1, Float64Array.of(-20 * x, 10));
        emit(0, 1 - x, 1, Float64Array.of(-1, 0));
      },
    },
    { iterations: 300 },
  );
  expect(converged).toBe(true);
  expect([...values]).toEqual(expected.map((value) => expect.closeTo(value, 4)));
});

test("an outlier is outvoted, and a prior counts by its variance", () => {
  expect(fit({ ...linear([1, 1, 1, 1, 90], [() => 1]), outlier: 0.01 }, { tolerance: 1e-9 }).values[0]).toBeCloseTo(
    1,
    2,
  );
  const priors = [{ terms: [[0, 1]] as [number, number][], mean: 0, sigma: 0.5 }];
  expect(fit({ ...linear([1, 1, 1, 1], [() => 1]), priors }).values[0]).toBeCloseTo(0.5, 6);
});

test.each([0, 0.95])("intervals cover the truth about 95 times in 100 where errors correlate by %d", (memory) => {
  const noise = random(1).normal;
  let covered = 0;
  for (let trial = 0; trial < 100; trial++) {
    let error = 0;
    const data = Array.from({ length: 1500 }, (_, row) => {
      error = memory * error + noise();
      return (2 * row) / 1500 + error;
    });
    const problem = linear(data, [(x) => x]);
    const [estimate] = estimatesOf(problem, fit(problem, { iterations: 2 }).values);
    if (estimate!.low < 2 && estimate!.high > 2) covered++;
  }
  expect(covered).toBeGreaterThanOrEqual(88);
  expect(covered).toBeLessThan(100);
});

test("the ranking names what cannot be told apart, and what has no effect", () => {
  const noise = random(2).normal;
  const data = Array.from({ length: 200 }, (_, row) => 1 + row / 200 + 0.01 * noise());
  const problem = linear(data, [() => 1, () => 2, () => 0, (x) => x]);
  const [best, ...others] = estimatesOf(problem, fit(problem).values);
  expect(best).toMatchObject({ name: "p3", determined: "well" });
  expect(others.map(({ determined }) => determined)).toEqual(["not", "not", "not"]);
  expect(others.find(({ name }) => name === "p0")?.confounded_with).toBe("p1");
});
