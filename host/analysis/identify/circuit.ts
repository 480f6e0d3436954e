// The equivalent circuit as the fit holds it. Each resistance is a product of curves over SOC, current and
// temperature. A cell's table of that product, interpolated along each axis, is the same function.
import { extent, type Range, roundTo } from "../../common/numbers.ts";
import { NOMINAL } from "../../formats/cells/cell-table.ts";
import { GAS_J_PER_MOL_K, ZERO_DEGC_K } from "../../formats/cells/dfn/parameters.ts";
import { interpolate, Place } from "../../numerics/interpolate.ts";
import { lineUp } from "./first-guess.ts";
import type { Trial } from "./trial.ts";

/** R0, or an RC pair. */
interface ElementCurves {
  /** Over SOC_POINTS, at 25 °C and small current. */
  r_ohm: number[];
  /** Over SOC_POINTS. R0 has none. */
  tau_s: number[];
  /** Over the circuit's `currents_A`: 1 at no current. */
  factor: number[];
}

export interface CircuitCurves {
  capacity_Ah: number;
  /** Over OCV_POINTS. */
  ocv_V: number[];
  currents_A: number[];
  elements: ElementCurves[];
  /** Of R0, and of the pairs. None where the logs are of one temperature. */
  activation_kJ_per_mol: number[];
  /** One for each trial. */
  starts: number[];
  /** For each trial, what its charge and then its discharge lie above the circuit, over SOC_POINTS. Most have none. */
  offsets_V: number[][];
}

const grid = (from: number, count: number, step: number) =>
  Array.from({ length: count }, (_, at) => roundTo(from + at * step, 1e3));
export const OCV_POINTS = [0, 0.004, 0.01, 0.02, 0.035, ...grid(0.05, 38, 0.025), 0.988, 0.996, 1];
export const SOC_POINTS = [0, 0.05, 0.1, 0.15, 0.2, 0.25, ...grid(0.3, 8, 0.1)];
export const DEGC_POINTS = [-20, -10, 0, 10, 20, 25, 30, 35, 45, 60];
export const TYPICAL_KJ_PER_MOL = 20;
/** For each number of RC pairs, from one. */
export const TYPICAL_TAUS_S = [[30], [10, 200], [2, 30, 400]];
export const MOST_FITTED_PAIRS = TYPICAL_TAUS_S.length;

/** By Arrhenius' law, a resistance at DEGC_POINTS over that at 25 °C is the exponential of these times the energy. */
export const COLDNESS = DEGC_POINTS.map(
  (degC) => (1000 / (degC + ZERO_DEGC_K) - 1000 / (NOMINAL.degC + ZERO_DEGC_K)) / GAS_J_PER_MOL_K,
);

function rangeOfCharge(trials: Trial[], starts_Ah: number[]): Range {
  return extent(
    trials.flatMap(({ lowest_Ah, highest_Ah }, at) => [lowest_Ah, highest_Ah].map((Ah) => Ah + (starts_Ah[at] ?? 0))),
  );
}

/** Stretches the SOC axis so that 0 is the emptiest state in any log, and 1 the fullest. */
export function rescaled(circuit: CircuitCurves, trials: Trial[]): CircuitCurves {
  const starts_Ah = circuit.starts.map((soc) => soc * circuit.capacity_Ah);
  const [low_Ah, high_Ah] = rangeOfCharge(trials, starts_Ah);
  const capacity_Ah = high_Ah - low_Ah;
  const moved = (points: number[], values: number[], runsOn = false): number[] => {
    const place = new Place(points, runsOn);
    return values.map((_, at) =>
      place.moveTo((low_Ah + (points[at] ?? 0) * capacity_Ah) / circuit.capacity_Ah).value(values),
    );
  };
  return {
    ...circuit,
    capacity_Ah,
    ocv_V: moved(OCV_POINTS, circuit.ocv_V, true),
    elements: circuit.elements.map(({ r_ohm, tau_s, factor }) => ({
      r_ohm: moved(SOC_POINTS, r_ohm),
      tau_s: moved(SOC_POINTS, tau_s),
      factor,
    })),
    starts: starts_Ah.map((start_Ah) => (start_Ah - low_Ah) / capacity_Ah),
  };
}

const SLOW_C = 1 / 8;
const RESTED_S = 600;
const ENOUGH_RESTS = 4;

/**
 * A slow test has hysteresis, and is often months from the others. Beside faster logs its charge gives only the shape
 * of the OCV, and so does its discharge if they have rests to give the level. Returns how many such legs each log has.
 */
function looseLegs(trials: Trial[], starts: number[], capacity_Ah: number): number[] {
  const isSlow = trials.map(({ peak_A }) => peak_A < SLOW_C * capacity_Ah);
  const rests = trials.flatMap(({ steps }, at) =>
    steps
      .filter(({ rested_s }) => !isSlow[at] && rested_s > RESTED_S)
      .map(({ charge_Ah }) => Math.round(10 * ((starts[at] ?? 0) + charge_Ah / capacity_Ah))),
  );
  const legs = isSlow.every(Boolean) ? 0 : new Set(rests).size >= ENOUGH_RESTS ? 2 : 1;
  return isSlow.map((slow) => (slow ? legs : 0));
}

export function firstCircuit(trials: Trial[], step_ohm: number, pairs = MOST_FITTED_PAIRS): CircuitCurves {
  const { ocv, starts_Ah, r_ohm } = lineUp(trials, step_ohm);
  const [low_Ah, high_Ah] = rangeOfCharge(trials, starts_Ah);
  const capacity_Ah = high_Ah - low_Ah;
  const starts = starts_Ah.map((start_Ah) => (start_Ah - low_Ah) / capacity_Ah);
  const peak_A = Math.max(...trials.map((trial) => trial.peak_A));
  const currents_A = [-1, -0.4, -0.15, 0, 0.4].map((share) => Number((share * peak_A).toPrecision(2)));
  const level = (value: number) => SOC_POINTS.map(() => value);
  const factor = currents_A.map(() => 1);
  return {
    capacity_Ah,
    ocv_V: OCV_POINTS.map((soc) => interpolate(ocv.charge_Ah, ocv.V, low_Ah + soc * capacity_Ah)),
    currents_A,
    elements: [
      { r_ohm: level(0.8 * r_ohm), tau_s: [], factor },
      ...(TYPICAL_TAUS_S[pairs - 1] ?? []).map((tau_s) => ({ r_ohm: level(0.3 * r_ohm), tau_s: level(tau_s), factor })),
    ],
    activation_kJ_per_mol: [],
    starts,
    offsets_V: looseLegs(trials, starts, capacity_Ah).map((legs) => Array<number>(legs * SOC_POINTS.length).fill(0)),
  };
}
