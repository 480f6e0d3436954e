// When logs cannot give a cell, or give only part of one.
import { InputError } from "../../common/errors.ts";
import { extent } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { interpolate } from "../../numerics/interpolate.ts";
import { type CircuitCurves, OCV_POINTS } from "./circuit.ts";
import { stepResistance } from "./first-guess.ts";
import type { Trial } from "./trial.ts";

const FEWEST_ROWS = 20;
/** Of the cell's voltage. */
const NARROWEST = 0.02;
const LOST_CHARGE = 0.004;
/** Near empty the OCV falls at least this much faster than its mean. */
const KNEE = 1.5;
const GAP_S = 300;

const refusal = (trials: Trial[], cause: string): InputError =>
  new InputError(`${trials.map(({ file }) => file).join(", ")}: ${cause}.`);

/** For every log, whatever the model. */
export function checkTrial(trial: Trial): void {
  const { time_s, current_A, voltage_V, net_Ah } = trial.log;
  if (time_s.length < FEWEST_ROWS)
    throw refusal([trial], `${time_s.length} rows are too few. Give a log of ${FEWEST_ROWS} or more`);
  const [lowest_V, highest_V] = extent(voltage_V);
  if (highest_V <= 0 || highest_V > 100 || lowest_V === highest_V) {
    throw refusal(
      [trial],
      `a voltage from ${lowest_V} to ${highest_V} V is not that of a working cell. Check its column and unit, or name them with --columns`,
    );
  }
  if (net_Ah) return;
  // At rest a voltage drifts back against the last current. One that moves on with it has had more.
  let direction = 0;
  for (let row = 1; row < time_s.length; row++) {
    const [before_A = 0, after_A = 0] = [current_A[row - 1], current_A[row]];
    if (Math.abs(before_A) > 0.01 * trial.peak_A) direction = Math.sign(before_A);
    if (before_A !== 0 || after_A !== 0 || (time_s[row] ?? 0) - (time_s[row - 1] ?? 0) < GAP_S) continue;
    if (direction * ((voltage_V[row] ?? 0) - (voltage_V[row - 1] ?? 0)) < LOST_CHARGE * highest_V) continue;
    throw refusal(
      [trial],
      `the cell was worked in the gap after ${time_s[row - 1]} s, and the log has no charge counter to say how much. Export it with its counter, or split it at its gaps`,
    );
  }
}

/** The quick resistance of logs that can give a circuit. */
export function checkedResistance(trials: Trial[]): number {
  if (trials.every(({ lowest_Ah, highest_Ah }) => lowest_Ah === highest_Ah)) {
    throw refusal(trials, "no current flows, so nothing can be identified. Give a log of a discharge or a charge");
  }
  const r_ohm = stepResistance(trials);
  if (Number.isNaN(r_ohm)) {
    throw refusal(
      trials,
      "the current never steps, so the resistance cannot be told from the OCV. Add a log with a rest or pulses",
    );
  }
  if (r_ohm > 0) return r_ohm;
  throw refusal(
    trials,
    "the voltage does not rise with the current, as a cell's does where positive current charges. If positive discharges, say so with --columns, by a minus before the current",
  );
}

/** SOC 0 is only the emptiest state in the logs. */
export function checkWindow(
  { ocv_V, capacity_Ah }: CircuitCurves,
  trials: Trial[],
  warn: (message: string) => void,
): void {
  const at = (soc: number): number => interpolate(OCV_POINTS, ocv_V, soc);
  const window = `${formatQuantity(capacity_Ah, "Ah")}, between OCVs of ${at(0).toFixed(3)} and ${at(1).toFixed(3)} V`;
  const remedy = "Add a log that goes from full to empty";
  if (!(at(1) - at(0) >= NARROWEST * at(1)))
    throw refusal(trials, `only ${window}, are covered: too little to give a capacity and an OCV. ${remedy}`);
  if (!(capacity_Ah >= 1e-6 && capacity_Ah <= 1000))
    throw refusal(trials, `${window}, is beyond a cell file's range. Check the units of current and time`);
  if ((at(0.05) - at(0)) / 0.05 < KNEE * (at(1) - at(0))) {
    warn(`The logs may not reach empty. The cell is only the part that they cover: ${window}. ${remedy}.`);
  }
}
