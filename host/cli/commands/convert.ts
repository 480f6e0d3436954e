import { type Command, Option } from "commander";
import { columnsOption } from "../options/columns.ts";

export interface ConvertFlags {
  columns?: string;
  as?: "spectrum" | "log";
}

export function addConvertCommand(program: Command): void {
  program
    .command("convert")
    .description("Print a cycler's log or a spectrum as Battery Data Format CSV")
    .argument("<file>", "a cycler's or an instrument's export, a table, or the folder of a sweep")
    .addOption(columnsOption("time/min,-current/mA,voltage/V or f/kHz,re/mohm,-im/mohm", "Strom=current/A"))
    .addOption(new Option("--as <kind>", "what to read, if the file holds both").choices(["spectrum", "log"]))
    .action(async (file: string, flags: ConvertFlags) => (await import("../actions/convert.ts")).convert(file, flags));
}
