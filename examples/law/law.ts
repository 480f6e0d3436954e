// A balancing law: cellrig balance --law law.ts --soc "0.9,0.8,0.7,0.6" --until-soc 0.45
//
// It drains each cell in proportion to the charge that it holds above a goal, so that all of them
// arrive there together, and none is ever worked harder than it must be.
import { Pack } from "cellrig/balance";

const GOAL_PPM = 440_000;

function above(branch: i32, pack: Pack): i64 {
  if (!pack.isLive(branch)) return 0;
  // Past the goal this leaves a share by capacity, which keeps the cells together.
  const lead_ppm = max(pack.soc_ppm(branch) - GOAL_PPM, 1000);
  return <i64>lead_ppm * pack.capacity_mAh(branch);
}

/** Called ten times a second for each branch. It returns the power that it wishes of it, in mW. */
export function law(branch: i32, pack: Pack): i32 {
  let total: i64 = 1;
  for (let other = 0; other < pack.count; other++) total += above(other, pack);
  return <i32>((above(branch, pack) * pack.power_mW) / total);
}
