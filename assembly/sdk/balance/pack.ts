import { branchAt } from "./branch";
import { BranchState } from "./layout";
import { parameters } from "./ports";
import { isLinked, lastHeard, post } from "./ring";

/** All that a law may know. Branches count from 0, and a `side` is -1 or 1. */
@unmanaged
export class Pack {
  /** What the converters must give together: the load's power and the sense resistors'. */
  power_mW: i32;
  /** Sums and a mean over the live branches. */
  totalCapacity_mAh: i32;
  meanSoc_ppm: i32;

  get count(): i32 {
    return parameters.branches;
  }

  /** False once the branch is cut off or has dropped out. */
  isLive(branch: i32): bool {
    return branchAt(branch).state === BranchState.Live;
  }

  /** The estimate, in millionths. */
  soc_ppm(branch: i32): i32 {
    return branchAt(branch).soc_ppm;
  }

  capacity_mAh(branch: i32): i32 {
    return branchAt(branch).capacity_mAh;
  }

  cell_mV(branch: i32): i32 {
    return branchAt(branch).cell_uV / 1000;
  }

  /** Sends a number to both neighbours. */
  send(branch: i32, value: i32): void {
    post(branch, value);
  }

  /** False over a broken link, and until the first message has arrived. */
  hears(branch: i32, side: i32): bool {
    return isLinked(branch, side);
  }

  /** The last number to arrive from that side, or 0 if there is none. */
  heard(branch: i32, side: i32): i32 {
    return lastHeard(branch, side);
  }
}
