// The limits of a charge by a policy, and how far below them the linear rig's readings must stay.
import { ADS_RANGE_MV, ADS_ZERO, DAC_MAX } from "../../../assembly/sdk/cycler/codes.ts";
import type { Cell } from "../cells/cell.ts";
import type { LinearCalibration } from "../rigs/linear-calibration.ts";
import { type LinearRig, senseOhm } from "../rigs/linear-rig.ts";
import type { Policy } from "./policy.ts";

export interface ChargeLimits {
  max_charge_A: number;
  max_V: number;
  max_degC: number;
}

export interface Calibrated {
  gains: boolean;
  thermocouple: boolean;
}

const VOLTAGE_STEP_V = (3 * ADS_RANGE_MV) / 1000 / ADS_ZERO;
/** For the noise in the calibration and in the governor, and the governor's lag while the cell's heat changes. */
const THERMAL_MARGIN_K = 0.07;
/** How far the shunt may be from the temperature at which it has its value, and what calibration leaves of that. */
const SHUNT_WARMTH_K = { nominal: 60, calibrated: 20 };

export const calibratedOf = (calibration: LinearCalibration | null): Calibrated => ({
  gains: calibration !== null,
  thermocouple: calibration?.thermocouple_offset_degC !== undefined,
});

/** The tightest of the policy's, the cell's and the rig's. */
export function chargeLimits({ limits }: Pick<Policy, "limits">, cell: Cell, rig: LinearRig): ChargeLimits {
  return {
    max_charge_A: Math.min(limits.max_charge_A ?? Infinity, cell.limits.max_charge_A, rig.limits.max_current_A),
    max_V: Math.min(limits.max_V ?? Infinity, cell.limits.max_V),
    max_degC: Math.min(limits.max_degC ?? Infinity, cell.limits.max_degC),
  };
}

/** What the readings may show, for the true values to stay within `limits` on any rig that meets its file. */
export function ceilingsOf(
  limits: ChargeLimits,
  cell: Cell,
  rig: LinearRig,
  calibrated: Calibrated = { gains: true, thermocouple: rig.reference.bath_degC !== undefined },
): ChargeLimits {
  const { adc, amplifiers, dac, shunts, reference, thermocouple } = rig;
  const currentError = calibrated.gains
    ? reference.tolerance + reference.source_tolerance + shunts.drift_per_K * SHUNT_WARMTH_K.calibrated
    : shunts.tolerance + amplifiers.gain_tolerance + adc.gain_tolerance + shunts.drift_per_K * SHUNT_WARMTH_K.nominal;
  // The trim dithers the DAC, and the loop has noise of its own.
  const ripple_A = (1.5 * dac.range_V) / (DAC_MAX + 1) / senseOhm(rig, "charger") + 5 * amplifiers.noise_A;
  const reading_V = (adc.offset_steps + adc.inl_steps + 3 * adc.noise_steps) * VOLTAGE_STEP_V;
  const voltageError = calibrated.gains ? reference.source_tolerance : adc.gain_tolerance;
  const surfaceError_K = calibrated.thermocouple ? reference.bath_tolerance_degC : thermocouple.tolerance_degC;
  return {
    max_charge_A: limits.max_charge_A * (1 - currentError) - ripple_A,
    max_V: limits.max_V * (1 - voltageError) - reading_V - 2 * ripple_A * cell.r0_ohm,
    max_degC: limits.max_degC - surfaceError_K - THERMAL_MARGIN_K,
  };
}
