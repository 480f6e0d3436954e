// What the host and a replacement for a built-in kernel know of each other. A user's binary has all this built in, and
// the host refuses to set a parameter that a kernel lacks: so a new parameter must be optional to the host.
import { expect, it } from "vitest";
import * as network from "../../assembly/control/network-layout.ts";
import * as balance from "../../assembly/sdk/balance/layout.ts";
import * as cycler from "../../assembly/sdk/cycler/codes.ts";
import * as policy from "../../assembly/sdk/policy/program.ts";
import { builtInKernels, loadKernel } from "../../host/toolchain/kernel.ts";
import { numbersOf } from "./frozen.ts";

/** Fields are i32 unless they say otherwise. */
const CYCLER = {
  parameters: `lowest_charge:i64 highest_charge:i64 last_frame:i64
    charge_zero_q8 charge_scale_q12 charge_drift_q20 charge_dac_zero_q8 charge_dac_gain_q32 charge_least_uA
    charge_most_uA charge_limit_uA charge_left_end_q12 charge_left_sample_q12 charge_left_mean_q12 charge_lead_q12
    discharge_zero_q8 discharge_scale_q12 discharge_drift_q20 discharge_dac_zero_q8 discharge_dac_gain_q32
    discharge_least_uA discharge_most_uA discharge_limit_uA discharge_left_end_q12 discharge_left_sample_q12
    discharge_left_mean_q12 discharge_lead_q12
    board_zero_q8 voltage_scale_q12 voltage_gain_q12 setpoint_uA setpoint_frames:u32 setpoint_serial:u32`,
  parameterRow: "serial:u32 kind:u32 value frames:u32",
  telemetry: `frame:i64 charge_in:u64 charge_out:u64 energy_in:u64 energy_out:u64 step:u32 ending:u32 finish:u32
    flags:u32 steps_taken:u32 holds_taken:u32 voltage_uV current_uA board_q8 surface_code ambient_code`,
};

const FIELDS: Record<string, Record<string, string>> = {
  balance: {
    parameters: `cell_zero_q8 cell_gain_q16 input_zero_q8 input_gain_q16 output_zero_q8 output_gain_q16
      soc_per_uA_frame:i64 capacity_mAh cell_ohm_q12 slow_ohm_q12 slow_tau_ms min_mV max_mA knots
      described load_mW load_mV forced_branch branches frame_us tick_frames report_frames law table_only delay_ticks
      broken_links:u32 load_zero_q8 load_gain_q16 load_ohm_q12 sense_ohm_q12 shunt_ohm_q12 loss_ohm_q12 diode_ohm_q12
      diode_mV ripple_ohm_q12 duty_max output_max_mA stall_mA_frames voltage_kp voltage_ki current_kp current_ki`,
    parameterRow: "x y",
    telemetry: "target_mV",
    telemetryRow: "state soc_ppm table_soc_ppm set_mW output_mW",
  },
  cycler: CYCLER,
  eis: {
    parameters: `zero_q4 bias_q4 slew_q16 kp ki duty_max channels point:u32 phase_step:u64 amplitude_q4 resonant_gain
      resonant_lead:u32 block_frames:u32`,
    telemetry: `cosine:u64 sine:u64 sum:u32 point:u32 phase:u32 saturated_frames:u32 h2_cosine:i64 h2_sine:i64
      h3_cosine:i64 h3_sine:i64 h4_cosine:i64 h4_sine:i64 h5_cosine:i64 h5_sine:i64`,
    telemetryRow: "cosine:u64 sine:u64 sum:u32",
  },
  policy: {
    ...CYCLER,
    telemetry: `${CYCLER.telemetry} words actions:u32 asked_uA seen_voltage seen_current seen_surface seen_soc
      seen_ambient seen_rise current_frames:u32 voltage_frames:u32 temperature_frames:u32`,
  },
};

/** An enum that counts from 0. */
const counted = (names: string) => Object.fromEntries(names.split(/\s+/).map((name, index) => [name, index]));

it("has these built-in kernels", () => {
  expect(builtInKernels().sort()).toEqual(["balance", "cycler", "eis", "policy"]);
});

it.each(Object.entries(FIELDS))("gives %s these parameters and records", async (name, expected) => {
  const { parameters, telemetry } = (await loadKernel(name)).manifest;
  const blocks = { parameters, parameterRow: parameters.row, telemetry, telemetryRow: telemetry.row };
  for (const [block, struct] of Object.entries(blocks)) {
    const fields = struct?.fields.map(({ name, type }) => (type === "i32" ? name : `${name}:${type}`));
    expect(fields, block).toEqual(expected[block]?.split(/\s+/));
  }
});

it("gives a cycler's values these meanings", () => {
  expect(numbersOf(cycler)).toMatchObject({
    ...{ FRAME_US: 5000, INPUTS: 6, ADS_ZERO: 32768, SURFACE_ZERO: 8192, AMBIENT_ZERO: 2048, DAC_MAX: 4095 },
    ...{ FIRST_SAMPLE_US: 700, SAMPLE_SPACING_US: 1500, ADS_RANGE_MV: 2048, BOARD_RANGE_MV: 3300 },
    ...{ STEP_ROWS: 20, HOLD_ROWS: 32, VOLTAGE_SLACK_UV: 1000, ENERGY_SHIFT: 20 },
    Input: counted("Charge Discharge Voltage Board Surface Ambient"),
    Output: counted("Charge Discharge"),
    Order: counted(`BelowVoltage AboveVoltage BelowCurrent AboveCurrent Period FirstHold Current Voltage Power
      Conductance Raw Profile External Finish`),
    Ending: counted("None Time Voltage Current Charge Duration Finished"),
    Flag: { Period: 1, Waited: 2, Starved: 4, Expired: 8, Governed: 16, Clamped: 32 },
  });
});

it("gives a balance kernel's values these meanings", () => {
  expect(numbersOf(balance)).toMatchObject({
    ...{ MAX_BRANCHES: 16, MAX_KNOTS: 64, FULL_DUTY: 2000, BRANCH_CHANNELS: 3 },
    ...{ CUT_OFF_MARGIN_MV: 40, HELD_DUTY_PERCENT: 99 },
    BranchChannel: { CellVoltage: 1, CellCurrent: 2, OutputCurrent: 3 },
    BranchState: counted("Live CutOff DroppedOut"),
    Law: counted("Proportional Fast Consensus"),
    Failure: { ShortCircuit: 1 },
  });
});

it("sends a policy kernel its program in this order", () => {
  expect(numbersOf({ ...policy, ...network })).toMatchObject({
    ...{ OCV_POINTS: 41, NETWORK_AT: 65, MOST_WORDS: 6935, MOST_UNITS: 256, TICK_FRAMES: 20 },
    Setting: counted(`Words Layers PeriodFrames Least_uA Most_uA StartSoc_ppm SocPerCharge_ppm_q24 StartSurface
      StartAmbient ThermocoupleOffset Governed Limit_uA Ceiling_uA Ceiling_uV CeilingSurface StartLead
      LeastResistance_uohm Heating_q32 Cooling_q32 Lag_q32 SurfaceGain_q32 HeadingGain_q32 DriftGain_q32 Approach_q32
      Ocv`),
    Observation: counted("Voltage Current Surface Soc Ambient SurfaceRise Count"),
    LayerWord: counted("Units Activation Shift Point Alpha Count"),
    Activation: counted("Leaky HardTanh Tanh Sigmoid Elu Softplus Silu Gelu"),
  });
});
