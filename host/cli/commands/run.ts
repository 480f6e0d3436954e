import type { Command } from "commander";
import { type BoardFlags, collect, withBoardOptions } from "../options/board.ts";

export interface RunFlags extends BoardFlags {
  duration: string;
  set?: string[];
}

export function addRunCommand(program: Command): void {
  withBoardOptions(
    program
      .command("run")
      .description("Run your own kernel on the rig, and log the cell and the kernel's telemetry")
      .requiredOption("--duration <time>", "how long to run, such as 30s or 10min")
      .option("--set <name=value>", "set a parameter of the kernel; repeatable", collect),
  )
    .addHelpText("after", "\nExample:\n  cellrig run --kernel my/kernel.ts --set discharge_mA=1500 --duration 10s")
    .action(async (flags: RunFlags) => (await import("../actions/run.ts")).run(flags));
}
