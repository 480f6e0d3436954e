// This file loads at start-up, so it only declares.
import type { Command } from "commander";
import type { DashboardFlag } from "../running/watch-runs.ts";
import { withDashboardOption } from "./board.ts";
import { withMqttOptions } from "./mqtt.ts";

export interface LabFlags extends DashboardFlag {
  realtime?: true;
  clearFault?: true;
  out?: string;
  json?: true;
}

export function withLabOptions(command: Command): Command {
  command
    .option("--realtime", "pace the simulated boards by the wall clock")
    .option("--clear-fault", "clear the faults that earlier runs latched, once you have checked every rig")
    .option("--out <folder>", "the lab's folder, with a run folder for each channel (default: a new one under runs/)")
    .option("--json", "print the results as JSON");
  return withMqttOptions(withDashboardOption(command));
}
