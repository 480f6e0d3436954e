import { Option } from "commander";
import type { CellrigCommand } from "../command.ts";
import { choiceOption, forceOption, type JsonFlag, jsonOption } from "../options/common.ts";

export interface DesignFlags extends JsonFlag {
  cell: string;
  out: string;
  method?: "learned" | "random" | "traditional";
  policy?: string;
  rig: string;
  soc: string;
  margin?: string;
  seed: string;
  driveCycle?: string;
  compare?: string;
  force?: true;
}

export function addDesignCommand(program: CellrigCommand): void {
  const method = choiceOption("--method <name>", "what writes it (default: learned)", "a method", [
    "learned",
    "random",
    "traditional",
  ]);
  const driveCycle = new Option("--drive-cycle <file>", "write a validation profile instead, from a table of speeds");
  const compare = new Option(
    "--compare <file>",
    "run and fit all methods on the simulated rig, and score them on this table of speeds",
  );
  program
    .command("design")
    .summary("Write a short experiment that identifies a cell")
    .description("Write a short experiment for `cycle` to run and `identify` to fit")
    .option("--cell <name|file>", "the cell: its limits, and a rough model", "panasonic-18650pf")
    .requiredOption("--out <file>", "the profile to write; for --compare, a new folder")
    .addOption(method)
    .option("--policy <name|file>", "a policy from `cellrig train design` (default: the built-in one)")
    .option("--rig <name|file>", "the linear rig that will run it", "linear")
    .option("--soc <fraction>", "the SOC that the run must start from", "0.8")
    .option("--margin <fraction>", "how unlike its file the real cell may be, up to 0.3 (default: 0.1)")
    .option("--seed <integer>", "of the random sequence", "1")
    .addOption(driveCycle.conflicts(["method", "policy"]))
    .addOption(compare.conflicts(["method", "driveCycle", "force"]))
    .addOption(forceOption("the file if it exists"))
    .addOption(jsonOption())
    .examples(
      "cellrig design --out profile.csv",
      "cellrig cycle --profile profile.csv --out run",
      "cellrig identify run/cell-1.bdf.csv --pairs 2 --out cell.json",
    )
    .action(async (flags: DesignFlags) => (await import("../actions/design/design.ts")).design(flags));
}
