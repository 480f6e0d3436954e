import { LABEL } from "../formats/bdf.ts";
import { CycleCurves } from "./cycle-curves.ts";
import { Envelope, type Trace } from "./envelope.ts";
import type { Wanted } from "./tables/edited-table.ts";

export const MOST_COLUMNS = 64;
export const SIGNALS: Wanted = {
  required: ["time_s"],
  optional: ["voltage_V", "current_A", "net_Ah", "step", "cycle", "surface_degC", "ambient_degC", "board_degC"],
};
export const TELEMETRY: Wanted = { required: ["time_s"], optional: [], others: true };
export const BRANCH: Wanted = { required: ["time_s"], optional: ["soc", "table_soc", "power_W", "set_W"] };
const NOT_PLOTTED: string[] = [LABEL.time_s, LABEL.unix_s, LABEL.step, LABEL.cycle];

/** The columns of a table against its test time, by label, each reduced to its envelope. None is empty. */
export type Traces = Map<string, Trace>;

/** Takes the rows of a table, and keeps what a plot needs of them. */
export class Signals {
  readonly #time: number;
  readonly #columns: { label: string; index: number; envelope: Envelope }[];
  readonly curves: CycleCurves | undefined;
  readonly isCapped: boolean;

  /** `cycles` are those to draw against capacity. */
  constructor(labels: string[], cycles: number[] = [], mostBuckets?: number) {
    const plotted = labels.flatMap((label, index) => (NOT_PLOTTED.includes(label) ? [] : { label, index }));
    this.#time = labels.indexOf(LABEL.time_s);
    this.#columns = plotted.slice(0, MOST_COLUMNS).map((each) => ({ ...each, envelope: new Envelope(mostBuckets) }));
    this.curves = labels.includes(LABEL.cycle) ? new CycleCurves(labels, cycles) : undefined;
    this.isCapped = plotted.length > MOST_COLUMNS;
  }

  add(row: number[]): void {
    const time_s = row[this.#time] ?? Number.NaN;
    if (Number.isNaN(time_s)) return;
    for (const { index, envelope } of this.#columns) {
      const value = row[index] ?? Number.NaN;
      if (!Number.isNaN(value)) envelope.add(time_s, value);
    }
    this.curves?.add(row);
  }

  traces(): Traces {
    const all = this.#columns.map(({ label, envelope }) => [label, envelope.trace()] as const);
    return new Map(all.filter(([, trace]) => trace.length > 0));
  }
}
