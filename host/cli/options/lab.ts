import type { Command } from "commander";
import { type DashboardFlag, withWatchOptions } from "./board.ts";
import { type JsonFlag, jsonOption } from "./common.ts";

export interface LabFlags extends DashboardFlag, JsonFlag {
  realtime?: true;
  clearFault?: true;
  out?: string;
}

export function withLabOptions<C extends Command>(command: C): C {
  command
    .option("--realtime", "pace the simulated boards by the wall clock")
    .option("--clear-fault", "clear the faults that earlier runs latched, once you have checked every rig")
    .option("--out <folder>", "the lab's folder, with a run folder for each channel (default: a new one under runs/)")
    .addOption(jsonOption());
  return withWatchOptions(command);
}
