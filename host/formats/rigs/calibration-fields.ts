// The keys that every rig's calibration has.
import * as z from "zod";
import { formatNumber } from "../documents/document.ts";

export const calibrationHeading = {
  format: formatNumber,
  board_id: z.string(),
  rig: z.string(),
  /** Of the rig's ADC and sensor settings: a calibration holds only for those. */
  sensors_hash: z.string(),
  simulated: z.boolean(),
};

/** Actual over nominal. */
export const gain = z.number().min(0.5).max(2);
