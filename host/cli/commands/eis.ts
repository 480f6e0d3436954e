import type { Command } from "commander";
import { type BoardFlags, collect, withBoardOptions } from "../options/board.ts";

export interface EisFlags extends BoardFlags {
  from: string;
  to: string;
  perDecade: string;
  discharge: string;
  amplitude: string;
  precision?: string;
  calibration?: string;
  set?: string[];
}

export function addEisCommand(program: Command): void {
  withBoardOptions(
    program
      .command("eis")
      .description("Sweep a cell's impedance while it discharges")
      .option("--from <frequency>", "the lowest frequency, from 1mHz", "0.1Hz")
      .option("--to <frequency>", "the highest frequency, up to 2kHz", "1kHz")
      .option("--per-decade <count>", "frequencies in each decade", "10")
      .option("--discharge <current>", "the DC bias, in amperes or as a C-rate", "1.68A")
      .option("--amplitude <current>", "the sine's peak", "50mA")
      .option("--precision <fraction>", "the uncertainty to integrate each point to (default: the rig's)")
      .option("--calibration <file>", "a calibration file, in place of the stored one")
      .option("--set <name=value>", "set a parameter of your own kernel; repeatable", collect),
  )
    .addHelpText("after", "\nExample:\n  cellrig eis --from 1Hz --to 1kHz --cell my-cell.json --soc 0.5")
    .action(async (flags: EisFlags) => (await import("../actions/eis.ts")).eis(flags));
}
