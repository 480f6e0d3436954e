// Confidence intervals. A model's errors run in long stretches, so a log of 50,000 rows may hold only a few dozen
// independent ones. Each series' variance is therefore multiplied by its autocorrelation time, in rows.
import { inverse, Matrix } from "ml-matrix";
import { dot } from "../../numerics/vectors.ts";
import { coordinateOf, NormalEquations, priorCost, softening, valueFrom } from "./normal-equations.ts";
import type { FitProblem } from "./problem.ts";
import type { Estimate } from "./result.ts";

const Z_95 = 1.96;
const WELL = 0.1;
const WEAKLY = 0.5;
const CONFOUNDED = 0.9;
const MOST_BATCHES = 1000;
/** What is left of the priors, so that a direction that the data do not see has a vast interval and not a NaN. */
const TRACE = 1e-4;

/** The variance that white noise would need to move a long mean as far: the autocovariances, summed while positive. */
function longRunVariance(errors: number[]): number {
  const size = Math.ceil(errors.length / MOST_BATCHES);
  const sums = new Float64Array(Math.ceil(errors.length / size));
  for (const [row, error] of errors.entries()) (sums[Math.floor(row / size)] as number) += error;
  let total = 0;
  for (let lag = 0; lag < sums.length; lag++) {
    const product = dot(sums.subarray(lag), sums);
    if (product <= 0) break;
    total += lag === 0 ? product : 2 * product;
  }
  return total / errors.length;
}

function covarianceOf(problem: FitProblem, values: Float64Array): Matrix {
  const { parameters, outlier } = problem;
  const size = parameters.length;
  const series = new Map<number, { sums: NormalEquations; errors: number[] }>();
  problem.predict(values, true, (index, error, weight, slopes) => {
    const own = series.get(index) ?? { sums: new NormalEquations(parameters, values), errors: [] };
    series.set(index, own);
    const kept = weight * softening(error, outlier);
    own.sums.addRow(error, kept, slopes);
    own.errors.push(Math.sqrt(kept) * error);
  });
  // A fixed parameter takes no part.
  const isFree = parameters.map(({ lower, upper }) => lower < upper);
  const matrixOf = (sums: NormalEquations) =>
    new Matrix(isFree.map((row, a) => isFree.map((column, b) => (row && column ? sums.at(a, b) : 0))));

  const priors = new NormalEquations(parameters, values);
  priorCost(problem, values, priors);
  const curvature = matrixOf(priors).mul(TRACE);
  const scatter = curvature.clone();
  for (const { sums, errors } of series.values()) {
    const matrix = matrixOf(sums);
    curvature.add(matrix);
    scatter.add(matrix.mul(longRunVariance(errors)));
  }
  // Scaled to a unit diagonal, with a ridge for directions that nothing determines.
  const scales = curvature.diag().map((value) => (value > 0 ? value ** -0.5 : 1));
  const scaled = (matrix: Matrix) => matrix.mulRowVector(scales).mulColumnVector(scales);
  const ridge = Matrix.eye(size, size, 1e-12);
  const inverted = inverse(scaled(curvature).add(ridge));
  return scaled(inverted.mmul(scaled(scatter).add(ridge)).mmul(inverted));
}

/** What the data alone say of each parameter that is not fixed, the best determined first. */
export function estimatesOf(problem: FitProblem, values: Float64Array): Estimate[] {
  const { parameters } = problem;
  const covariance = covarianceOf(problem, values);
  const sigmas = covariance.diag().map((variance) => (variance >= 0 ? Math.sqrt(variance) : 1e6));
  const estimates = parameters.flatMap((parameter, index): Estimate[] => {
    const { name, lower, upper, log, span = upper - lower } = parameter;
    if (lower >= upper) return [];
    const [value = 0, sigma = 0] = [values[index], sigmas[index]];
    const end = (side: number) => valueFrom(parameter, coordinateOf(parameter, value) + side * Z_95 * sigma);
    const uncertainty = (Z_95 * sigma) / (log ? 1 : span);
    const likeness = sigmas.map((other, at) =>
      at === index ? 0 : Math.abs(covariance.get(index, at)) / (sigma * other) || 0,
    );
    const closest = Math.max(...likeness);
    const twin = closest > CONFOUNDED && uncertainty > WELL ? parameters[likeness.indexOf(closest)] : undefined;
    return [
      {
        name,
        value,
        low: Math.max(lower, end(-1)),
        high: Math.min(upper, end(1)),
        uncertainty,
        determined: uncertainty <= WELL ? "well" : uncertainty <= WEAKLY ? "weakly" : "not",
        at_bound: value <= lower || value >= upper,
        ...(twin && { confounded_with: twin.name }),
      },
    ];
  });
  return estimates.sort((a, b) => a.uncertainty - b.uncertainty);
}
