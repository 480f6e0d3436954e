// The balance kernel's parameters and telemetry. Resistances are in 1/4096 Ω (q12).
import { Static } from "../static";

/** A channel's value in mV or mA is (code − zero) × gain. A cell's current is negative while it discharges. */
@unmanaged
export class BranchSettings {
  cell_zero_q8: i32;
  cell_gain_q16: i32;
  input_zero_q8: i32;
  input_gain_q16: i32;
  output_zero_q8: i32;
  output_gain_q16: i32;
  /** In millionths of the capacity, with 40 fraction bits. */
  soc_per_uA_frame: i64;
  capacity_mAh: i32;
  /** What answers within a tick, and one RC pair for the rest. */
  cell_ohm_q12: i32;
  slow_ohm_q12: i32;
  slow_tau_ms: i32;
  min_mV: i32;
  max_mA: i32;
  /** Of the OCV table, from µV to millionths of the capacity. */
  knots: i32;
}

/**
 * Sixteen OCV tables do not fit here, so branches come one at a time: the host writes the inherited
 * fields and a Knot row for each point, then raises `described`, and waits a frame for the copy.
 */
@unmanaged
export class BalanceParameters extends BranchSettings {
  described: i32;
  /** The set-point: a power, or a voltage if that is not 0. */
  load_mW: i32;
  load_mV: i32;
  /** From 1: drives that branch alone at its greatest duty, with no loop. For calibration. */
  forced_branch: i32;

  branches: i32;
  frame_us: i32;
  tick_frames: i32;
  report_frames: i32;
  law: i32;
  /** 1 to give the law the table's SOC alone. */
  table_only: i32;
  delay_ticks: i32;
  /** Bit N: the link between branch N and the next, counted from 0, carries nothing. */
  broken_links: u32;

  load_zero_q8: i32;
  load_gain_q16: i32;
  load_ohm_q12: i32;
  sense_ohm_q12: i32;
  shunt_ohm_q12: i32;
  /** In the inductor's path, and of each diode. */
  loss_ohm_q12: i32;
  diode_ohm_q12: i32;
  diode_mV: i32;
  /** 2 L f, which sets the current in discontinuous conduction. */
  ripple_ohm_q12: i32;
  duty_max: i32;
  output_max_mA: i32;
  /** The charge that a branch may swallow, filling its capacitor, before it counts as dropped out. */
  stall_mA_frames: i32;
  /** Gains for a Pi from mV to mA, and for one from mA to mA. */
  voltage_kp: i32;
  voltage_ki: i32;
  current_kp: i32;
  current_ki: i32;
}

@unmanaged
export class BalanceTelemetry {
  /** The load's voltage that the loops aim for. */
  target_mV: i32;
}

@unmanaged
export class BranchReport {
  state: i32;
  /** As the law sees it, and by the OCV table alone. */
  soc_ppm: i32;
  table_soc_ppm: i32;
  /** At the converter's output, ahead of the sense resistor. */
  set_mW: i32;
  output_mW: i32;
}

export const parameters = Static.parameters<BalanceParameters>();
export const telemetry = Static.telemetry<BalanceTelemetry>();
