// What the kernel keeps of each branch: its settings, its OCV table and its measurements.
import { Knot } from "../../control/look-up";
import { input, rowOf } from "../port";
import { BRANCH_CHANNELS, BranchChannel, BranchState, MAX_BRANCHES, MAX_KNOTS } from "./layout";
import { BalanceParameters, BranchSettings, parameters } from "./ports";

/** Ohm's law, from mA to mV or from µA to µV. */
export function drop(current: i32, ohm_q12: i32): i32 {
  return <i32>((<i64>current * ohm_q12 + 0x800) >> 12);
}

/** In mV or mA. */
export function scale(code: i32, zero_q8: i32, gain_q16: i32): i32 {
  return <i32>((<i64>((code << 8) - zero_q8) * gain_q16 + 0x800000) >> 24);
}

/** In µV or µA. */
export function scaleMean(sum: i32, frames: i32, zero_q8: i32, gain_q16: i32): i32 {
  return <i32>((<i64>((sum << 8) / frames - zero_q8) * gain_q16 * 1000) >> 24);
}

@unmanaged
export class Branch extends BranchSettings {
  state: BranchState;
  /** In this frame. */
  output_mA: i32;
  /** Means over the last tick. The cell's current is positive here while it discharges. */
  cell_uV: i32;
  cell_uA: i32;
  output_uA: i32;
  /** The cell's voltage behind its resistance. */
  source_mV: i32;
  soc_ppm: i32;
  /** What the law asked for, the most that the branch can give, and what it is to give. */
  wish_mW: i32;
  ceiling_mA: i32;
  ceiling_mW: i32;
  set_mW: i32;
  /** Of the load's current. */
  share_q16: i32;
  private cellSum: i32;
  private inputSum: i32;
  private outputSum: i32;

  @inline
  sample(index: i32): void {
    const first = BRANCH_CHANNELS * index;
    const output = input(first + BranchChannel.OutputCurrent);
    this.cellSum += input(first + BranchChannel.CellVoltage);
    this.inputSum += input(first + BranchChannel.CellCurrent);
    this.outputSum += output;
    this.output_mA = scale(output, this.output_zero_q8, this.output_gain_q16);
  }

  average(frames: i32): void {
    this.cell_uV = scaleMean(this.cellSum, frames, this.cell_zero_q8, this.cell_gain_q16);
    this.cell_uA = -scaleMean(this.inputSum, frames, this.input_zero_q8, this.input_gain_q16);
    this.output_uA = scaleMean(this.outputSum, frames, this.output_zero_q8, this.output_gain_q16);
    this.source_mV = (this.cell_uV + drop(this.cell_uA, this.cell_ohm_q12)) / 1000;
    this.cellSum = 0;
    this.inputSum = 0;
    this.outputSum = 0;
  }
}

const BRANCH_BYTES = (offsetof<Branch>() + 7) & ~7;
const TABLE_BYTES = MAX_KNOTS * offsetof<Knot>();
const branches = memory.data(MAX_BRANCHES * BRANCH_BYTES, 8);
const tables = memory.data(MAX_BRANCHES * TABLE_BYTES, 8);

export function branchAt(index: i32): Branch {
  return changetype<Branch>(branches + (index & (MAX_BRANCHES - 1)) * BRANCH_BYTES);
}

export function tableAt(index: i32): Knot {
  return changetype<Knot>(tables + (index & (MAX_BRANCHES - 1)) * TABLE_BYTES);
}

function copyWords(to: usize, from: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 4) store<u32>(to + at, load<u32>(from + at));
}

/** Takes the branch that the parameters now describe. */
export function describeBranch(index: i32): void {
  copyWords(changetype<usize>(branchAt(index)), changetype<usize>(parameters), offsetof<BranchSettings>());
  const knots = rowOf<BalanceParameters, Knot>(parameters, 0);
  copyWords(changetype<usize>(tableAt(index)), changetype<usize>(knots), TABLE_BYTES);
}
