import * as z from "zod";
import { calibrationHeading, gain } from "./calibration-fields.ts";

const loop = z.strictObject({
  /** Of the current's reading, actual over nominal, at `board_degC`; and its relative change with that temperature. */
  gain,
  drift_per_K: z.number().min(-0.01).max(0.01),
  /** The current is (output − zero_output) × step_A. */
  zero_output: z.number().min(-4096).max(4096),
  step_A: z.number().min(1e-6).max(1),
});

export const linearCalibration = z.strictObject({
  ...calibrationHeading,
  voltage_gain: gain,
  board_degC: z.number().min(-50).max(150),
  /** What the thermocouple reads too high by. Absent if it was not in the rig's bath. */
  thermocouple_offset_degC: z.number().min(-15).max(15).optional(),
  charger: loop,
  discharger: loop,
});

export type LinearCalibration = z.infer<typeof linearCalibration>;
export type LoopCalibration = z.infer<typeof loop>;
