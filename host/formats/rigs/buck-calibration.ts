import * as z from "zod";
import { calibrationHeading, gain } from "./calibration-fields.ts";

export const buckCalibration = z.strictObject({
  ...calibrationHeading,
  /** Actual over nominal, for each channel in order. */
  gains: z.array(gain).min(4).max(49),
});

export type BuckCalibration = z.infer<typeof buckCalibration>;
