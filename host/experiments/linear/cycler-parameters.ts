// Works the cycler kernel's parameters out from the rig, its calibration and the cell.

import { DAC_MAX, FIRST_SAMPLE_US, Input, SAMPLE_SPACING_US } from "../../../assembly/sdk/cycler/codes.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { resistanceAfter } from "../../formats/cells/cell.ts";
import { type LinearRig, lagOf, SIDES, type Side } from "../../formats/rigs/linear-rig.ts";
import { type Channel, codeOf } from "../channel.ts";
import type { Values } from "../kernel-values.ts";
import type { Session } from "../session.ts";
import { type Corrections, currentLimits, FRAME_S, THERMOMETERS } from "./scales.ts";

const NEVER = 2n ** 62n;
/** The part of a voltage error that each frame takes out. The loop stays stable for a cell of four times the resistance. */
const VOLTAGE_LOOP_GAIN = 0.25;
/** Below this, the gain would turn the voltage's noise into too much of the current's. */
const LEAST_OHM = 0.005;
/** How long the voltage loop takes to settle. */
const HORIZON_S = 0.03;

/** From the frame's start to the middle of a loop's conversion. */
export const sampledAt_s = (side: Side): number => (FIRST_SAMPLE_US + SIDES.indexOf(side) * SAMPLE_SPACING_US) / 1e6;

function loopParameters(session: Session<LinearRig>, corrections: Corrections, side: Side): Values {
  const { rig, cells } = session.bench.options;
  const channel = session.setup.channels[SIDES.indexOf(side)] as Channel;
  const { drift_per_K, zero_output, step_A } = corrections[side];
  const uA_per_code = (side === "charger" ? 1e6 : -1e6) / channel.codes_per_unit;
  const tau_s = lagOf(rig, side);
  const left = Math.exp(-FRAME_S / tau_s);
  const values = {
    zero_q8: channel.zero_code * 2 ** 8,
    scale_q12: uA_per_code * 2 ** 12,
    drift_q20: ((-uA_per_code * drift_per_K) / THERMOMETERS.board.codes_per_unit) * 2 ** 20,
    dac_zero_q8: zero_output * 2 ** 8,
    dac_gain_q32: 2 ** 32 / (1e6 * step_A),
    least_uA: 1e6 * (1 - zero_output) * step_A,
    most_uA: 1e6 * (DAC_MAX - zero_output) * step_A,
    limit_uA: 1e6 * currentLimits(rig, session.setup.reference ? undefined : cells[0])[side],
    left_end_q12: left * 2 ** 12,
    left_sample_q12: Math.exp(-sampledAt_s(side) / tau_s) * 2 ** 12,
    left_mean_q12: (((1 - left) * tau_s) / FRAME_S) * 2 ** 12,
    lead_q12: (left / (1 - left)) * 2 ** 12,
  };
  const prefix = side === "charger" ? "charge" : "discharge";
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [`${prefix}_${name}`, value]));
}

export function cyclerParameters(session: Session<LinearRig>, corrections: Corrections): Values {
  const { channels } = session.setup;
  const cell_ohm = Math.max(resistanceAfter(session.bench.options.cells[0] as Cell, HORIZON_S), LEAST_OHM);
  return {
    lowest_charge: -NEVER,
    highest_charge: NEVER,
    last_frame: NEVER,
    ...loopParameters(session, corrections, "charger"),
    ...loopParameters(session, corrections, "discharger"),
    board_zero_q8: codeOf(channels[Input.Board] as Channel, corrections.board_degC) * 2 ** 8,
    voltage_scale_q12: (1e6 / (channels[Input.Voltage] as Channel).codes_per_unit) * 2 ** 12,
    voltage_gain_q12: Math.max((VOLTAGE_LOOP_GAIN / cell_ohm) * 2 ** 12, 1),
  };
}
