import { Option } from "commander";
import type { CellrigCommand } from "../command.ts";
import { collect, columnsOption, forceOption, type JsonFlag, jsonOption } from "../options/common.ts";

export interface AnalyzeFlags extends JsonFlag {
  circuit?: string;
  fix?: string[];
  bounds?: string[];
  start?: string[];
  reference?: string;
  columns?: string;
  csv?: string;
  report?: string;
  force?: true;
  readOnly?: true;
}

const ANALYSING = ["fix", "bounds", "start", "reference", "csv", "report"];

export function addAnalyzeCommand(program: CellrigCommand): void {
  program
    .command("analyze")
    .summary("Check spectra, fit circuits, find the DRT, follow health")
    .description("Validate spectra, fit a circuit, find the DRT, and follow health across files")
    .argument("<files...>", "instruments' exports, tables or run folders")
    .option("--circuit <text>", "such as 'R0-p(R1,CPE1)-W1' (default: the best of the usual battery circuits)")
    .option("--fix <name=value>", "hold a parameter of that circuit, such as CPE1_1=0.8; repeatable", collect)
    .option("--bounds <name=low:high>", "keep a parameter in a range; either end may be empty; repeatable", collect)
    .option("--start <name=value>", "a starting value; none is needed; repeatable", collect)
    .option("--reference <file>", "the spectrum that health is measured against (default: the first)")
    .addOption(columnsOption("f/kHz,re/mohm,-im/mohm", "Zi=-im/ohm"))
    .option("--csv <file>", "write the table, one row a spectrum")
    .option("--report <file>", "write the report, as one HTML page")
    .addOption(forceOption("the table and the report if they exist"))
    .addOption(new Option("--read-only", "read the spectra, and do not analyse them").conflicts(ANALYSING))
    .addOption(jsonOption())
    .examples(
      "cellrig analyze cell.DTA",
      'cellrig analyze cell.DTA --circuit "L0-R0-p(R1,CPE1)-W1" --json',
      "cellrig analyze fresh.mpt aged.mpt --csv table.csv --report report.html",
    )
    .action(async (files: string[], flags: AnalyzeFlags) =>
      (await import("../actions/analyze/analyze.ts")).analyze(files, flags),
    );
}
