import type { CellrigCommand } from "../command.ts";
import { choiceOption, collect, columnsOption, forceOption, type JsonFlag, jsonOption } from "../options/common.ts";

export interface IdentifyFlags extends JsonFlag {
  model: "ecm" | "thermal" | "dfn";
  out: string;
  cell?: string;
  fit?: string[];
  pairs?: string;
  validate?: string[];
  soc?: string;
  columns?: string;
  force?: true;
}

export function addIdentifyCommand(program: CellrigCommand): void {
  program
    .command("identify")
    .summary("Fit a cell model to cyclers' logs")
    .description("Fit a cell model to cyclers' logs, and write it as a cell file with a report")
    .argument("<files...>", "logs of one cell, in any order")
    .addOption(choiceOption("--model <kind>", "what to fit", "a model", ["ecm", "thermal", "dfn"]).default("ecm"))
    .requiredOption("--out <file>", "the cell file to write; the report goes beside it")
    .option(
      "--cell <name|file>",
      "the cell to start from: for dfn, and for thermal (default: identify its circuit first)",
    )
    .option("--fit <names>", "for --model dfn: its parameters, such as negative.radius_m,contact_ohm_m2", collect)
    .option("--pairs <count>", "RC pairs of the circuit, 1 to 3 (default: 3)")
    .option("--validate <file>", "a log to score and not to fit; repeatable", collect)
    .option("--soc <fraction>", "where held-out logs start, and all logs of a given --cell (default: found by the fit)")
    .addOption(columnsOption("time/min,-current/mA,voltage/V", "Strom=current/A"))
    .addOption(forceOption("the cell file and its report if they exist"))
    .addOption(jsonOption())
    .examples("cellrig identify c20.csv pulses.csv us06.csv --validate udds.csv --out cell.json")
    .action(async (files: string[], flags: IdentifyFlags) =>
      (await import("../actions/identify/identify.ts")).identifyCell(files, flags),
    );
}
