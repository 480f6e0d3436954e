import type { CellrigCommand } from "../command.ts";
import { collect, columnsOption } from "../options/common.ts";

export interface SimulateFlags {
  cell: string;
  step?: string[];
  profile?: string;
  profileSign?: string;
  columns?: string;
  followCounter?: boolean;
  repeat?: string;
  soc: string;
  ambient?: string;
}

export function addSimulateCommand(program: CellrigCommand): void {
  program
    .command("simulate")
    .summary("Run a cell's model alone, with no board")
    .description("Run a cell's model alone, with no board, and print Battery Data Format CSV")
    .argument("[protocol]", "a text file with one step a line")
    .option("--cell <name|file>", "a built-in cell or a file", "panasonic-18650pf")
    .option("--step <text>", 'a step, such as "Discharge at 1C until 3 V"; repeatable', collect)
    .option("--profile <file>", "a cycler's log, or a table of time and current")
    .option("--profile-sign <sign>", "charge or discharge: what positive current does, if the file does not say")
    .addOption(columnsOption("time/min,-current/mA", "Strom=current/A"))
    .option("--follow-counter", "add the charge that the profile's counter shows in gaps between its rows")
    .option("--repeat <count>", "how many times to run the whole protocol")
    .option("--soc <fraction>", "the starting SOC, at rest", "1")
    .option("--ambient <temperature>", "of the air, and of the cell at the start (default: the cell file's, or 25degC)")
    .examples(
      'cellrig simulate --step "Discharge at 1C until 3 V" --step "Rest for 1 hour"',
      "cellrig simulate --cell my-cell.json --profile cell.078",
    )
    .action(async (file: string | undefined, flags: SimulateFlags) =>
      (await import("../actions/simulate.ts")).simulate(file, flags),
    );
}
