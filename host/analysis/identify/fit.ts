// Puts a model's problem to the minimiser, whose unknowns are the parameters or their logarithms.
import { type BoundedProblem, minimize } from "../../numerics/minimize.ts";
import { coordinateOf, costOf, NormalEquations, valueFrom } from "./normal-equations.ts";
import type { FitParameter, FitProblem } from "./problem.ts";

export interface Fit {
  values: Float64Array;
  iterations: number;
  converged: boolean;
}

/** Exactly a bound where the coordinate is on it, which the way back from a logarithm could miss. */
function boundedValue(parameter: FitParameter, coordinate: number): number {
  if (coordinate <= coordinateOf(parameter, parameter.lower)) return parameter.lower;
  if (coordinate >= coordinateOf(parameter, parameter.upper)) return parameter.upper;
  return valueFrom(parameter, coordinate);
}

interface FitOptions {
  /** At most. */
  iterations?: number;
  tolerance?: number;
  onIteration?: () => void;
}

export function fit(
  problem: FitProblem,
  { iterations: most = 50, tolerance = 1e-4, onIteration }: FitOptions = {},
): Fit {
  const { parameters } = problem;
  const coordinates = (key: "start" | "lower" | "upper"): Float64Array =>
    Float64Array.from(parameters, (parameter) => coordinateOf(parameter, parameter[key]));
  const valuesAt = (x: Float64Array): Float64Array =>
    Float64Array.from(parameters, (parameter, index) => boundedValue(parameter, x[index] ?? 0));
  const bounded: BoundedProblem = {
    lower: coordinates("lower"),
    upper: coordinates("upper"),
    isLogarithm: parameters.map(({ log = false }) => log),
    isUniform: false,
    costAt: (x) => costOf(problem, valuesAt(x)),
    linearize(x, gram, downhill) {
      onIteration?.();
      const values = valuesAt(x);
      const sums = new NormalEquations(parameters, values);
      costOf(problem, values, sums);
      gram.set(sums.gram);
      downhill.set(sums.downhill);
    },
  };
  const { x, iterations, converged } = minimize(bounded, coordinates("start"), most, tolerance);
  return { values: valuesAt(x), iterations, converged };
}
