// Cycling runs in this process, and what their truth files say.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runCycle } from "../host/experiments/cycle/cycle.ts";
import type { CycleRequest } from "../host/experiments/cycle/request.ts";
import type { SetPointSource } from "../host/experiments/cycle/set-points.ts";
import { readProtocol } from "../host/formats/protocols/protocol.ts";
import { loadRig } from "../host/formats/rigs/rigs.ts";
import { loadKernel } from "../host/toolchain/kernel.ts";
import { fullCell, newRun, tableRows } from "./rigs.ts";
import { simOptions } from "./sim-options.ts";

const kernel = await loadKernel("cycler");

export const [T, V, I, STEP] = ["Test Time / s", "Voltage / V", "Current / A", "Step Count / 1"] as const;

/** The built-in rig, with some keys of its tables changed. */
export function linearRig(changes: Record<string, object> = {}) {
  const rig: any = loadRig("linear", "linear");
  for (const [table, keys] of Object.entries(changes)) rig[table] = { ...rig[table], ...keys };
  return rig;
}

export function benchOptions(changes: object = {}) {
  return simOptions(newRun(), { rig: linearRig(), cells: [fullCell()], kernel, socs: [0.8], ...changes });
}

export async function cycle(given: string[] | SetPointSource, changes: object = {}, more: Partial<CycleRequest> = {}) {
  const { options, warnings } = benchOptions(changes);
  const openEnded = more.duration_s !== undefined || more.until_soc !== undefined;
  const program = Array.isArray(given)
    ? readProtocol({ steps: given, openEnded }, options.cells[0]!.capacity_Ah, options.warn)
    : given;
  const outcome = await runCycle(options, { program, ...more });
  const [log, truth] = ["bdf", "truth"]
    .map((kind) => join(outcome.run, `cell-1.${kind}.csv`))
    .map((path): any[] => (existsSync(path) ? tableRows(path) : []));
  return { ...outcome, warnings, log: log!, truth: truth! };
}

/** From the true charge, between two times that both have a row. */
export function trueMean_A(truth: any[], from_s: number, to_s: number) {
  const charge_Ah = (time_s: number) => truth.find((row) => Math.abs(row[T] - time_s) < 1e-3)["Net Capacity / Ah"];
  return (3600 * (charge_Ah(to_s) - charge_Ah(from_s))) / (to_s - from_s);
}

/** The calibration that a run used. */
export const calibrationOf = (run: string) => JSON.parse(readFileSync(join(run, "run.json"), "utf8")).calibration;

export const column = (rows: any[], label: string): number[] => rows.map((row) => row[label]);
export const profileText = (currents_A: number[], row_s = 1) =>
  `Test Time / s,Current / A\n${[...currents_A, 0].map((current_A, row) => `${(row * row_s).toFixed(4)},${current_A}\n`).join("")}`;
