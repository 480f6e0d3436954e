import { type Command, Option } from "commander";
import { collect } from "../options/board.ts";
import { columnsOption } from "../options/columns.ts";

export interface IdentifyFlags {
  model: "ecm" | "thermal" | "dfn";
  out: string;
  cell?: string;
  fit?: string[];
  pairs?: string;
  validate?: string[];
  soc?: string;
  columns?: string;
  force?: true;
  json?: true;
}

export function addIdentifyCommand(program: Command): void {
  program
    .command("identify")
    .description("Fit a cell model to cyclers' logs, and write it as a cell file with a report")
    .argument("<files...>", "logs of one cell, in any order")
    .addOption(new Option("--model <kind>", "what to fit").choices(["ecm", "thermal", "dfn"]).default("ecm"))
    .requiredOption("--out <file>", "the cell file to write; the report goes beside it")
    .option(
      "--cell <name|file>",
      "the cell to start from: for dfn, and for thermal (default: identify its circuit first)",
    )
    .option("--fit <names>", "for --model dfn: its parameters, such as negative.radius_m,contact_ohm_m2", collect)
    .option("--pairs <count>", "RC pairs of the circuit, 1 to 3 (default: 3)")
    .option("--validate <file>", "a log to score and not to fit; repeatable", collect)
    .option("--soc <fraction>", "where held-out logs start, and all logs of a given --cell (default: found)")
    .addOption(columnsOption("time/min,-current/mA,voltage/V", "Strom=current/A"))
    .option("--force", "replace the cell file and its report if they exist")
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      "\nExample:\n  cellrig identify c20.csv pulses.csv us06.csv --validate udds.csv --out cell.json",
    )
    .action(async (files: string[], flags: IdentifyFlags) =>
      (await import("../actions/identify.ts")).identifyCell(files, flags),
    );
}
