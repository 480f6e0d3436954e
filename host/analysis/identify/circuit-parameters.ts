// The circuit as a list of parameters, and the priors that keep its curves smooth where the logs say little.

import { interpolate } from "../../numerics/interpolate.ts";
import { type CircuitCurves, OCV_POINTS, SOC_POINTS, TYPICAL_KJ_PER_MOL, TYPICAL_TAUS_S } from "./circuit.ts";
import type { FitParameter, Prior } from "./problem.ts";
import type { Trial } from "./trial.ts";

/** Where each list of a circuit starts among the parameters. */
export interface ParameterLayout {
  parameters: FitParameter[];
  priors: Prior[];
  ocv: number;
  elements: { r: number; tau: number; factor: number }[];
  activation: number;
  starts: number;
  offsets: number[];
}

/** How far a logarithm is expected to move between points 0.1 of SOC apart, and between points of current. */
const R_DRIFT = 0.15;
const TAU_DRIFT = 0.1;
const FACTOR_DRIFT = 0.05;
/** As shares of the cell's voltage. */
const OCV_BEND = 0.08;
const OCV_DIP = 5e-4;
const OFFSET = 0.01;
const CHARGE_OFFSET = 0.1;
const OFFSET_DRIFT = 0.003;
const SAME_REST = 0.003;
/** In SOC, and in kJ/mol. */
const SAME_START = 2e-4;
const ENERGY_DOUBT = 8;

const near = (index: number, mean: number, sigma: number): Prior => ({ terms: [[index, 1]], mean, sigma });
const alike = (a: number, b: number, sigma: number): Prior => ({
  terms: [
    [a, -1],
    [b, 1],
  ],
  mean: 0,
  sigma,
});

/** Everything about a cell changes faster as it nears empty. */
function smooth(first: number, drift: number): Prior[] {
  return SOC_POINTS.slice(1).map((soc, at) => alike(first + at, first + at + 1, drift * (soc <= 0.25 ? 3 : 1)));
}

function ocvPriors(first: number, cell_V: number): Prior[] {
  return OCV_POINTS.slice(1).flatMap((soc, at): Prior[] => {
    const rises = { ...alike(first + at, first + at + 1, OCV_DIP * cell_V), isFloor: true };
    const [before = 0, , after] = OCV_POINTS.slice(at, at + 3);
    if (after === undefined) return [rises];
    const [left, right] = [1 / (soc - before), 1 / (after - soc)];
    const sigma = OCV_BEND * cell_V * (1 + (0.15 / soc) ** 2 + (0.06 / (1 - soc)) ** 2);
    return [
      rises,
      {
        terms: [
          [first + at, left],
          [first + at + 1, -left - right],
          [first + at + 2, right],
        ],
        mean: 0,
        sigma,
      },
    ];
  });
}

/** The logs that start on a fully charged cell. Their first voltages differ by how long it had rested. */
function fullStarts({ capacity_Ah, ocv_V, starts }: CircuitCurves, trials: Trial[]): number[] {
  const rests_V = trials.map(({ log }) =>
    Math.abs(log.current_A[0] ?? 0) < 0.05 * capacity_Ah ? (log.voltage_V[0] ?? 0) : 0,
  );
  const least_V = Math.max((1 - SAME_REST) * Math.max(...rests_V), interpolate(OCV_POINTS, ocv_V, 0.96));
  return rests_V.flatMap((rest_V, at) => (rest_V > least_V && (starts[at] ?? 0) > 0.9 ? [at] : []));
}

/** With `isFinal` no log may leave the range from empty to full. Before that, `rescaled` follows them. */
export function layOut(circuit: CircuitCurves, trials: Trial[], r_ohm: number, isFinal: boolean): ParameterLayout {
  const parameters: FitParameter[] = [];
  const priors: Prior[] = [];
  const add = (starts: number[], describe: (at: number) => Omit<FitParameter, "start">): number =>
    parameters.push(...starts.map((start, at) => ({ start, ...describe(at) }))) - starts.length;
  const cell_V = Math.max(...circuit.ocv_V);

  const ocv = add(circuit.ocv_V, (at) => ({
    name: `ocv_V at SOC ${OCV_POINTS[at]}`,
    lower: 0.1 * cell_V,
    upper: 1.5 * cell_V,
    span: 0.025 * cell_V,
  }));
  priors.push(...ocvPriors(ocv, cell_V));

  const zero = circuit.currents_A.indexOf(0);
  const middle = SOC_POINTS.indexOf(0.5);
  const elements = circuit.elements.map((element, index) => {
    const [name, tauName] = index === 0 ? ["r0_ohm"] : [`rc[${index - 1}].r_ohm`, `rc[${index - 1}].tau_s`];
    const typical_s = TYPICAL_TAUS_S[circuit.elements.length - 2]?.[index - 1] ?? 1;
    const r = add(element.r_ohm, (at) => ({
      name: `${name} at SOC ${SOC_POINTS[at]}`,
      lower: 1e-4 * r_ohm,
      upper: 100 * r_ohm,
      log: true,
    }));
    const tau = add(element.tau_s, (at) => ({
      name: `${tauName} at SOC ${SOC_POINTS[at]}`,
      lower: typical_s / 30,
      upper: typical_s * 30,
      log: true,
    }));
    const factor = add(element.factor, (at) => ({
      name: `${name} factor at ${circuit.currents_A[at]} A`,
      ...(at === zero ? { lower: 1, upper: 1 } : { lower: 0.2, upper: 5 }),
      log: true,
    }));
    priors.push(...smooth(r, R_DRIFT), near(r + middle, Math.log(0.4 * r_ohm), 2));
    if (index > 0) priors.push(...smooth(tau, TAU_DRIFT), near(tau + middle, Math.log(typical_s), 1.5));
    priors.push(...element.factor.slice(1).map((_, at) => alike(factor + at, factor + at + 1, FACTOR_DRIFT)));
    return { r, tau, factor };
  });

  const energies = circuit.activation_kJ_per_mol;
  const activation = add(energies, (at) => ({
    name: `${at === 0 ? "r0" : "rc"} activation_kJ_per_mol`,
    lower: 0,
    upper: 80,
    span: TYPICAL_KJ_PER_MOL,
  }));
  priors.push(...energies.map((_, at) => near(activation + at, TYPICAL_KJ_PER_MOL, ENERGY_DOUBT)));

  // The log that gets fullest is held, since to move all of them and the curves too would change nothing.
  const tops = trials.map(({ highest_Ah }, at) => (circuit.starts[at] ?? 0) + highest_Ah / circuit.capacity_Ah);
  const held = tops.indexOf(Math.max(...tops));
  const starts = add(circuit.starts, (at) => {
    const { file, lowest_Ah, highest_Ah } = trials[at] as Trial;
    const start = circuit.starts[at] ?? 0;
    const slack = isFinal ? 0 : 0.15;
    const [lower, upper] =
      at === held
        ? [start, start]
        : [-lowest_Ah / circuit.capacity_Ah - slack, 1 - highest_Ah / circuit.capacity_Ah + slack];
    return { name: `start_soc of ${file}`, lower, upper: upper - lower < 1e-9 ? lower : upper, span: 0.1 };
  });
  const [full = 0, ...alsoFull] = fullStarts(circuit, trials);
  priors.push(...alsoFull.map((at) => alike(starts + full, starts + at, SAME_START)));

  const offsets = circuit.offsets_V.map((offsets_V) => {
    const first = add(offsets_V, () => ({ name: "", lower: -cell_V, upper: cell_V }));
    priors.push(
      ...offsets_V.map((_, at) => near(first + at, 0, (at < SOC_POINTS.length ? CHARGE_OFFSET : OFFSET) * cell_V)),
    );
    for (let leg = 0; leg < offsets_V.length; leg += SOC_POINTS.length)
      priors.push(...smooth(first + leg, OFFSET_DRIFT * cell_V));
    return first;
  });
  return { parameters, priors, ocv, elements, activation, starts, offsets };
}

export function withValues(circuit: CircuitCurves, layout: ParameterLayout, values: Float64Array): CircuitCurves {
  const read = (list: number[], first = 0): number[] => [...values.subarray(first, first + list.length)];
  return {
    ...circuit,
    ocv_V: read(circuit.ocv_V, layout.ocv),
    elements: circuit.elements.map(({ r_ohm, tau_s, factor }, index) => ({
      r_ohm: read(r_ohm, layout.elements[index]?.r),
      tau_s: read(tau_s, layout.elements[index]?.tau),
      factor: read(factor, layout.elements[index]?.factor),
    })),
    activation_kJ_per_mol: read(circuit.activation_kJ_per_mol, layout.activation),
    starts: read(circuit.starts, layout.starts),
    offsets_V: circuit.offsets_V.map((offsets_V, at) => read(offsets_V, layout.offsets[at])),
  };
}
