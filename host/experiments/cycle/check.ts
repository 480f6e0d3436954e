// Refuses steps that the cell or the rig could not take, whatever state the cell is in.

import { InputError, quoted } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { Instruction } from "../../formats/protocols/step.ts";
import { formatDuration, formatQuantity } from "../../formats/quantity.ts";
import { type LinearRig, pathOhm } from "../../formats/rigs/linear-rig.ts";
import { FRAME_S } from "../linear/scales.ts";
import { SHORTEST_PERIOD_S } from "./board-steps.ts";

/** The board counts a step's frames in 32 bits. */
const LONGEST_STEP_S = 240 * 86400;
/** For rounding in a C-rate. */
const SLACK = 1 + 1e-9;

export const volts = (value: number): string => formatQuantity(value, "V", 4);
export const amps = (value: number): string => formatQuantity(Math.abs(value), "A", 4);

export const aboutStep = ({ where, text }: Instruction, remark: string): string =>
  `${where}: ${quoted(text, 120)} ${remark}`;

export const refusal = (step: Instruction, problem: string): InputError => new InputError(aboutStep(step, problem));

/** Why the rig must not or cannot pass this current while the cell is at this voltage, if so. */
export function currentProblem(rig: LinearRig, cell: Cell, current_A: number, cell_V: number): string | undefined {
  const charging = current_A > 0;
  const key = charging ? "max_charge_A" : "max_discharge_A";
  const [limit_A, owner] =
    cell.limits[key] < rig.limits.max_current_A
      ? [cell.limits[key], `the cell ${cell.name} (limits.${key})`]
      : [rig.limits.max_current_A, `the rig ${rig.name} (limits.max_current_A)`];
  const does = `${charging ? "charges" : "discharges"} at ${amps(current_A)}`;
  if (Math.abs(current_A) > limit_A * SLACK) return `${does}, above the limit of ${amps(limit_A)} of ${owner}.`;
  const needed_V = -current_A * pathOhm(rig);
  if (needed_V > cell_V * SLACK) {
    return `${does} with the cell at ${volts(cell_V)}, and the rig's load needs ${volts(needed_V)} of headroom for that. It can draw ${amps(cell_V / pathOhm(rig))} there.`;
  }
  return undefined;
}

/** The currents that a step asks for at a voltage. A held voltage takes what it can get. */
export function currentsAt(step: Instruction, cell_V: number): number[] {
  if (step.mode === "profile") return [step.profile.lowest_A, step.profile.highest_A];
  if (step.mode === "power") return [step.value / cell_V];
  if (step.mode === "resistance") return [cell_V / step.value];
  return step.mode === "current" ? [step.value] : [];
}

function checkVoltage(rig: LinearRig, { name, limits }: Cell, step: Instruction, value_V: number): void {
  if (value_V < limits.min_V || value_V > limits.max_V) {
    throw refusal(
      step,
      `goes to ${volts(value_V)}, beyond the limits of the cell ${name}. Keep from ${volts(limits.min_V)} to ${volts(limits.max_V)}.`,
    );
  }
  const { supply_V, dropout_V } = rig.charger;
  if (value_V > supply_V - dropout_V && (step.mode === "profile" || step.value > 0)) {
    throw refusal(
      step,
      `goes to ${volts(value_V)}, and the rig's ${volts(supply_V)} supply has the headroom to charge to ${volts(supply_V - dropout_V)}. Lower the voltage, or raise charger.supply_V.`,
    );
  }
}

function checkTimes(step: Instruction): void {
  const { duration_s = FRAME_S, period_s = SHORTEST_PERIOD_S } = step;
  if (duration_s < FRAME_S || duration_s > LONGEST_STEP_S) {
    const range = `${formatDuration(FRAME_S)} to ${formatDuration(LONGEST_STEP_S)}`;
    throw refusal(step, `lasts ${formatDuration(duration_s)}, and the rig times steps from ${range}. Change it.`);
  }
  if (period_s < SHORTEST_PERIOD_S || period_s > 86400) {
    throw refusal(
      step,
      `has a period that the rig cannot log. Give from ${formatDuration(SHORTEST_PERIOD_S)} to a day.`,
    );
  }
}

export function checkStep(rig: LinearRig, cell: Cell, step: Instruction): void {
  const { below_V, above_V, below_A = 0, above_A = 0 } = step.until;
  checkTimes(step);
  for (const value_V of [below_V, above_V, step.mode === "voltage" ? step.value : undefined]) {
    if (value_V !== undefined) checkVoltage(rig, cell, step, value_V);
  }
  if (Math.max(below_A, above_A) > rig.limits.max_current_A) {
    throw refusal(step, `ends at a current beyond the rig's ${amps(rig.limits.max_current_A)}. Lower it.`);
  }
  // A discharge that runs down to a voltage must hold there. Any other step gets the voltage that suits it best.
  const kindest_V = step.mode === "resistance" ? Math.max(cell.limits.min_V, 0.1) : cell.limits.max_V;
  const cell_V = step.value < 0 && below_V ? below_V : kindest_V;
  for (const current_A of currentsAt(step, cell_V)) {
    const problem = currentProblem(rig, cell, current_A, cell_V);
    if (problem) throw refusal(step, `${problem} ${remedyFor(step)}`);
  }
}

export const remedyFor = ({ mode }: Instruction): string =>
  mode === "profile"
    ? 'Scale the profile down: in place of --profile, give --step "Run FILE scaled by 0.5".'
    : "Ask for less.";
