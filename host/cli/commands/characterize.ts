import type { Command } from "commander";
import { type BoardFlags, withBoardOptions } from "../options/board.ts";

export interface CharacterizeFlags extends BoardFlags {
  discharge: string;
  save?: string;
  calibration?: string;
}

export function addCharacterizeCommand(program: Command): void {
  withBoardOptions(
    program
      .command("characterize")
      .description("Measure a full cell's resistance, capacity and OCV table on the buck rig, and save a cell file")
      .option("--discharge <current>", "at the start, in amperes or as a C-rate", "0.2C")
      .option("--save <file>", "a new file for the cell, beside cell.json in the run folder")
      .option("--calibration <file>", "a calibration file, in place of the stored one"),
  )
    .addHelpText("after", "\nExample:\n  cellrig characterize --cell lipo-3000 --save my-cell.json")
    .action(async (flags: CharacterizeFlags) => (await import("../actions/characterize.ts")).characterizeCell(flags));
}
