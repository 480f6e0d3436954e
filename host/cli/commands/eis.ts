import type { CellrigCommand } from "../command.ts";
import { type BoardFlags, RIG_HELP, withBoardOptions } from "../options/board.ts";
import { calibrationOption, collect } from "../options/common.ts";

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

export function addEisCommand(program: CellrigCommand): void {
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
      .addOption(calibrationOption())
      .option("--set <name=value>", "set a parameter of your own kernel; repeatable", collect),
    RIG_HELP.boost,
  )
    .examples("cellrig eis --from 10Hz --to 1kHz", "cellrig eis --from 100Hz --cell my-cell.json --soc 0.5 --out sweep")
    .action(async (flags: EisFlags) => (await import("../actions/eis.ts")).eis(flags));
}
