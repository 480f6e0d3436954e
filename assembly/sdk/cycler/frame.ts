// All of a frame on the linear rig but the choice of its current: a kernel's step is beginFrame, drive and endFrame.
import { clamp } from "../../control/clamp";
import { TELEMETRY_AT } from "../abi";
import { finish, input, propose, publish } from "../port";
import { Static } from "../static";
import { ADS_ZERO, Ending, Flag, FRAME_US, Input, Order, Output, VOLTAGE_SLACK_UV } from "./codes";
import { CyclerParameters, CyclerTelemetry, LoopParameters } from "./interface";
import { Meter } from "./meter";
import { Sequencer } from "./sequencer";
import { scaled, TrimmedLoop } from "./trimmed-loop";

const FRAMES_IN_SECOND: u32 = 1_000_000 / FRAME_US;
/** Further than this from a voltage, the loop approaches it at twice its gain. */
const NEAR_UV = 10_000;
const MOST_UA = 100_000_000;

@unmanaged
class Frame {
  /** This frame's sample. */
  voltage_uV: i32;
  /** The current that was last driven. */
  target_uA: i32;
  /** Set it to have this frame reported. */
  due: bool;
  started: bool;
  secondAge: u32;
}

export const parameters = Static.parameters<CyclerParameters>();
export const frame = Static.of<Frame>();
export const sequencer = Static.of<Sequencer>();

/** The kernel declares the telemetry, since it may extend it. */
const telemetry = changetype<CyclerTelemetry>(TELEMETRY_AT);
const meter = Static.of<Meter>();
const charger = Static.of<TrimmedLoop>();
const discharger = Static.of<TrimmedLoop>();
const charging = changetype<LoopParameters>(
  changetype<usize>(parameters) + offsetof<CyclerParameters>("charge_zero_q8"),
);
const discharging = changetype<LoopParameters>(
  changetype<usize>(parameters) + offsetof<CyclerParameters>("discharge_zero_q8"),
);

export function bounded(current_uA: i64): i32 {
  return <i32>min<i64>(max<i64>(current_uA, -MOST_UA), MOST_UA);
}

/** The current that moves the voltage towards a goal. It starts from the last one, so no hand-over has a bump. */
export function towards(goal_uV: i32): i32 {
  const error_uV = goal_uV - frame.voltage_uV;
  const weighted_uV = <i64>error_uV + <i64>(error_uV - clamp(error_uV, -NEAR_UV, NEAR_UV));
  return frame.target_uA + bounded((weighted_uV * parameters.voltage_gain_q12 + 2048) >> 12);
}

/** Cuts a current back so that it cannot drive the voltage past the step's conditions. */
function governed(wanted_uA: i32): i32 {
  if (wanted_uA > 0) return clamp(towards(sequencer.above_uV + VOLTAGE_SLACK_UV), 0, wanted_uA);
  return clamp(towards(sequencer.below_uV - VOLTAGE_SLACK_UV), wanted_uA, 0);
}

/** Holds a current for this frame, within the rig's limits and the step's voltages. Positive charges. */
export function drive(asked_uA: i32): void {
  if (sequencer.running && sequencer.order === Order.Raw) {
    propose(Output.Charge, charger.bypass(sequencer.value));
    propose(Output.Discharge, discharger.bypass(-sequencer.value));
    return;
  }
  const wanted_uA = clamp(asked_uA, -discharging.limit_uA, charging.limit_uA);
  if (wanted_uA !== asked_uA && sequencer.order !== Order.Voltage) telemetry.flags |= Flag.Clamped;
  const target_uA = governed(wanted_uA);
  // A large step near a limit is slowed for a frame or two, which is not worth telling.
  if (target_uA !== wanted_uA && abs(target_uA - frame.target_uA) < 1000) telemetry.flags |= Flag.Governed;
  if (charger.starved() || discharger.starved()) telemetry.flags |= Flag.Starved;
  frame.target_uA = target_uA;
  // One signed current feeds both loops, so at most one of them is on.
  propose(Output.Charge, charger.follow(charging, target_uA));
  propose(Output.Discharge, discharger.follow(discharging, -target_uA));
}

function runEnding(): Ending {
  const net = <i64>(telemetry.charge_in - telemetry.charge_out);
  if (net < parameters.lowest_charge || net > parameters.highest_charge) return Ending.Charge;
  return telemetry.frame >= parameters.last_frame ? Ending.Duration : Ending.None;
}

/** Measures the frame that has passed. True if it is to be reported. */
function account(): bool {
  const warmth_q8 = telemetry.board_q8 - parameters.board_zero_q8;
  const current_uA =
    charger.measure(charging, input(Input.Charge), warmth_q8) -
    discharger.measure(discharging, input(Input.Discharge), warmth_q8);
  meter.count(telemetry, current_uA, frame.voltage_uV);
  telemetry.board_q8 += ((input(Input.Board) << 8) - telemetry.board_q8 + 32) >> 6;
  telemetry.frame++;
  if (++frame.secondAge === FRAMES_IN_SECOND) frame.secondAge = 0;
  return sequencer.judge(telemetry, current_uA) || frame.secondAge === 0;
}

/** Call it first in each step. It measures, and moves on through the protocol. False if the run ends here. */
export function beginFrame(): bool {
  if (frame.due) telemetry.flags = 0;
  frame.voltage_uV = scaled(input(Input.Voltage) - ADS_ZERO, parameters.voltage_scale_q12, 12);
  let ending = Ending.None;
  if (frame.started) {
    frame.due = account();
    ending = runEnding();
  } else {
    frame.started = true;
    telemetry.voltage_uV = frame.voltage_uV;
    telemetry.board_q8 = input(Input.Board) << 8;
    sequencer.prepare();
  }
  sequencer.advance(parameters, telemetry);
  if (sequencer.running && sequencer.order === Order.Finish) ending = Ending.Finished;
  telemetry.finish = ending;
  return ending === Ending.None;
}

export function endFrame<Telemetry>(): void {
  const ends = telemetry.finish !== Ending.None;
  if (!frame.due && !ends) return;
  telemetry.surface_code = input(Input.Surface);
  telemetry.ambient_code = input(Input.Ambient);
  publish<Telemetry>();
  if (ends) finish();
}
