import type { Command } from "commander";
import { type BoardFlags, withBoardOptions } from "../options/board.ts";

export function addCalibrateCommand(program: Command): void {
  withBoardOptions(program.command("calibrate").description("Measure the rig's reference and store the corrections"))
    .addHelpText(
      "after",
      "\nExamples:\n  cellrig calibrate --rig my-rig.toml --cells 2\n  cellrig calibrate --rig linear",
    )
    .action(async (flags: BoardFlags) => (await import("../actions/calibrate.ts")).calibrate(flags));
}
