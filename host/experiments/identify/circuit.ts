import { type CircuitCurves, firstCircuit, rescaled, TYPICAL_KJ_PER_MOL } from "../../analysis/identify/circuit.ts";
import { cellOf } from "../../analysis/identify/circuit-cell.ts";
import { layOut, withValues } from "../../analysis/identify/circuit-parameters.ts";
import { circuitProblem } from "../../analysis/identify/circuit-problem.ts";
import { estimatesOf } from "../../analysis/identify/estimates.ts";
import { fit } from "../../analysis/identify/fit.ts";
import type { FitProblem } from "../../analysis/identify/problem.ts";
import { checkedResistance, checkWindow } from "../../analysis/identify/refusals.ts";
import { THERMAL_KEYS } from "../../analysis/identify/thermal-problem.ts";
import type { Trial } from "../../analysis/identify/trial.ts";
import { peakToPeak } from "../../common/numbers.ts";
import { defaultThermal } from "../../formats/cells/cell.ts";
import { NOMINAL } from "../../formats/cells/cell-table.ts";
import type { Fitted } from "./fitted.ts";
import { runSteps } from "./replay.ts";
import { thermalTurn, typicalAmbient, warms } from "./thermal.ts";

/** The most iterations of each round. Between rounds the SOC axis, the temperatures and the expected error are renewed. */
const ROUNDS = [6, 6, 6, 60];
/** As shares of the cell's voltage. A large error at first lets the priors keep the curves plain. */
const FIRST_ERROR = 5e-3;
const LEAST_ERROR = 2e-5;
const NOISE_ROWS = 8;
const LEAST_SPREAD_K = 2;

/** The mean size of the errors, each first averaged with those before it, over about `rows`. */
function meanError(problem: FitProblem, values: Float64Array, rows: number): number {
  let [sum, total, smooth] = [0, 0, 0];
  problem.predict(values, false, (_, error, weight) => {
    smooth += (error - smooth) / rows;
    sum += weight * Math.abs(smooth);
    total += weight;
  });
  return sum / total;
}

/** The measured surface stands in for the core until there is a thermal model. */
function surfaceOf({ steps, ambient_degC }: Trial, otherwise_degC: number): Float64Array {
  let last_degC = ambient_degC ?? otherwise_degC;
  return Float64Array.from(steps, ({ surface_degC }) => {
    if (!Number.isNaN(surface_degC)) last_degC = surface_degC;
    return last_degC;
  });
}

/** A log that starts this near full, and gets no fuller, starts at 1. */
function snapped({ starts, capacity_Ah }: CircuitCurves, trials: Trial[], at: number): number {
  const start = starts[at] ?? 0;
  return start > 0.999 && (trials[at]?.highest_Ah ?? 0) < 1e-5 * capacity_Ah ? 1 : start;
}

export interface CircuitOptions {
  pairs?: number;
  onIteration?: () => void;
}

/** The circuit and the thermal model take turns, as each needs the other's result. */
function fitInRounds(name: string, trials: Trial[], { pairs, onIteration }: CircuitOptions) {
  const r_ohm = checkedResistance(trials);
  let circuit = firstCircuit(trials, r_ohm, pairs);
  checkWindow(circuit, trials, () => {});
  const ambient_degC = typicalAmbient(trials);
  let cores_degC = trials.map((trial) => surfaceOf(trial, ambient_degC ?? NOMINAL.degC));
  const ambients_degC = trials.flatMap((trial) => trial.ambient_degC ?? []);
  const isThermal = trials.some(warms);
  if (isThermal || peakToPeak(ambients_degC) > LEAST_SPREAD_K)
    circuit.activation_kJ_per_mol = [TYPICAL_KJ_PER_MOL, TYPICAL_KJ_PER_MOL];

  const cell_V = Math.max(...circuit.ocv_V);
  let [error_V, outlier] = [FIRST_ERROR * cell_V, FIRST_ERROR * cell_V];
  let thermal = { ...defaultThermal(circuit.capacity_Ah), ambient_degC };
  let iterations = 0;
  for (let round = 0; ; round++) {
    const isFinal = round === ROUNDS.length - 1;
    const layout = layOut(circuit, trials, r_ohm, isFinal);
    const problem = { ...circuitProblem(circuit, layout, trials, cores_degC, error_V), outlier };
    const { values, converged, ...result } = fit(problem, { iterations: ROUNDS[round], tolerance: 1e-3, onIteration });
    iterations += result.iterations;
    circuit = withValues(circuit, layout, values);
    if (!isFinal) circuit = rescaled(circuit, trials);
    const { starts } = circuit;
    const cell = cellOf(name, circuit, trials, thermal);
    const around = defaultThermal(circuit.capacity_Ah);
    const turn = isThermal && round > 0 ? thermalTurn(cell, around, THERMAL_KEYS.length, trials, starts) : undefined;
    thermal = { ...(turn?.thermal ?? around), ambient_degC };
    cell.thermal = thermal;
    if (isFinal) return { circuit, cell, fits: [{ problem, values }, ...(turn ? [turn] : [])], iterations, converged };

    // Noise averages out, so only the lasting part of the error limits how far the logs are believed.
    error_V = Math.max(meanError(problem, values, NOISE_ROWS), LEAST_ERROR * cell_V);
    outlier = Math.max(meanError(problem, values, 1), error_V);
    if (turn)
      cores_degC = trials.map((trial, at) =>
        runSteps(cell, trial, starts[at] ?? 0).core_degC.filter((_, row) => row % 2 === 0),
      );
  }
}

/** The whole cell, from the logs alone. */
export function identifyCircuit(
  name: string,
  given: Trial[],
  warn: (message: string) => void,
  options: CircuitOptions = {},
): Fitted {
  // Widest first, which also makes the result the same for files in any order.
  const width = ({ lowest_Ah, highest_Ah }: Trial): number => highest_Ah - lowest_Ah;
  const trials = given.toSorted((a, b) => width(b) - width(a) || b.steps.length - a.steps.length);
  const { circuit, fits, ...found } = fitInRounds(name, trials, options);
  checkWindow(circuit, trials, warn);
  const parameters = fits
    .flatMap(({ problem, values }) => estimatesOf(problem, values))
    // The offsets of slow tests are not the cell's, and have no name.
    .filter((estimate) => estimate.name !== "")
    .sort((a, b) => a.uncertainty - b.uncertainty);
  if (!parameters.some(({ name, determined }) => /^ocv_V at SOC 0\.[2-8]/.test(name) && determined === "well")) {
    warn(
      "The logs hardly tell the OCV from the resistances, so the cell may be wrong at other currents. Add pulses with rests.",
    );
  }
  const places = given.map((trial) => trials.indexOf(trial));
  return {
    ...found,
    starts: places.map((at) => snapped(circuit, trials, at)),
    shapeOnly: places.map((at) => circuit.offsets_V[at]?.length !== 0),
    parameters,
  };
}
