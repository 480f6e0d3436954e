// What the host and the balance kernel agree on. The host imports this file too, so it holds plain constants only.

export const MAX_BRANCHES = 16;
export const MAX_KNOTS = 64;
/** A duty of 1. It is the Pico's count for a period at 100 kHz. */
export const FULL_DUTY = 2000;

/** Channel 0 is the load's voltage. These follow for each branch. */
export enum BranchChannel {
  CellVoltage = 1,
  CellCurrent = 2,
  OutputCurrent = 3,
}
export const BRANCH_CHANNELS = 3;

export enum BranchState {
  Live = 0,
  /** The cell reached its lower voltage limit. */
  CutOff = 1,
  /** The converter gave no current when driven. */
  DroppedOut = 2,
}

export enum Law {
  Proportional = 0,
  Fast = 1,
  Consensus = 2,
}

export enum Failure {
  ShortCircuit = 1,
}

/** A cell is cut off this far above its limit, so that the supervisor has no cause to stop the others. */
export const CUT_OFF_MARGIN_MV = 40;
/** A branch is given no more than it can deliver at this share of its greatest duty, so that its loops keep control. */
export const HELD_DUTY_PERCENT = 99;
