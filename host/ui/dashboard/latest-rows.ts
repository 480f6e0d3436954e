// The end of a cell's tables.
import { join } from "node:path";
import { type Column, LABEL } from "../../formats/bdf.ts";
import type { Trace } from "../../runs/envelope.ts";
import { BRANCH, SIGNALS } from "../../runs/signals.ts";
import { FollowedTable } from "../../runs/tables/followed-table.ts";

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
