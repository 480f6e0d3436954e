import * as z from "zod";
import { calibrationHeading, gain } from "./calibration-fields.ts";

export const boostCalibration = z.strictObject({
  ...calibrationHeading,
  reference_ohm: z.number().positive(),
  /** Actual over nominal DC gain: of the current channel, then of each voltage channel. */
  gains: z.array(gain).min(2).max(8),
  /** For each voltage channel, how its response differs from the current channel's over frequency. */
  shapes: z
    .array(z.array(z.number().min(-1).max(1)).length(3))
    .min(1)
    .max(7),
  /** The relative uncertainty that it leaves in an impedance. */
  sigma: z.number().min(0).max(1),
});

export type BoostCalibration = z.infer<typeof boostCalibration>;
