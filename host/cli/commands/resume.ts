import type { Command } from "commander";
import { withDashboardOption } from "../options/board.ts";
import { withMqttOptions } from "../options/mqtt.ts";
import type { DashboardFlag } from "../running/watch-runs.ts";

export interface ResumeFlags extends DashboardFlag {
  board?: string;
  realtime?: boolean;
  clearFault?: true;
  sameCell?: true;
  json?: true;
}

export function addResumeCommand(program: Command): void {
  const command = program
    .command("resume")
    .description("Carry on a cycling run, or a lab, after a crash, a reboot or Ctrl-C")
    .argument("<run>", "the folder of the run, or of the lab")
    .option("--board <port>", "where the run's board is now (default: its old port, or wherever its id answers)")
    .option("--realtime", "pace a simulated board by the wall clock (default: as the run began)")
    .option("--no-realtime", "run a simulated board as fast as possible")
    .option("--clear-fault", "clear a safety fault, once you have checked the rig")
    .option("--same-cell", "carry on although the cell's voltage has changed, once you have checked the cell")
    .option("--json", "print the result as JSON");
  withMqttOptions(withDashboardOption(command))
    .addHelpText("after", "\nExample:\n  cellrig resume runs/2026-03-01_14-05-09_cycle")
    .action(async (run: string, flags: ResumeFlags) => (await import("../actions/resume.ts")).resume(run, flags));
}
