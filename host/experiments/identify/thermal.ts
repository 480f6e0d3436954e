import { estimatesOf } from "../../analysis/identify/estimates.ts";
import { type Fit, fit } from "../../analysis/identify/fit.ts";
import type { FitProblem } from "../../analysis/identify/problem.ts";
import { THERMAL_KEYS, thermalProblem } from "../../analysis/identify/thermal-problem.ts";
import type { Trial } from "../../analysis/identify/trial.ts";
import { InputError } from "../../common/errors.ts";
import { extent, median } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { valueAt } from "../../formats/cells/cell-table.ts";
import { Place } from "../../numerics/interpolate.ts";
import type { Fitted } from "./fitted.ts";
import { runSteps } from "./replay.ts";

const LEAST_RISE_K = 0.5;
/** The heat depends on the temperature, so fit and heat take turns. */
const TURNS = 3;

/** How far the surface gets above the air, leaving out a sensor's few worst readings. */
function riseOf({ log, ambient_degC = 0 }: Trial): number {
  return log.surface_degC ? median(log.surface_degC.toSorted().slice(-5)) - ambient_degC : 0;
}

export const warms = (trial: Trial): boolean => riseOf(trial) >= LEAST_RISE_K;

/** Of the log that works the cell hardest for its length, as that is the one whose temperature matters. */
export function typicalAmbient(trials: Trial[]): number | undefined {
  const warmth = ({ log, ambient_degC = -Infinity }: Trial): number =>
    log.surface_degC ? median(log.surface_degC) - ambient_degC : Math.min(0, ambient_degC);
  return trials.toSorted((a, b) => warmth(b) - warmth(a))[0]?.ambient_degC;
}

/** The mean over each step, of the current times the voltage's distance from the OCV. */
function heatOf(cell: Cell, trial: Trial, start: number): Float64Array {
  const { voltage_V, soc, core_degC } = runSteps(cell, trial, start);
  const place = new Place(cell.ocv.soc);
  const shift = cell.tables?.ocv_shift_V;
  const drops_V = voltage_V.map((terminal_V, row) => {
    const at = { soc: soc[row] ?? 0, degC: core_degC[row] ?? 0, current_A: 0 };
    return terminal_V - place.moveTo(at.soc).value(cell.ocv.V) - (shift ? valueAt(shift, at) : 0);
  });
  // Beyond empty or full the model's OCV runs away, which is no heat.
  const isInside = (at: number) =>
    extent(soc.subarray(2 * at, 2 * at + 2)).every((end) => end > -1e-6 && end < 1 + 1e-6);
  let drop_V = 0;
  return Float64Array.from(trial.steps, ({ mean_A }, at) => {
    if (isInside(at)) drop_V = ((drops_V[2 * at] ?? 0) + (drops_V[2 * at + 1] ?? 0)) / 2;
    return mean_A * drop_V;
  });
}

/** Fits the first `count` thermal values, from `around`, to the logs that warm, with the heat that `cell` makes. */
export function thermalTurn(
  cell: Cell,
  around: Cell["thermal"],
  count: number,
  trials: Trial[],
  starts: number[],
): Fit & { problem: FitProblem; thermal: Cell["thermal"] } {
  const heats_W = trials.flatMap((trial, at) => (warms(trial) ? [heatOf(cell, trial, starts[at] ?? 0)] : []));
  const problem = thermalProblem(around, count, trials.filter(warms), heats_W);
  const result = fit(problem);
  const found = Object.fromEntries([...result.values].map((value, at) => [THERMAL_KEYS[at], value]));
  return { ...result, problem, thermal: { ...around, ...found } };
}

export function checkWarming(trials: Trial[]): void {
  if (trials.some(warms)) return;
  const cause = trials.some(({ log }) => log.surface_degC)
    ? `the surface never gets ${LEAST_RISE_K} K above the air. Give a log of a current that warms the cell`
    : "there is no surface temperature. Give a log that has one, or name its column with --columns";
  throw new InputError(
    `${trials.map(({ file }) => file).join(", ")}: the thermal values cannot be fitted, as ${cause}.`,
  );
}

/** R_c and R_u, with the cell's circuit and heat capacities as they are. */
export function identifyThermal(given: Cell, trials: Trial[], starts: number[]): Fitted {
  const around = { ...given.thermal, ambient_degC: typicalAmbient(trials) };
  let turn = thermalTurn(given, around, 2, trials, starts);
  let { iterations } = turn;
  for (let count = 1; count < TURNS; count++) {
    turn = thermalTurn({ ...given, thermal: turn.thermal }, around, 2, trials, starts);
    iterations += turn.iterations;
  }
  const { thermal, problem, values, converged } = turn;
  return { cell: { ...given, thermal }, starts, parameters: estimatesOf(problem, values), iterations, converged };
}
