import { type Command, Option } from "commander";

export interface DesignFlags {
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
  json?: true;
}

export function addDesignCommand(program: Command): void {
  const method = new Option("--method <name>", "what writes it (default: learned)");
  const driveCycle = new Option("--drive-cycle <file>", "write a validation profile instead, from a table of speeds");
  const compare = new Option(
    "--compare <file>",
    "run and fit all methods on the simulated rig, and score them on this table of speeds",
  );
  program
    .command("design")
    .description("Write a short experiment for `cycle` to run and `identify` to fit")
    .option("--cell <name|file>", "the cell: its limits, and a rough model", "panasonic-18650pf")
    .requiredOption("--out <file>", "the profile to write; for --compare, a new folder")
    .addOption(method.choices(["learned", "random", "traditional"]))
    .option("--policy <name|file>", "a policy from `cellrig train design` (default: the built-in one)")
    .option("--rig <name|file>", "the linear rig that will run it", "linear")
    .option("--soc <fraction>", "the SOC that the run must start from", "0.8")
    .option("--margin <fraction>", "how unlike its file the real cell may be, up to 0.3 (default: 0.1)")
    .option("--seed <integer>", "of the random sequence", "1")
    .addOption(driveCycle.conflicts(["method", "policy"]))
    .addOption(compare.conflicts(["method", "driveCycle", "force"]))
    .option("--force", "replace the file if it exists")
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      "\nExample:\n  cellrig design --cell nca-18650 --out profile.csv\n" +
        "  cellrig cycle --cell nca-18650 --profile profile.csv --out run\n" +
        "  cellrig identify run/cell-1.bdf.csv --pairs 2 --out cell.json",
    )
    .action(async (flags: DesignFlags) => (await import("../actions/design/design.ts")).design(flags));
}
