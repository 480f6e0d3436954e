// The balance kernel, all but its law. The loops run in every frame; the estimator and the law once a tick.
import { clamp } from "../../control/clamp";
import { squareRoot } from "../../control/square-root";
import { fail, input, propose, publishRows, rowOf } from "../port";
import { Static } from "../static";
import { branchAt, describeBranch, drop, scale, scaleMean, tableAt } from "./branch";
import { cascadeAt } from "./cascade";
import { Estimator } from "./estimator";
import { BranchState, CUT_OFF_MARGIN_MV, Failure, MAX_BRANCHES } from "./layout";
import { Pack } from "./pack";
import { BalanceTelemetry, BranchReport, parameters, telemetry } from "./ports";
import { carryMessages } from "./ring";
import { MOST_WISH_MW, share } from "./share";

/** Of the cells at rest, for the estimator's first reading. */
const REST_FRAMES = 8;
/** Too little to measure the load by. */
const FAINT_UA = 20_000;

@unmanaged
class State {
  described: i32;
  started: bool;
  frames: i32;
  reportFrames: i32;
  loadSum: i32;
  load_mV: i32;
  /** As measured. */
  load_ohm_q12: i32;
  /** The set-point that was last shared out, and the voltage on its way there. */
  target_mV: i32;
  bus_mV: i32;
  lost_mW: i32;
  shareDue: bool;
  shortFrames: i32;
}

const state = Static.of<State>();
const estimators = memory.data(MAX_BRANCHES * offsetof<Estimator>(), 8);
export const pack = Static.of<Pack>();

function reportOf(index: i32): BranchReport {
  return rowOf<BalanceTelemetry, BranchReport>(telemetry, index);
}

function retire(index: i32, cause: BranchState): void {
  branchAt(index).state = cause;
  state.reportFrames = parameters.report_frames;
  state.shareDue = true;
}

function target_mV(): i32 {
  if (parameters.load_mV !== 0) return parameters.load_mV;
  return squareRoot(drop(1000 * parameters.load_mW, state.load_ohm_q12));
}

function measureLoad(load_uV: i32, load_uA: i32): void {
  const nominal = parameters.load_ohm_q12;
  if (!state.started) state.load_ohm_q12 = nominal;
  if (load_uA < FAINT_UA) return;
  const measured = <i32>(((<i64>load_uV) << 12) / load_uA);
  // Beyond a quarter, it is the wrong load: the power is then not held, and the host says so.
  state.load_ohm_q12 += (clamp(measured, nominal - nominal / 4, nominal + nominal / 4) - state.load_ohm_q12) / 2;
}

function tick(): void {
  const frames = state.frames;
  const load_uV = scaleMean(state.loadSum, frames, parameters.load_zero_q8, parameters.load_gain_q16);
  let load_uA = 0;
  let live = 0;
  let socs_ppm = 0;
  pack.totalCapacity_mAh = 0;
  for (let index = 0; index < parameters.branches; index++) {
    const branch = branchAt(index);
    const estimator = changetype<Estimator>(estimators + index * offsetof<Estimator>());
    branch.average(frames);
    estimator.update(branch, tableAt(index), frames, parameters.frame_us);
    branch.soc_ppm = parameters.table_only ? estimator.table_ppm : estimator.blend_ppm;
    load_uA += branch.output_uA;
    const report = reportOf(index);
    const output_uV = load_uV + drop(branch.output_uA, parameters.sense_ohm_q12);
    report.output_mW = <i32>((<i64>output_uV * branch.output_uA) / 1_000_000_000);
    report.table_soc_ppm = estimator.table_ppm;

    if (branch.state !== BranchState.Live) continue;
    if (branch.cell_uV < 1000 * (branch.min_mV + CUT_OFF_MARGIN_MV)) retire(index, BranchState.CutOff);
    else {
      live++;
      socs_ppm += branch.soc_ppm;
      pack.totalCapacity_mAh += branch.capacity_mAh;
    }
  }
  pack.meanSoc_ppm = socs_ppm / max(live, 1);
  measureLoad(load_uV, load_uA);
  carryMessages();
  if (!state.started) state.reportFrames = parameters.report_frames;
  state.started = true;
  state.shareDue = true;
}

function demand_mW(): i32 {
  const load_mV = target_mV();
  return <i32>(((<i64>(load_mV * load_mV)) << 12) / (1000 * <i64>state.load_ohm_q12)) + state.lost_mW;
}

/** Call it first in each step. When it returns true, give `wish` the law's answer for every branch. */
export function begin(): bool {
  if (state.described < parameters.described) describeBranch(state.described++);
  if (state.described < parameters.branches || parameters.branches === 0) return false;
  const code = input(0);
  state.loadSum += code;
  state.load_mV = scale(code, parameters.load_zero_q8, parameters.load_gain_q16);
  for (let index = 0; index < parameters.branches; index++) branchAt(index).sample(index);
  if (++state.frames < (state.started ? parameters.tick_frames : REST_FRAMES)) return false;
  tick();
  state.frames = 0;
  state.loadSum = 0;
  pack.power_mW = demand_mW();
  return true;
}

export function wish(branch: i32, power_mW: i32): void {
  branchAt(branch).wish_mW = clamp(power_mW, -MOST_WISH_MW, MOST_WISH_MW);
}

function regulate(): void {
  const count = parameters.branches;
  // Five eighths of the way in each frame: a step is left to the modulator, whose errors then have no time to overshoot.
  state.bus_mV = state.target_mV - ((state.target_mV - state.bus_mV) * 3) / 8;
  const total_mA = (state.bus_mV << 12) / state.load_ohm_q12;
  let measured_mA = 0;
  let references_mA = 0;
  for (let index = 0; index < count; index++) {
    const branch = branchAt(index);
    const set_mA = min(<i32>((<i64>total_mA * branch.share_q16 + 0x8000) >> 16), branch.ceiling_mA);
    const cascade = cascadeAt(index);
    cascade.holdVoltage(index, branch, set_mA, state.bus_mV, state.load_mV);
    references_mA += cascade.reference_mA;
    measured_mA += branch.output_mA;
  }
  // Bounded, because a failed branch's reference brings no current and would have the others overdriven.
  const bus_mV = min(
    drop(references_mA, state.load_ohm_q12),
    state.bus_mV + (state.bus_mV >> 3) + parameters.diode_mV / 4,
  );
  for (let index = 0; index < count; index++) {
    const branch = branchAt(index);
    const cascade = cascadeAt(index);
    propose(index, cascade.holdCurrent(index, branch, bus_mV));
    if (!cascade.stalled || branch.state !== BranchState.Live) continue;
    retire(index, BranchState.DroppedOut);
    for (let other = 0; other < count; other++) cascadeAt(other).restart(other);
  }

  // The loops would otherwise hold a short at the current limit for ever.
  const shorted =
    measured_mA > parameters.output_max_mA >> 4 && 4 * state.load_mV < drop(measured_mA, state.load_ohm_q12);
  state.shortFrames = shorted ? state.shortFrames + 1 : 0;
  if (state.shortFrames === 2) fail(Failure.ShortCircuit);
}

function report(): void {
  state.reportFrames = 0;
  telemetry.target_mV = state.target_mV;
  for (let index = 0; index < parameters.branches; index++) {
    const branch = branchAt(index);
    reportOf(index).state = branch.state;
    reportOf(index).soc_ppm = branch.soc_ppm;
    reportOf(index).set_mW = branch.set_mW;
  }
  publishRows<BalanceTelemetry, BranchReport>(parameters.branches);
}

/** Call it last in each step. */
export function end(): void {
  if (parameters.forced_branch !== 0) propose(parameters.forced_branch - 1, parameters.duty_max);
  if (!state.started) return;
  const stepped = parameters.load_mV !== 0 && parameters.load_mV !== state.target_mV;
  if (stepped) state.reportFrames = parameters.report_frames;
  if (state.shareDue || stepped) {
    state.shareDue = false;
    state.target_mV = target_mV();
    state.lost_mW = share(demand_mW(), state.target_mV);
  }
  regulate();
  if (++state.reportFrames >= parameters.report_frames) report();
}
