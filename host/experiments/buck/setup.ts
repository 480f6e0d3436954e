// The buck rig's frame and channels. Channel 0 is the load's voltage; assembly/sdk/balance/layout.ts has the rest.

import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { BRANCH_CHANNELS, BranchChannel, FULL_DUTY } from "../../../assembly/sdk/balance/layout.ts";
import { InputError } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { BuckCalibration } from "../../formats/rigs/buck-calibration.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import type { Bench } from "../bench.ts";
import { type Channel, scaleOf } from "../channel.ts";
import type { CellRow } from "../recording.ts";
import { checkAdc, checkWiring } from "../rest-check.ts";
import type { Setup } from "../session.ts";

/** Of the rig's current limit. No diode lets current flow back, so a reading past this is a sensor's fault. */
const REVERSE_SHARE = 0.04;
const PICO_HZ = 100e3;
const PICO_BRANCHES = 4;

export const LOAD_CHANNEL = 0;
export const channelOf = (branch: number, channel: BranchChannel): number => BRANCH_CHANNELS * branch + channel;

function channelsOf(rig: BuckRig, cells: Cell[], reference: boolean): Channel[] {
  const { sensors, limits, adc } = rig;
  const reverse_A = REVERSE_SHARE * limits.max_current_A;
  // An open lead drains the filter by this fraction in a frame. Half of that is still more than a load can do.
  const drained = 1 - Math.exp(-2 * Math.PI * sensors.corner_Hz * adc.frame_s);
  const still_s = adc.noise_steps >= 0.5 ? 1 : Infinity;
  const load: Channel = {
    label: "the load's voltage",
    unit: "V",
    ...scaleOf(adc, sensors.voltage),
    low: { value: -Infinity, fault: "sensor-fault" },
    high: { value: Infinity, fault: "sensor-fault" },
    maxJump: Infinity,
    // At 0 V it stands on the end of its range.
    still_s: Infinity,
  };
  const branch = (cell: Cell, index: number): Channel[] => [
    {
      label: reference ? `voltage channel ${index + 1}` : `cell ${index + 1}'s voltage`,
      unit: "V",
      ...scaleOf(adc, sensors.voltage),
      low: { value: reference ? -Infinity : cell.limits.min_V, fault: "under-voltage" },
      // The rig only discharges, so a full cell need not be turned away for a sensor that reads high.
      high: { value: reference ? Infinity : cell.limits.max_V * (1 + sensors.gain_tolerance), fault: "over-voltage" },
      maxJump: reference ? Infinity : (drained * cell.limits.max_V) / 2,
      still_s,
    },
    {
      label: `cell ${index + 1}'s current`,
      unit: "A",
      ...scaleOf(adc, sensors.cell_current),
      low: {
        value: -Math.min(limits.max_current_A, reference ? Infinity : cell.limits.max_discharge_A),
        fault: "over-current",
      },
      high: { value: reverse_A, fault: "sensor-fault" },
      maxJump: Infinity,
      still_s,
    },
    {
      label: `branch ${index + 1}'s output current`,
      unit: "A",
      ...scaleOf(adc, sensors.output_current),
      low: { value: -reverse_A, fault: "sensor-fault" },
      high: { value: limits.max_current_A, fault: "over-current" },
      maxJump: Infinity,
      still_s,
    },
  ];
  return [load, ...cells.flatMap(branch)];
}

function checkPico({ options: { rig, cells } }: Bench<BuckRig>): void {
  if (cells.length > PICO_BRANCHES) {
    throw new InputError(
      `A Pico drives up to ${PICO_BRANCHES} branches, and ${cells.length} are asked for. Use fewer cells, or --board sim.`,
    );
  }
  if (rig.converter.switching_Hz !== PICO_HZ) {
    throw new InputError(`A Pico switches at 100 kHz. Set converter.switching_Hz to that in the rig ${rig.name}.`);
  }
}

export function buckSetup(
  bench: Bench<BuckRig>,
  subject: "cells" | "reference",
  calibration: BuckCalibration | null,
  row_s: number,
): Setup {
  const { rig, cells } = bench.options;
  const { clock_Hz, kind } = bench.identity;
  checkWiring(bench, Wiring.Buck);
  checkAdc(bench, rig.adc.bits);
  if (kind === "pico") checkPico(bench);
  const reference = subject === "reference";
  const channels = channelsOf(rig, cells, reference);
  for (const [index, channel] of channels.entries()) channel.codes_per_unit *= calibration?.gains[index] ?? 1;
  // Whole periods of a Pico's PWM.
  const frameCycles = Math.round(rig.adc.frame_s * PICO_HZ) * (clock_Hz / PICO_HZ);
  return {
    wiring: Wiring.Buck,
    reference,
    frameCycles,
    outputs: cells.length,
    outputMax: Math.floor(rig.converter.max_duty * FULL_DUTY + 1e-6),
    row_s: (Math.max(Math.round((row_s * clock_Hz) / frameCycles), 1) * frameCycles) / clock_Hz,
    channels,
  };
}

export interface BranchReading {
  voltage_V: number;
  current_A: number;
  output_A: number;
}

export function branchReadings(values: number[]): BranchReading[] {
  return Array.from({ length: (values.length - 1) / BRANCH_CHANNELS }, (_, branch) => ({
    voltage_V: values[channelOf(branch, BranchChannel.CellVoltage)] ?? 0,
    current_A: values[channelOf(branch, BranchChannel.CellCurrent)] ?? 0,
    output_A: values[channelOf(branch, BranchChannel.OutputCurrent)] ?? 0,
  }));
}

export const buckRows = (values: number[]): CellRow[] =>
  branchReadings(values).map(({ voltage_V, current_A }) => ({ voltage_V, current_A }));
