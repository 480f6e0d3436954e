// The SOC that the host can estimate from a run's log. The truth file is never read.
import * as z from "zod";
import { type Cell, socAt } from "../formats/cells/cell.ts";
import type { RunDescription } from "../runs/layout.ts";

const cellSchema = z.object({
  capacity_Ah: z.number().positive(),
  ocv: z.object({ soc: z.array(z.number()).min(2), V: z.array(z.number()).min(2) }).optional(),
});

type SocCount = (net_Ah: number) => number;

/**
 * Counts charge from the SOC that the run estimated at its start, or else from the first voltage, which is at rest.
 * `settings.soc` is the simulator's own, and so is not used. A calibration measures a resistor.
 */
export function socCount(run: RunDescription, cell: number, first_V: number | undefined): SocCount | undefined {
  const known = cellSchema.safeParse(run.cells[cell - 1]).data;
  if (!known || run.command === "calibrate") return undefined;
  const { start_soc } = run.settings;
  const atRest = known.ocv && first_V !== undefined ? socAt(known as Cell, first_V) : Number.NaN;
  const start = typeof start_soc === "number" ? start_soc : atRest;
  return Number.isFinite(start) ? (net_Ah) => start + net_Ah / known.capacity_Ah : undefined;
}
