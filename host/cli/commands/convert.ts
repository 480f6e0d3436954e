import type { CellrigCommand } from "../command.ts";
import { choiceOption, columnsOption } from "../options/common.ts";

export interface ConvertFlags {
  columns?: string;
  as?: "spectrum" | "log";
}

export function addConvertCommand(program: CellrigCommand): void {
  program
    .command("convert")
    .summary("Print a cycler's log or a spectrum as BDF CSV")
    .description("Print a cycler's log or a spectrum as Battery Data Format CSV")
    .argument("<file>", "a cycler's or an instrument's export, a table, or the folder of a sweep")
    .addOption(columnsOption("time/min,-current/mA,voltage/V or f/kHz,re/mohm,-im/mohm", "Strom=current/A"))
    .addOption(
      choiceOption("--as <kind>", "what to read, if the file holds both", "a kind of data", ["spectrum", "log"]),
    )
    .examples("cellrig convert cell.078", "cellrig convert cell.DTA")
    .action(async (file: string, flags: ConvertFlags) => (await import("../actions/convert.ts")).convert(file, flags));
}
