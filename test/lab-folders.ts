// What a lab's run folders say, for its benchmark and its tests.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Column } from "../host/formats/bdf.ts";
import { cellTableFile, EVENTS_FILE, type RunEvent } from "../host/runs/layout.ts";
import { readColumns } from "../host/runs/tables/read-columns.ts";

export function columnsOf(folder: string, kind: "bdf" | "truth", ...columns: [Column, ...Column[]]): number[][] {
  return readColumns(join(folder, cellTableFile(1, kind)), ...columns);
}

export const eventsOf = (folder: string): RunEvent[] =>
  readFileSync(join(folder, EVENTS_FILE), "utf8")
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** Whole seconds from 0 to `duration_s` that do not have exactly one row. */
export function wrongRows(folder: string, duration_s: number): number {
  const [times = []] = columnsOf(folder, "bdf", "time_s");
  const counts = Array<number>(duration_s + 1).fill(0);
  for (const time_s of times) counts[time_s] = (counts[time_s] ?? 0) + 1;
  return counts.filter((count) => count !== 1).length;
}

/** The sum of the channels' true charging currents, at each time that it changes, by the lab's clock. */
export function trueDraw(folders: string[]): { lab_s: number; current_A: number }[] {
  const changes = folders.flatMap((folder) => {
    const dated = eventsOf(folder).find(({ detail }) => detail?.lab_s !== undefined);
    if (!dated) throw new Error(`${folder} does not say when it ran`);
    const start_s = Number(dated.detail?.lab_s) - dated.time_s;
    const [times = [], currents = []] = columnsOf(folder, "truth", "time_s", "current_A");
    const drawn_A = (row: number): number => Math.max(currents[row] ?? 0, 0);
    // A row's current is the mean since the row before.
    return times.map((time_s, row) => ({
      lab_s: start_s + time_s,
      by_A: drawn_A(row + 1) - (row > 0 ? drawn_A(row) : 0),
    }));
  });
  let current_A = 0;
  return changes
    .sort((a, b) => a.lab_s - b.lab_s)
    .map(({ lab_s, by_A }) => {
      current_A += by_A;
      return { lab_s, current_A };
    });
}
