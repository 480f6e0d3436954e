import { type Command, Option } from "commander";
import { columnsOption } from "../options/columns.ts";

export interface AnalyzeOptions {
  circuit?: string;
  fix?: string[];
  bounds?: string[];
  start?: string[];
  reference?: string;
  columns?: string;
  csv?: string;
  report?: string;
  overwrite?: true;
  readOnly?: true;
  json?: true;
}

const collect = (value: string, values: string[] = []): string[] => [...values, value];
const ANALYSING = ["fix", "bounds", "start", "reference", "csv", "report"];

export function addAnalyzeCommand(program: Command): void {
  program
    .command("analyze")
    .description("Validate spectra, fit a circuit, find the DRT, and follow health across files")
    .argument("<file...>", "instruments' exports, tables or run folders")
    .option("--circuit <TEXT>", "such as 'R0-p(R1,CPE1)-W1' (default: the best of the usual battery circuits)")
    .option("--fix <NAME=VALUE>", "hold a parameter of that circuit, such as CPE1_1=0.8 (repeatable)", collect)
    .option("--bounds <NAME=LOW:HIGH>", "keep a parameter in a range; either end may be empty (repeatable)", collect)
    .option("--start <NAME=VALUE>", "a starting value; none is needed (repeatable)", collect)
    .option("--reference <FILE>", "the spectrum that health is measured against (default: the first)")
    .addOption(columnsOption())
    .option("--csv <FILE>", "write the table, one row a spectrum")
    .option("--report <FILE>", "write the report, as one HTML page")
    .option("--overwrite", "let --csv and --report replace existing files")
    .addOption(new Option("--read-only", "only read the files").conflicts(ANALYSING))
    .option("--json", "print the result as JSON")
    .action(async (files: string[], options: AnalyzeOptions) => {
      const { analyze } = await import("../actions/analyze/analyze.ts");
      await analyze(files, options);
    });
}
