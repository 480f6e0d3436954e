import { clamp } from "../../common/numbers.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { minimize } from "../../numerics/minimize.ts";
import { basisOf, remainderOf } from "../../numerics/orthogonal.ts";
import { normalize } from "../../numerics/vectors.ts";
import { orderArcs } from "./arc-order.ts";
import { type Circuit, parseCircuit } from "./circuit.ts";
import { modelOf } from "./model.ts";
import { type CircuitProblem, type Constraints, problemOf } from "./problem.ts";
import { search } from "./search.ts";
import { informationOf, type Weighted, weigh } from "./weighted.ts";

export interface CircuitFit {
  circuit: string;
  /** √mean(|Z_fit − Z|² / |Z|²). */
  rms_relative: number;
  parameters: Record<string, number>;
  /** Zero for a fixed parameter, and null for one on which the data have no hold at all. */
  standard_errors: Record<string, number | null>;
  units: Record<string, string>;
  warnings: string[];
}

const STARTS_PER_PARAMETER = 6;
const MOST_STARTS = 120;
/** Fewer, as a choice tries a dozen circuits. */
const STARTS_PER_CANDIDATE_PARAMETER = 0.5;
const MOST_SEARCHED_POINTS = 150;
const ARCS = ["", "-p(R1,CPE1)", "-p(R1,CPE1)-p(R2,CPE2)", "-p(R1,CPE1)-p(R2,CPE2)-p(R3,CPE3)"];

export function fitCircuit(points: SpectrumPoint[], circuit: Circuit, constraints: Constraints = {}): CircuitFit {
  const starts = Math.min(STARTS_PER_PARAMETER * (circuit.parameters.length + 1), MOST_STARTS);
  const { x } = search(problemOf(circuit, thinned(points), constraints), starts, constraints);
  const remedy = "Hold a value with --fix NAME=VALUE, or give a simpler --circuit";
  return finish(problemOf(circuit, weigh(points), constraints), x, constraints, remedy);
}

/** The best of the usual battery circuits by Schwarz's criterion. Arcs are added for as long as they help. */
export function chooseCircuit(points: SpectrumPoint[]): CircuitFit {
  const data = thinned(points);
  const rows = data.target.length;
  let best: { circuit: Circuit; x: Float64Array; values: Record<string, number>; score: number } | undefined;
  const improves = (text: string): boolean => {
    const circuit = parseCircuit(text);
    const count = circuit.parameters.length;
    if (best && count > rows / 2) return false;
    const problem = problemOf(circuit, data, {});
    // The best circuit so far is most of this one, so its values make one of the starts.
    const { x, cost } = search(problem, Math.ceil(STARTS_PER_CANDIDATE_PARAMETER * count), { hint: best?.values });
    const score = informationOf(cost, rows, count, 1e-5);
    if (best && !(score < best.score)) return false;
    problem.costAt(x);
    const values = Object.fromEntries(circuit.parameters.map(({ name }, i) => [name, problem.model.values[i] ?? 0]));
    best = { circuit, x, values, score };
    return true;
  };
  for (const [count, arcs] of ARCS.entries()) {
    const gains = ["", "-W1", `-CPE${count + 1}`].map((tail) => improves(`L0-R0${arcs}${tail}`));
    if (count > 1 && !gains.includes(true)) break;
  }
  const chosen = () => best as NonNullable<typeof best>;
  improves(chosen().circuit.text.replace("L0-", ""));
  const remedy = "The circuit was chosen for the closeness of its fit: for values to compare, give a simpler --circuit";
  return finish(problemOf(chosen().circuit, weigh(points), {}), chosen().x, {}, remedy);
}

/** The fitted circuit's impedance at any frequencies. */
export function evaluateFit(
  fit: Pick<CircuitFit, "circuit" | "parameters">,
  frequencies_Hz: number[],
): SpectrumPoint[] {
  const circuit = parseCircuit(fit.circuit);
  const problem = problemOf(circuit, weigh([{ frequency_Hz: 1, re_ohm: 1, im_ohm: 0 }]), {});
  // Through the unknowns, so that a value of zero is handled as it was in the fit.
  problem.costAt(problem.unknownsOf(circuit.parameters.map(({ name }) => fit.parameters[name] ?? Number.NaN)));
  const model = modelOf(
    circuit,
    Float64Array.from(frequencies_Hz, (frequency_Hz) => 2 * Math.PI * frequency_Hz),
  );
  model.values.set(problem.model.values);
  const z = model.impedance(circuit.root);
  return frequencies_Hz.map((frequency_Hz, i) => ({
    frequency_Hz,
    re_ohm: z[2 * i] as number,
    im_ohm: z[2 * i + 1] as number,
  }));
}

function thinned(points: SpectrumPoint[]): Weighted {
  const stride = Math.ceil(points.length / MOST_SEARCHED_POINTS);
  return weigh(points.toSorted((a, b) => a.frequency_Hz - b.frequency_Hz).filter((_, i) => i % stride === 0));
}

/** The last steps, on all points. `remedy` is for parameters that the data do not determine. */
function finish(
  problem: CircuitProblem,
  start: Float64Array,
  { fixed = {}, bounds = {} }: Constraints,
  remedy: string,
): CircuitFit {
  const { circuit, lower, upper, model } = problem;
  const { x, cost } = minimize(problem, start, 300, 1e-10);
  orderArcs(problem, x, Object.keys({ ...fixed, ...bounds }));
  const { columns, residuals } = problem.evaluate(x);
  const free = columns.filter((_, i) => lower[i] !== upper[i]);
  const sigma = Math.sqrt(cost / (residuals.length - free.length));
  const rms_relative = Math.sqrt((2 * cost) / residuals.length);
  const fit: CircuitFit = {
    circuit: circuit.text,
    rms_relative,
    parameters: {},
    standard_errors: {},
    units: {},
    warnings: [],
  };
  const loose: string[] = [];
  circuit.parameters.forEach(({ name, unit, isExponent }, i) => {
    const [low, high] = bounds[name] ?? [0, Infinity];
    const value = fixed[name] ?? clamp(model.values[i] as number, low, high);
    fit.parameters[name] = value;
    fit.units[name] = unit;
    fit.standard_errors[name] = 0;
    if (lower[i] === upper[i]) return;
    // Only what the other parameters cannot imitate has a hold on this one.
    const column = columns[i] as Float64Array;
    const hold = normalize(remainderOf(column, basisOf(free.filter((other) => other !== column))));
    const error = hold > 1e-9 ? (sigma / hold) * (isExponent ? 1 : value) : null;
    fit.standard_errors[name] = error;
    if (error === null || error > value) loose.push(name);
    else if (bounds[name] && (x[i] === lower[i] || x[i] === upper[i])) fit.warnings.push(`${name} ended on its bound.`);
  });
  if (loose.length > 0) fit.warnings.push(`The data do not determine ${loose.join(", ")}. ${remedy}.`);
  return fit;
}
