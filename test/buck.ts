// The buck rig for tests. Its cells are the paper's four, shrunk so that a run takes seconds.

import { Law } from "../assembly/sdk/balance/layout.ts";
import { decodeReport, prepareBalancer, type Report, startBalancer } from "../host/experiments/balance/balancer.ts";
import { Bench } from "../host/experiments/bench.ts";
import { buckCalibrationFor } from "../host/experiments/buck/calibrate.ts";
import { openBuckAtRest } from "../host/experiments/buck/rest.ts";
import { loadCell } from "../host/experiments/load-cell.ts";
import type { Cell } from "../host/formats/cells/cell.ts";
import { loadRig } from "../host/formats/rigs/rigs.ts";
import { loadKernel } from "../host/toolchain/kernel.ts";
import { fileWith } from "./files.ts";
import { newRun, tableRows } from "./rigs.ts";
import { simOptions } from "./sim-options.ts";

export function paperCells(count = 4, scale = 1): Cell[] {
  return Array.from({ length: count }, (_, index) => {
    const cell = loadCell(index % 4 < 2 ? "lipo-3000" : "18650-4400", 1, () => {});
    return { ...cell, capacity_Ah: scale * cell.capacity_Ah };
  });
}

export function cellFlags(cells: object[]): string[] {
  return cells.flatMap((cell) => ["--cell", fileWith(JSON.stringify({ format: 1, ...cell }), "cell.json")]);
}

export async function buckOptions(socs: number[], changes: object = {}) {
  const given = { rig: loadRig("buck", "buck"), cells: paperCells(socs.length, 0.01), socs };
  return simOptions(newRun(), { ...given, kernel: await loadKernel("balance"), ...changes }).options;
}

export const balanceRequest = (changes: object = {}): any => ({
  ...{ power_W: 4.5, law: { name: "fast", number: Law.Fast }, estimator: "blend", delay_s: 0.2, brokenLinks: [] },
  onProgress: () => {},
  ...changes,
});

export const lastRows = (run: string, kind: string) =>
  [1, 2, 3, 4].map((cell) => tableRows(run, `cell-${cell}.${kind}.csv`).at(-1)!);

export interface Moment extends Report {
  socs: number[];
  /** Out of each cell, and into the load. */
  drawn_A: number[];
  load_W: number;
}

/** Runs the kernel until `done`, and pairs each report with the truth. The kernel is told of the `believed` cells. */
export async function watchKernel(
  options: Awaited<ReturnType<typeof buckOptions>>,
  settings: Record<string, number>,
  done: (now: Moment) => boolean,
  believed = options.cells,
): Promise<Moment[]> {
  return Bench.with({ ...options, truth_s: 0.1 }, "cells", async (bench) => {
    bench.options.cells = believed;
    bench.lengthenExchanges();
    const session = await openBuckAtRest(
      bench,
      options.kernel,
      "cells",
      await buckCalibrationFor(bench, undefined),
      0.1,
    );
    const truth: { time_s: number; load_W: number; socs: number[]; drawn_A: number[] }[] = [];
    bench.simulator!.onTruth = (row) => {
      if (row.cell === "load") truth.push({ time_s: row.time_s, load_W: row.power_W, socs: [], drawn_A: [] });
      else {
        truth.at(-1)!.socs.push(row.soc);
        truth.at(-1)!.drawn_A.push(-row.current_A);
      }
    };
    const moments: Moment[] = [];
    let ended = false;
    session.onTelemetry = (values, time_s) => {
      if (ended) return;
      moments.push({ ...truth.findLast((each) => each.time_s <= time_s)!, ...decodeReport(values, time_s) });
      ended = done(moments.at(-1)!);
    };
    await prepareBalancer(session);
    await startBalancer(session, { load_mW: 4500, ...settings });
    await session.until(() => ended, Infinity);
    return moments;
  });
}
