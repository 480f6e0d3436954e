import type { CellrigCommand } from "../command.ts";
import { type BoardFlags, RIG_HELP, withBoardOptions } from "../options/board.ts";
import { calibrationOption } from "../options/common.ts";

export interface CharacterizeFlags extends BoardFlags {
  discharge: string;
  save?: string;
  calibration?: string;
}

export function addCharacterizeCommand(program: CellrigCommand): void {
  withBoardOptions(
    program
      .command("characterize")
      .summary("Measure a cell's resistance and OCV table for balancing")
      .description("Measure a full cell's resistance, capacity and OCV table on the buck rig, and save a cell file")
      .option("--discharge <current>", "at the start, in amperes or as a C-rate", "0.2C")
      .option("--save <file>", "a new file for the cell, beside cell.json in the run folder")
      .addOption(calibrationOption()),
    { rig: RIG_HELP.buck.rig, cell: "lipo-3000", soc: "1" },
  )
    .examples("cellrig characterize --cell lipo-3000 --save lipo.json")
    .action(async (flags: CharacterizeFlags) => (await import("../actions/characterize.ts")).characterizeCell(flags));
}
