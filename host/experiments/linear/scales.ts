// The linear rig on paper: what its codes mean and what it can drive, from the rig file and a calibration.
import {
  ADS_RANGE_MV,
  ADS_ZERO,
  AMBIENT_ZERO,
  BOARD_RANGE_MV,
  DAC_MAX,
  FRAME_US,
  SURFACE_ZERO,
} from "../../../assembly/sdk/cycler/codes.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { LinearCalibration, LoopCalibration } from "../../formats/rigs/linear-calibration.ts";
import { type LinearRig, type Side, senseOhm } from "../../formats/rigs/linear-rig.ts";

export const FRAME_S = FRAME_US / 1e6;
export const framesOf = (duration_s: number): number => Math.round(duration_s / FRAME_S);
export const isWholeFrames = (duration_s: number): boolean =>
  Math.abs(framesOf(duration_s) * FRAME_S - duration_s) < 1e-9;

export type Corrections = Pick<LinearCalibration, "voltage_gain" | "board_degC" | "thermocouple_offset_degC" | Side>;

const BOARD_CODES_PER_V = 4096e3 / BOARD_RANGE_MV;

export const THERMOMETERS = {
  board: { zero_code: 0.5 * BOARD_CODES_PER_V, codes_per_unit: 0.01 * BOARD_CODES_PER_V },
  surface: { zero_code: SURFACE_ZERO, codes_per_unit: 4 },
  ambient: { zero_code: AMBIENT_ZERO, codes_per_unit: 16 },
};

/** The scale of one of the MAX31855's readings. Its offset is mostly the cold junction's, and so is in both. */
export function thermocoupleScale(
  reading: "surface" | "ambient",
  { thermocouple_offset_degC = 0 }: Corrections,
): { zero_code: number; codes_per_unit: number } {
  const { zero_code, codes_per_unit } = THERMOMETERS[reading];
  return { zero_code: zero_code + thermocouple_offset_degC * codes_per_unit, codes_per_unit };
}

export const adsCodesPerVolt = (input: number): number => (1000 * ADS_ZERO) / (ADS_RANGE_MV * (input + 1));

/** What holds with every part at its nominal value. */
export function nominalCorrections(rig: LinearRig): Corrections {
  const step_V = rig.dac.range_V / (DAC_MAX + 1);
  const loop = (side: Side): LoopCalibration => {
    const zero_code = rig[side].reference_V / step_V;
    const zero_output = side === "charger" ? zero_code : DAC_MAX - zero_code;
    return { gain: 1, drift_per_K: 0, zero_output, step_A: step_V / senseOhm(rig, side) };
  };
  return { voltage_gain: 1, board_degC: 25, charger: loop("charger"), discharger: loop("discharger") };
}

/** The greatest current each way, as sizes. */
export function currentLimits({ limits }: LinearRig, cell: Cell | undefined): Record<Side, number> {
  return {
    charger: Math.min(limits.max_current_A, cell?.limits.max_charge_A ?? Infinity),
    discharger: Math.min(limits.max_current_A, cell?.limits.max_discharge_A ?? Infinity),
  };
}
