import type { CellrigCommand } from "../command.ts";
import { type DashboardFlag, withWatchOptions } from "../options/board.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";

export interface ResumeFlags extends DashboardFlag, JsonFlag {
  board?: string;
  realtime?: boolean;
  clearFault?: true;
  sameCell?: true;
}

export function addResumeCommand(program: CellrigCommand): void {
  const command = program
    .command("resume")
    .summary("Carry on a stopped cycling run or lab")
    .description("Carry on a cycling run, or a lab, after a crash, a reboot or Ctrl-C")
    .argument("<run>", "the folder of the run, or of the lab")
    .option("--board <port>", "where the run's board is now (default: its old port, or wherever its id answers)")
    .option("--realtime", "pace a simulated board by the wall clock (default: as the run began)")
    .option("--no-realtime", "run a simulated board as fast as possible")
    .option("--clear-fault", "clear a safety fault, once you have checked the rig")
    .option("--same-cell", "carry on although the cell's voltage has changed, once you have checked the cell")
    .addOption(jsonOption());
  withWatchOptions(command)
    .examples("cellrig resume runs/2026-03-01_14-05-09_cycle")
    .action(async (run: string, flags: ResumeFlags) => (await import("../actions/resume.ts")).resume(run, flags));
}
