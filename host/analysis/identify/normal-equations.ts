// The sums that least squares needs, gathered row by row: a Jacobian of a million rows is never stored.
import type { FitParameter, FitProblem } from "./problem.ts";

/** A parameter as the fit moves it. */
export const coordinateOf = ({ log }: FitParameter, value: number): number => (log ? Math.log(value) : value);
export const valueFrom = ({ log }: FitParameter, coordinate: number): number =>
  log ? Math.exp(coordinate) : coordinate;

/** JᵀWJ and −JᵀWe, in the fit's coordinates. */
export class NormalEquations {
  /** Its lower triangle, row by row. */
  readonly gram: Float64Array;
  readonly downhill: Float64Array;
  readonly #scales: Float64Array;
  readonly #used: Int32Array;
  readonly #slopes: Float64Array;

  constructor(parameters: FitParameter[], values: Float64Array) {
    const size = parameters.length;
    this.#scales = values.map((value, index) => (parameters[index]?.log ? value : 1));
    this.downhill = new Float64Array(size);
    this.gram = new Float64Array(size * size);
    this.#used = new Int32Array(size);
    this.#slopes = new Float64Array(size);
  }

  /** A row touches few points of a table, so zeros are passed over. */
  addRow(error: number, weight: number, slopes: Float64Array): void {
    let count = 0;
    for (let index = 0; index < this.#used.length; index++) {
      const slope = slopes[index] as number;
      if (slope === 0) continue;
      this.#used[count] = index;
      this.#slopes[count++] = slope * (this.#scales[index] as number);
    }
    this.#add(error, weight, count);
  }

  addPrior(error: number, weight: number, terms: [number, number][]): void {
    for (const [place, [index, factor]] of terms.toSorted(([a], [b]) => a - b).entries()) {
      this.#used[place] = index;
      this.#slopes[place] = factor;
    }
    this.#add(error, weight, terms.length);
  }

  at(row: number, column: number): number {
    return this.gram[Math.max(row, column) * this.downhill.length + Math.min(row, column)] as number;
  }

  #add(error: number, weight: number, count: number): void {
    const used = this.#used;
    const slopes = this.#slopes;
    const gram = this.gram;
    for (let a = 0; a < count; a++) {
      const index = used[a] as number;
      const weighted = weight * (slopes[a] as number);
      const row = index * used.length;
      (this.downhill[index] as number) -= weighted * error;
      for (let b = 0; b <= a; b++) (gram[row + (used[b] as number)] as number) += weighted * (slopes[b] as number);
    }
  }
}

/** What is left of a row's weight under the pseudo-Huber loss. */
export const softening = (error: number, outlier = Infinity): number => 1 / Math.sqrt(1 + (error / outlier) ** 2);

export function priorCost(
  { parameters, priors = [] }: FitProblem,
  values: Float64Array,
  sums?: NormalEquations,
): number {
  const coordinates = parameters.map((parameter, index) => coordinateOf(parameter, values[index] ?? 0));
  let cost = 0;
  for (const { terms, mean, sigma, isFloor } of priors) {
    const error = terms.reduce((sum, [index, factor]) => sum + factor * (coordinates[index] ?? 0), -mean);
    if (isFloor && error > 0) continue;
    cost += (error / sigma) ** 2;
    sums?.addPrior(error, sigma ** -2, terms);
  }
  return cost;
}

/** What the fit minimises. Given `sums`, it fills them too. */
export function costOf(problem: FitProblem, values: Float64Array, sums?: NormalEquations): number {
  const { outlier = Infinity } = problem;
  const total = Float64Array.of(priorCost(problem, values, sums));
  problem.predict(values, sums !== undefined, (_, error, weight, slopes) => {
    const kept = softening(error, outlier);
    (total[0] as number) += (2 * weight * error * error * kept) / (1 + kept);
    sums?.addRow(error, weight * kept, slopes);
  });
  return total[0] as number;
}
