// What the host expects of the buck rig in a steady state. Only plans rest on it, and no measurement.

import { CUT_OFF_MARGIN_MV, HELD_DUTY_PERCENT } from "../../../assembly/sdk/balance/layout.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { resistanceAfter } from "../../formats/cells/cell.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";

/** Of the rig's and the cell's limits, so that a transient does not reach the supervisor's. */
const CURRENT_SHARE = 0.85;

export const cutOff_V = ({ limits }: Cell): number => limits.min_V + CUT_OFF_MARGIN_MV / 1000;

export const outputLimit_A = ({ limits }: BuckRig): number => CURRENT_SHARE * limits.max_current_A;
export const cellLimit_A = (rig: BuckRig, { limits }: Cell): number =>
  Math.min(CURRENT_SHARE * limits.max_discharge_A, outputLimit_A(rig));

/** In the inductor's path, whichever way the switch stands. */
export const loss_ohm = ({ converter }: BuckRig): number =>
  converter.inductor_ohm + Math.max(converter.switch_ohm, converter.diode_ohm);

/** From the switch's node to the load. */
const path_ohm = (rig: BuckRig): number => loss_ohm(rig) + rig.converter.diode_ohm + rig.converter.sense_ohm;

/** The cell's current, when its terminals are at `cell_V` and its branch feeds `output_A` into `load_V`. */
export function cellCurrent_A(rig: BuckRig, cell_V: number, load_V: number, output_A: number): number {
  const { diode_V } = rig.converter;
  return (output_A * (load_V + 2 * diode_V + path_ohm(rig) * output_A)) / (cell_V + diode_V);
}

/** The most that the balance kernel takes of a branch whose cell rests at `ocv_V`. */
export function reach_A(rig: BuckRig, cell: Cell, ocv_V: number, load_V: number): number {
  const { diode_V, shunt_ohm, sense_ohm, max_duty } = rig.converter;
  const duty = (max_duty * HELD_DUTY_PERCENT) / 100;
  const source_ohm = resistanceAfter(cell) + shunt_ohm;
  const converter_A = (duty * (ocv_V + diode_V) - load_V - 2 * diode_V) / (duty * source_ohm + path_ohm(rig));
  const cell_A = Math.min(cellLimit_A(rig, cell), (ocv_V - cutOff_V(cell)) / (resistanceAfter(cell) + 1e-6));
  const gain = Math.max(1, cell.limits.min_V / (load_V + 2 * diode_V + sense_ohm * outputLimit_A(rig)));
  return Math.max(0, Math.min(converter_A, gain * cell_A, outputLimit_A(rig)));
}
