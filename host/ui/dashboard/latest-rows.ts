// The end of a cell's tables, and the SOC that the host can estimate from them. The truth file is never read.
import { join } from "node:path";
import * as z from "zod";
import { type Column, LABEL } from "../../formats/bdf.ts";
import { type Cell, socAt } from "../../formats/cell.ts";
import type { Trace } from "../../runs/envelope.ts";
import { FollowedTable } from "../../runs/followed-table.ts";
import type { RunDescription } from "../../runs/layout.ts";
import { BRANCH, SIGNALS } from "../../runs/signals.ts";

const KEPT_ROWS = 240;
const TAIL_B = 24_000;

export class LatestRows {
  #first: number[] | undefined;
  #rows: number[][] = [];

  constructor(readonly labels: string[]) {}

  add(row: number[]): void {
    if (!this.#first) this.#first = row;
    else if (this.#rows.push(row) > 2 * KEPT_ROWS) this.#rows = this.#rows.slice(-KEPT_ROWS);
  }

  first(column: Column): number | undefined {
    return this.#at(this.#first, column);
  }

  last(column: Column): number | undefined {
    return this.#at(this.#rows.at(-1) ?? this.#first, column);
  }

  recent(column: Column): Trace {
    const [time, index] = [this.labels.indexOf(LABEL.time_s), this.labels.indexOf(LABEL[column])];
    const trace: Trace = this.#rows.slice(-KEPT_ROWS).map((row) => [row[time] ?? Number.NaN, row[index] ?? Number.NaN]);
    return trace.filter(([time_s, value]) => !Number.isNaN(time_s + value));
  }

  #at(row: number[] | undefined, column: Column): number | undefined {
    const value = row?.[this.labels.indexOf(LABEL[column])];
    return Number.isNaN(value) ? undefined : value;
  }
}

export const latestRowsOf = (folder: string, name: string): FollowedTable<LatestRows> =>
  new FollowedTable(
    join(folder, name),
    name.endsWith(".branch.csv") ? BRANCH : SIGNALS,
    (labels) => new LatestRows(labels),
    { last_B: TAIL_B },
  );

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
