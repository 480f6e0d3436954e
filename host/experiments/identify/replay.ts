// Logs run through the very model that `cellrig simulate` runs.
import type { Identification } from "../../analysis/identify/result.ts";
import type { Trial } from "../../analysis/identify/trial.ts";
import { largestMagnitude, mean, rms } from "../../common/numbers.ts";
import { type Cell, ocvAt, socAt } from "../../formats/cells/cell.ts";
import { NOMINAL } from "../../formats/cells/cell-table.ts";
import { leastBy } from "../../numerics/least.ts";
import { type Model, type ModelRows, openModel } from "../../runner/model.ts";

export const ambientOf = (cell: Cell, trial: Trial): number =>
  trial.ambient_degC ?? cell.thermal.ambient_degC ?? NOMINAL.degC;

function modelFor(cell: Cell, trial: Trial, soc: number): Model {
  const model = openModel(cell, soc, ambientOf(cell, trial));
  if (trial.start_degC !== undefined) model.heat(trial.start_degC);
  return model;
}

/** Two rows for each step: its start, and its end. */
export function runSteps(cell: Cell, trial: Trial, soc: number): ModelRows {
  const [time_s, current_A] = [new Float64Array(2 * trial.steps.length), new Float64Array(2 * trial.steps.length)];
  for (const [at, step] of trial.steps.entries()) {
    time_s[2 * at] = step.time_s;
    time_s[2 * at + 1] = trial.steps[at + 1]?.time_s ?? step.time_s;
    current_A.fill(step.mean_A, 2 * at, 2 * at + 2);
  }
  return modelFor(cell, trial, soc).run(time_s, current_A);
}

const RESTED_C = 0.05;
const FULL_SOC = 0.985;
const FINEST_SOC = 1 / 2048;

/** For a log that the fit has not placed. One that starts at rest near the full cell's voltage starts at 1. */
export function findStart(cell: Cell, trial: Trial): number {
  const [first_V = 0, first_A = 0] = [trial.log.voltage_V[0], trial.log.current_A[0]];
  const rest_V = first_V - cell.r0_ohm * first_A;
  const isRested = Math.abs(first_A) < RESTED_C * cell.capacity_Ah;
  if (isRested && socAt(cell, rest_V) > FULL_SOC && rest_V > 0.997 * ocvAt(cell, 1)) return 1;
  const errorFrom = (soc: number): number => {
    const { voltage_V } = runSteps(cell, trial, soc);
    return trial.steps.reduce((sum, step, at) => {
      const model_V = voltage_V[trial.isTrailing && at > 0 ? 2 * at - 1 : 2 * at] ?? 0;
      return sum + (step.isMeasured ? Math.min(Math.abs(model_V - step.voltage_V), 0.1 * first_V) : 0);
    }, 0);
  };
  const tried = (soc: number) => ({ soc, cost: errorFrom(soc) });
  // A flat OCV gives several minima, so the whole range is tried before the best is refined.
  const eighths = Array.from({ length: 9 }, (_, at) => at / 8);
  let best = leastBy(
    [Math.round(socAt(cell, rest_V) / FINEST_SOC) * FINEST_SOC, ...eighths].map(tried),
    ({ cost }) => cost,
  );
  for (let width = 1 / 16; width >= FINEST_SOC; width /= 2) {
    const around = [best.soc - width, best.soc + width].filter((soc) => soc >= 0 && soc <= 1);
    best = leastBy([best, ...around.map(tried)], ({ cost }) => cost);
  }
  return best.soc;
}

function errorsOf(model: Float64Array, measured: Float64Array): { mae: number; rms: number; max: number } {
  const sizes = model.map((value, row) => Math.abs(value - (measured[row] ?? 0)));
  return { mae: mean(sizes), rms: rms(sizes), max: largestMagnitude(sizes) };
}

/** Open loop: the model is given the current, and nothing else after the start. */
export function score(
  cell: Cell,
  trial: Trial,
  start_soc: number,
  role: "fit" | "validate",
): Identification["files"][number] {
  const { file, log, drive } = trial;
  const rows = modelFor(cell, trial, start_soc).run(drive.time_s, drive.current_A);
  const logged = (values: Float64Array) => values.filter((_, row) => (drive.source[row] ?? -1) >= 0);
  const { time_s, current_A, voltage_V, surface_degC } = log;
  const [model_V, model_degC] = [logged(rows.voltage_V), logged(rows.surface_degC)];
  const errors_V = errorsOf(model_V, voltage_V);
  return {
    file,
    role,
    start_soc,
    ambient_degC: ambientOf(cell, trial),
    mae_V: errors_V.mae,
    rms_V: errors_V.rms,
    max_error_V: errors_V.max,
    ...(surface_degC && { surface_rms_degC: errorsOf(model_degC, surface_degC).rms }),
    traces: { time_s, current_A, voltage_V, model_V, soc: logged(rows.soc), surface_degC, model_degC },
  };
}
