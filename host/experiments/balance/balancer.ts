// The host's hold on the balance kernel: what it must be told of the rig and the cells, and what it reports.

import { BranchChannel, type BranchState, Failure } from "../../../assembly/sdk/balance/layout.ts";
import { InputError } from "../../common/errors.ts";
import { clamp } from "../../common/numbers.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import { loss_ohm, outputLimit_A } from "../buck/model.ts";
import { channelOf, LOAD_CHANNEL } from "../buck/setup.ts";
import type { Channel } from "../channel.ts";
import { hasField, type TelemetryValues, type Values } from "../kernel-values.ts";
import type { Session } from "../session.ts";
import { cellSettings, ocvKnots, q12, TICK_S } from "./cell-settings.ts";

export interface BranchReport {
  state: BranchState;
  soc: number;
  table_soc: number;
  set_W: number;
  power_W: number;
}

export interface Report {
  time_s: number;
  target_V: number;
  branches: BranchReport[];
}

/** Of each loop in a frame. The modulator leaves them a plant with a gain of 1 that answers in the next frame. */
const GAINS = { voltage_kp: 0.2, voltage_ki: 0.35, current_kp: 0.05, current_ki: 0.15 };

const FAILURES = {
  [Failure.ShortCircuit]: {
    name: "over-current",
    message: "Current flows with next to no voltage on the load: it is shorted, or its sense lead is open.",
  },
};

export function isBalanceKernel({ manifest }: Kernel): boolean {
  return hasField(manifest.parameters, "described") && hasField(manifest.telemetry.row, "soc_ppm");
}

export function checkBalanceKernel(kernel: Kernel): void {
  if (isBalanceKernel(kernel)) return;
  throw new InputError(
    `--kernel: ${kernel.name} is not a balance kernel. Build it on "cellrig/balance", as docs/kernel-reference.md shows, or run it with \`cellrig run --rig buck\`.`,
  );
}

function channelSettings(name: string, session: Session<BuckRig>, index: number): Values {
  const { zero_code, codes_per_unit } = session.setup.channels[index] as Channel;
  return { [`${name}_zero_q8`]: 256 * zero_code, [`${name}_gain_q16`]: (1000 * 65536) / codes_per_unit };
}

function loopSettings({ bench, frame_s }: Session<BuckRig>): Values {
  const { rig, cells } = bench.options;
  const { output_F, sense_ohm } = rig.converter;
  // What one branch sees when all move together. At light load it and the capacitor make a lag of several frames.
  const bus_ohm = cells.length * rig.load.r_ohm + sense_ohm;
  const lag_s = (output_F * bus_ohm) / 2 + 1 / (2 * Math.PI * rig.sensors.corner_Hz);
  const pace = Math.min(1, frame_s / lag_s);
  const gain = (value: number): number => clamp(65536 * value, 1, 32767);
  return {
    voltage_kp: gain(GAINS.voltage_kp / bus_ohm),
    voltage_ki: gain((GAINS.voltage_ki * pace) / bus_ohm),
    current_kp: gain(GAINS.current_kp),
    current_ki: gain(GAINS.current_ki * pace),
  };
}

function rigSettings(session: Session<BuckRig>): Values {
  const { bench, frame_s, setup } = session;
  const { rig, cells } = bench.options;
  const { converter } = rig;
  const highest_V = Math.max(...cells.map(({ limits }) => limits.max_V));
  return {
    branches: cells.length,
    frame_us: 1e6 * frame_s,
    tick_frames: TICK_S / frame_s,
    report_frames: Math.max(setup.row_s, TICK_S) / frame_s,
    ...channelSettings("load", session, LOAD_CHANNEL),
    load_ohm_q12: q12(rig.load.r_ohm),
    sense_ohm_q12: q12(converter.sense_ohm),
    shunt_ohm_q12: q12(converter.shunt_ohm),
    loss_ohm_q12: q12(loss_ohm(rig)),
    diode_ohm_q12: q12(converter.diode_ohm),
    diode_mV: 1000 * converter.diode_V,
    ripple_ohm_q12: q12(2 * converter.inductance_H * converter.switching_Hz),
    duty_max: setup.outputMax,
    output_max_mA: 1000 * outputLimit_A(rig),
    // Twice what fills the capacitor, and at least what the sensor's filter can hide.
    stall_mA_frames:
      (1000 * (2 * converter.output_F * highest_V + outputLimit_A(rig) / rig.sensors.corner_Hz / 2)) / frame_s,
    ...loopSettings(session),
  };
}

export async function prepareBalancer(session: Session<BuckRig>): Promise<void> {
  session.setup.failures = FAILURES;
  await session.set(rigSettings(session));
}

/** Closes the disconnects and hands the cells over. The kernel starts on `settings` once it has them all. */
export async function startBalancer(session: Session<BuckRig>, settings: Values): Promise<void> {
  const { rig, cells } = session.bench.options;
  await session.set(settings);
  let sent = "";
  for (const [index, cell] of cells.entries()) {
    const knots = ocvKnots(cell);
    if (JSON.stringify(knots) !== sent) await session.setRows(0, knots);
    sent = JSON.stringify(knots);
    await session.set({
      ...channelSettings("cell", session, channelOf(index, BranchChannel.CellVoltage)),
      ...channelSettings("input", session, channelOf(index, BranchChannel.CellCurrent)),
      ...channelSettings("output", session, channelOf(index, BranchChannel.OutputCurrent)),
      ...cellSettings(rig, cell, session.frame_s),
      described: index + 1,
    });
    // Only a running kernel can take a branch, so the first one waits for it and the others follow.
    if (index === 0) await session.arm();
  }
}

export function decodeReport({ fields, rows }: TelemetryValues, time_s: number): Report {
  const branches = rows.map((row) => ({
    state: Number(row.state),
    soc: Number(row.soc_ppm) / 1e6,
    table_soc: Number(row.table_soc_ppm) / 1e6,
    power_W: Number(row.output_mW) / 1000,
    set_W: Number(row.set_mW) / 1000,
  }));
  return { time_s, target_V: Number(fields.target_mV) / 1000, branches };
}
