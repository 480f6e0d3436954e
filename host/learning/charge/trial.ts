// One charge of a cell's model, with exact readings and no governor.
import type { Cell } from "../../formats/cells/cell.ts";
import { openModel } from "../../runner/model.ts";
import type { Charger } from "./controllers.ts";
import { type ChargeProblem, EMPTY_SOC, longestTrial_s, shortest_s } from "./problem.ts";

/** True values, with the current that flowed up to that time. */
export type ChargeRow = Record<"time_s" | "current_A" | "voltage_V" | "surface_degC" | "soc", number>;

export interface ChargeScore {
  /** To the target SOC, or null if it was not reached. */
  time_s: number | null;
  peak_A: number;
  peak_V: number;
  peak_degC: number;
  /** How long the surface was above its limit. */
  hot_s: number;
  within_limits: boolean;
}

export interface TrialConditions {
  cell?: Cell;
  ambient_degC?: number;
  soc?: number;
}

/** At least, over the shortest charge. */
const ROWS = 300;

export function chargeTrial(problem: ChargeProblem, charger: Charger, conditions: TrialConditions = {}): ChargeRow[] {
  const { cell = problem.cell, ambient_degC = problem.ambient_degC, soc: start_soc = EMPTY_SOC } = conditions;
  const model = openModel(cell, start_soc, ambient_degC);
  const parts = Math.ceil((charger.period_s * ROWS) / shortest_s(problem));
  let row = { time_s: 0, current_A: 0, voltage_V: model.voltage_V(0), surface_degC: ambient_degC, soc: start_soc };
  const rows = [row];
  const capacity_As = 3600 * problem.cell.capacity_Ah;
  for (let before_degC = ambient_degC; row.time_s < longestTrial_s(problem); ) {
    const asked_A = charger.current_A({ ...row, surface_rise_degC: row.surface_degC - before_degC, ambient_degC });
    before_degC = row.surface_degC;
    for (let part = 0; part < parts; part++) {
      const left_s = ((problem.target_soc - row.soc) * capacity_As) / asked_A;
      const held_s = Math.min(charger.period_s / parts, left_s);
      model.hold(asked_A, held_s);
      const soc = held_s === left_s ? problem.target_soc : row.soc + (asked_A * held_s) / capacity_As;
      const [voltage_V, surface_degC] = [model.voltage_V(asked_A), model.surface_degC()];
      row = { time_s: row.time_s + held_s, current_A: asked_A, voltage_V, surface_degC, soc };
      rows.push(row);
      if (held_s === left_s || model.end()) return rows;
    }
  }
  return rows;
}

/** Up to the row that reaches the target. */
export function scoreCharge(rows: ChargeRow[], { limits, target_soc }: ChargeProblem): ChargeScore {
  const score = { time_s: null as number | null, peak_A: 0, peak_V: 0, peak_degC: -Infinity, hot_s: 0 };
  for (const [index, row] of rows.entries()) {
    const before = rows[index - 1] ?? row;
    score.peak_A = Math.max(score.peak_A, row.current_A);
    score.peak_V = Math.max(score.peak_V, row.voltage_V);
    score.peak_degC = Math.max(score.peak_degC, row.surface_degC);
    if (row.surface_degC > limits.max_degC) score.hot_s += row.time_s - before.time_s;
    if (row.soc < target_soc) continue;
    score.time_s = row.time_s - (((row.soc - target_soc) / (row.soc - before.soc)) * (row.time_s - before.time_s) || 0);
    break;
  }
  return {
    ...score,
    within_limits: score.peak_A <= limits.max_charge_A && score.peak_V <= limits.max_V && score.hot_s === 0,
  };
}
