import type { CellrigCommand } from "../command.ts";
import { type BoardFlags, RIG_HELP, withBoardOptions } from "../options/board.ts";
import { collect } from "../options/common.ts";

export interface RunFlags extends BoardFlags {
  duration: string;
  set?: string[];
}

export function addRunCommand(program: CellrigCommand): void {
  withBoardOptions(
    program
      .command("run")
      .summary("Run your own kernel on the rig")
      .description("Run your own kernel on the rig, and log the cell and the kernel's telemetry")
      .requiredOption("--duration <time>", "how long to run, such as 30s or 10min")
      .option("--set <name=value>", "set a parameter of the kernel; repeatable", collect),
    { ...RIG_HELP.any, kernel: "required" },
  )
    .examples("cellrig new my --kind plain", "cellrig run --kernel my/kernel.ts --set discharge_mA=1500 --duration 10s")
    .action(async (flags: RunFlags) => (await import("../actions/run.ts")).run(flags));
}
