import { InputError } from "../../common/errors.ts";
import { clamp } from "../../common/numbers.ts";
import type { BoundedProblem } from "../../numerics/minimize.ts";
import { addScaled, dot, gramOf, multiply } from "../../numerics/vectors.ts";
import type { Circuit } from "./circuit.ts";
import { type CircuitModel, modelOf } from "./model.ts";
import type { Weighted } from "./weighted.ts";

/** All by parameter name. */
export interface Constraints {
  fixed?: Record<string, number>;
  bounds?: Record<string, [number, number]>;
  /** Tried as well as the automatic starts. */
  initial?: Record<string, number>;
}

/** The unknowns are the exponents, and the logarithms of the other parameters. A fixed one has equal bounds. */
export interface CircuitProblem extends BoundedProblem {
  circuit: Circuit;
  data: Weighted;
  model: CircuitModel;
  unknownsOf(values: number[]): Float64Array;
  /** There is one column of derivatives an unknown. The next call overwrites the arrays. */
  evaluate(x: Float64Array): { residuals: Float64Array; columns: Float64Array[] };
}

/** Stand in for zero and infinity, and leave room to square an impedance. */
const TINY = 1e-60;
const HUGE = 1e60;

export function checkConstraints(
  circuit: Circuit | undefined,
  { fixed = {}, bounds = {}, initial = {} }: Constraints,
): void {
  for (const name of Object.keys({ ...fixed, ...bounds, ...initial })) {
    if (!circuit) throw new InputError(`A value or bound for ${name} needs a circuit. Give the circuit too.`);
    const parameter = circuit.parameters.find((known) => known.name === name);
    if (!parameter) {
      const names = circuit.parameters.map((known) => known.name).join(", ");
      throw new InputError(`${circuit.text} has no parameter ${name}. Use one of ${names}.`);
    }
    const most = parameter.isExponent ? 1 : Infinity;
    const [low, high] = bounds[name] ?? [0, most];
    if (!(low >= 0 && low <= high && low < Infinity && Math.min(low, most) === low))
      throw new InputError(`${name} cannot be bounded by ${low} and ${high}. Give the lower first, from 0 to ${most}.`);
    for (const value of [fixed[name], initial[name]]) {
      if (value !== undefined && !(Number.isFinite(value) && value >= low && value <= Math.min(high, most)))
        throw new InputError(`${name} cannot be ${value}. Give a value from ${low} to ${Math.min(high, most)}.`);
    }
  }
}

export function problemOf(circuit: Circuit, data: Weighted, { fixed = {}, bounds = {} }: Constraints): CircuitProblem {
  const { parameters, root } = circuit;
  const { weights, target } = data;
  const model = modelOf(circuit, data.omegas);
  const isExponent = parameters.map((parameter) => parameter.isExponent);
  const unknownsOf = (values: number[]) =>
    new Float64Array(
      values.map((value, i) => (isExponent[i] ? Math.min(value, 1) : Math.log(clamp(value, TINY, HUGE)))),
    );
  const residuals = new Float64Array(target.length);

  function costAt(x: Float64Array): number {
    for (let i = 0; i < x.length; i++) model.values[i] = isExponent[i] ? (x[i] as number) : Math.exp(x[i] as number);
    addScaled(multiply(residuals, model.impedance(root), weights), target, -1);
    return dot(residuals, residuals);
  }
  /** Once after each `costAt`, which leaves the model's derivatives unweighted. */
  function weighColumns(): Float64Array[] {
    for (const slope of model.slopes) multiply(slope, slope, weights);
    return model.slopes;
  }

  return {
    circuit,
    data,
    model,
    unknownsOf,
    lower: unknownsOf(parameters.map(({ name }) => fixed[name] ?? bounds[name]?.[0] ?? 0)),
    upper: unknownsOf(parameters.map(({ name }) => fixed[name] ?? bounds[name]?.[1] ?? Infinity)),
    isLogarithm: isExponent.map((is) => !is),
    isUniform: true,
    costAt,
    linearize(_, gram, downhill) {
      const columns = weighColumns();
      gramOf(columns, gram);
      for (let i = 0; i < columns.length; i++) downhill[i] = -dot(columns[i] as Float64Array, residuals);
    },
    evaluate(x) {
      costAt(x);
      return { residuals, columns: weighColumns() };
    },
  };
}
