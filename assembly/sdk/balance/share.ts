// Turns a law's wishes into set-points that hold the load.
//
// One offset is added to every wish, and each is then kept between 0 and its branch's ceiling. The offset
// is the one that makes the total right. So a law need not know what the branches can do, and wishes
// below 0 still say who is called on first.
import { clamp } from "../../control/clamp";
import { squareRoot } from "../../control/square-root";
import { Branch, branchAt, drop } from "./branch";
import { cascadeAt } from "./cascade";
import { BranchState, CUT_OFF_MARGIN_MV } from "./layout";
import { parameters } from "./ports";

export const MOST_WISH_MW = 1 << 28;

function ceilingOf(index: i32, branch: Branch, load_mV: i32): i32 {
  if (branch.state !== BranchState.Live) return 0;
  // A sudden call must not pull the cell under its limit before the next tick can cut it off.
  const spare_mV = branch.source_mV - branch.min_mV - CUT_OFF_MARGIN_MV / 2;
  const cell_mA = min(branch.max_mA, (spare_mV << 12) / max(branch.cell_ohm_q12, 1));
  // A converter gives more current than it takes, by at least the ratio of these voltages.
  const output_mV = load_mV + 2 * parameters.diode_mV + drop(parameters.output_max_mA, parameters.sense_ohm_q12);
  const allowed_mA = max(cell_mA, (max(cell_mA, 0) * branch.min_mV) / output_mV);
  return clamp(min(allowed_mA, cascadeAt(index).reach_mA(branch, load_mV)), 0, parameters.output_max_mA);
}

function totalWith(offset_mW: i32): i32 {
  let total_mW = 0;
  for (let index = 0; index < parameters.branches; index++) {
    const branch = branchAt(index);
    branch.set_mW = clamp(branch.wish_mW + offset_mW, 0, branch.ceiling_mW);
    total_mW += branch.set_mW;
  }
  return total_mW;
}

/** In µA. It solves power = (load + sense × current) × current. */
function currentFor(power_mW: i32, load_mV: i32): i32 {
  const root_mV = <i32>squareRoot(load_mV * load_mV + drop(4000 * power_mW, parameters.sense_ohm_q12));
  return <i32>((<i64>power_mW * 2_000_000) / max(load_mV + root_mV, 1));
}

/** Shares `total_mW` out, and returns what the sense resistors will take of it. */
export function share(total_mW: i32, load_mV: i32): i32 {
  for (let index = 0; index < parameters.branches; index++) {
    const branch = branchAt(index);
    branch.ceiling_mA = ceilingOf(index, branch, load_mV);
    branch.ceiling_mW = (branch.ceiling_mA * (load_mV + drop(branch.ceiling_mA, parameters.sense_ohm_q12))) / 1000;
  }
  let offset_mW = 2 * MOST_WISH_MW;
  for (let stride = offset_mW; stride > 0; stride >>= 1) {
    if (totalWith(offset_mW - stride) >= total_mW) offset_mW -= stride;
  }
  totalWith(offset_mW);

  let total_uA = 1;
  let lost_uW = 0;
  for (let index = 0; index < parameters.branches; index++) {
    const current_uA = currentFor(branchAt(index).set_mW, load_mV);
    total_uA += current_uA;
    lost_uW += (current_uA / 1000) * drop(current_uA / 1000, parameters.sense_ohm_q12);
  }
  for (let index = 0; index < parameters.branches; index++) {
    const branch = branchAt(index);
    branch.share_q16 = <i32>(((<i64>currentFor(branch.set_mW, load_mV)) << 16) / total_uA);
  }
  return lost_uW / 1000;
}
