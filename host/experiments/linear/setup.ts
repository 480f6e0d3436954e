// The linear rig's frame and channels, in the order of Input.

import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { ADS_ZERO, DAC_MAX, Input } from "../../../assembly/sdk/cycler/codes.ts";
import { type LinearRig, SIDES, type Side, senseOhm } from "../../formats/rigs/linear-rig.ts";
import type { Bench } from "../bench.ts";
import type { Channel } from "../channel.ts";
import type { NamedFault } from "../faults.ts";
import type { CellRow } from "../recording.ts";
import { checkWiring } from "../rest-check.ts";
import type { Setup } from "../session.ts";
import {
  adsCodesPerVolt,
  type Corrections,
  currentLimits,
  FRAME_S,
  THERMOMETERS,
  thermocoupleScale,
} from "./scales.ts";

/** Long enough for the thermocouple's first conversion, and to take the currents' zeros to 0.05 mA. */
const ROW_S = 0.5;
/** Neither loop can drive a current backwards. It is also the largest believable offset. */
export const REVERSE_A = 0.1;
/** The ADS1115's input stops at a diode's drop below ground. */
const REVERSED_V = -0.1;

/** Where the supervisor trips, with room for the trim's dither and an uncalibrated rig's error. */
export const tripCurrent = (limit_A: number): number => 1.05 * limit_A + 0.05;

const THERMOCOUPLE_FAULTS = ["open", "shorted to ground", "shorted to the supply"];

function thermocoupleFault(code: number): NamedFault | undefined {
  if (code >= 2 ** THERMOCOUPLE_FAULTS.length) return undefined;
  const [state, ...others] = THERMOCOUPLE_FAULTS.filter((_, bit) => code & (1 << bit));
  if (!state || others.length > 0) return { name: "sensor-fault", message: "The thermocouple's chip does not answer." };
  const name = state === "open" ? "open-thermocouple" : "sensor-fault";
  return { name, message: `The cell's thermocouple is ${state}.` };
}

function channelsOf({ options }: Bench<LinearRig>, reference: boolean, corrections: Corrections): Channel[] {
  const { rig } = options;
  const cell = reference ? undefined : options.cells[0];
  const limits_A = currentLimits(rig, cell);
  const still_s = rig.adc.noise_steps >= 0.5 ? 0.25 : Infinity;
  const current = (side: Side, input: number): Channel => {
    const sign = side === "charger" ? 1 : -1;
    const most = { value: sign * tripCurrent(limits_A[side]), fault: "over-current" } as const;
    const least = { value: -sign * REVERSE_A, fault: "sensor-fault" } as const;
    return {
      label: side === "charger" ? "the charging current" : "the discharging current",
      unit: "A",
      zero_code: ADS_ZERO + rig[side].reference_V * adsCodesPerVolt(input),
      codes_per_unit: senseOhm(rig, side) * corrections[side].gain * adsCodesPerVolt(input),
      low: sign > 0 ? least : most,
      high: sign > 0 ? most : least,
      maxJump: Infinity,
      still_s,
    };
  };

  const swing_V = 1.2 * rig.limits.max_current_A * rig.reference.r_ohm + 0.1;
  const { min_V, max_V, min_degC, max_degC } = cell?.limits ?? {
    min_V: rig.reference.source_V - swing_V,
    max_V: rig.reference.source_V + swing_V,
    min_degC: -Infinity,
    max_degC: Infinity,
  };
  const codes_per_V = corrections.voltage_gain * adsCodesPerVolt(Input.Voltage);
  // The trim dithers the DAC by a step or two, which a cell's resistance turns into ripple.
  const ripple_V = 2 * corrections.charger.step_A * (cell?.r0_ohm ?? 0);
  const margin_V = Math.max(rig.limits.voltage_margin_V, 2 * ripple_V);
  const voltage: Channel = {
    label: cell ? "the cell's voltage" : "the reference's voltage",
    unit: "V",
    zero_code: ADS_ZERO,
    codes_per_unit: codes_per_V,
    low: { value: min_V - margin_V, fault: "under-voltage" },
    high: { value: max_V + margin_V, fault: "over-voltage" },
    maxJump: max_V / 2,
    still_s,
    diagnose: (code) =>
      code < ADS_ZERO + REVERSED_V * codes_per_V
        ? { name: "reversed-cell", message: "The cell's voltage is negative: it is connected backwards." }
        : undefined,
  };

  const thermometer = { unit: "degC", maxJump: Infinity, still_s: Infinity } as const;
  return [
    ...SIDES.map(current),
    voltage,
    {
      label: "the board's temperature",
      ...thermometer,
      ...THERMOMETERS.board,
      low: { value: -45, fault: "sensor-fault" },
      high: { value: rig.limits.max_board_degC, fault: "board-over-temperature" },
    },
    {
      label: "the cell's surface temperature",
      ...thermometer,
      ...thermocoupleScale("surface", corrections),
      low: { value: min_degC, fault: "under-temperature" },
      high: { value: max_degC, fault: "over-temperature" },
      diagnose: cell && thermocoupleFault,
    },
    {
      label: "the ambient temperature",
      ...thermometer,
      ...thermocoupleScale("ambient", corrections),
      low: { value: -Infinity, fault: "sensor-fault" },
      high: { value: Infinity, fault: "sensor-fault" },
    },
  ];
}

export function linearSetup(bench: Bench<LinearRig>, subject: "cells" | "reference", corrections: Corrections): Setup {
  checkWiring(bench, Wiring.Linear);
  const reference = subject === "reference";
  return {
    wiring: Wiring.Linear,
    reference,
    frameCycles: Math.round(FRAME_S * bench.identity.clock_Hz),
    outputs: SIDES.length,
    outputMax: DAC_MAX,
    row_s: ROW_S,
    adcCodes: 2 * ADS_ZERO,
    leadFrames: 1,
    channels: channelsOf(bench, reference, corrections),
  };
}

export type LinearRow = Record<"voltage_V" | "current_A" | "surface_degC" | "ambient_degC" | "board_degC", number>;

export function linearRow(values: number[]): LinearRow {
  const [charge_A = 0, discharge_A = 0, voltage_V = 0, board_degC = 0, surface_degC = 0, ambient_degC = 0] = values;
  return { voltage_V, current_A: charge_A + discharge_A, surface_degC, ambient_degC, board_degC };
}

export const linearRows = (values: number[]): CellRow[] => [linearRow(values)];
