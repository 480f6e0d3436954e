import { InputError } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { Instruction } from "../../formats/protocols/step.ts";
import { formatQuantity, parseQuantity } from "../../formats/quantity.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { amps, currentsAt, refusal } from "../cycle/check.ts";
import { currentLimits } from "../linear/scales.ts";
import type { Supply } from "./supply.ts";

/** The most that a channel may draw from its supply. Refuses a step that could never have its current. */
export function mostCurrent(
  rig: LinearRig,
  cell: Cell,
  supply: Supply,
  share: string | undefined,
  steps: Instruction[],
): number {
  const budget = `the budget of ${amps(supply.budget_A)} of the supply ${supply.name}`;
  const share_A = share === undefined ? supply.budget_A : parseQuantity(share, "A", "share", cell.capacity_Ah);
  if (share_A < 0 || share_A > supply.budget_A)
    throw new InputError(`share: ${formatQuantity(share_A, "A", 4)} is beyond its limits. Give from 0 to ${budget}.`);
  for (const step of steps) {
    // Low in a cell's range, a constant power takes the most.
    const current_A = Math.max(...currentsAt(step, step.mode === "power" ? cell.limits.min_V : cell.limits.max_V));
    if (Math.min(current_A, currentLimits(rig, cell).charger) <= share_A * (1 + 1e-9)) continue;
    const limit = share === undefined ? budget : `the channel's share of ${amps(share_A)}`;
    throw refusal(step, `takes up to ${amps(current_A)}, which is more than ${limit}. Ask for less, or raise that.`);
  }
  return Math.min(share_A, currentLimits(rig, cell).charger);
}
