import type { CellrigCommand } from "../command.ts";
import { type BoardFlags, RIG_HELP, withBoardOptions } from "../options/board.ts";

export function addCalibrateCommand(program: CellrigCommand): void {
  withBoardOptions(
    program.command("calibrate").description("Measure the rig's reference and store the corrections"),
    RIG_HELP.any,
  )
    .examples("cellrig calibrate --rig my-rig.toml --cells 2", "cellrig calibrate --rig linear")
    .action(async (flags: BoardFlags) => (await import("../actions/calibrate.ts")).calibrate(flags));
}
