import type { CellrigCommand } from "../command.ts";
import { type LabFlags, withLabOptions } from "../options/lab.ts";

export function addLabCommand(program: CellrigCommand): void {
  const command = program
    .command("lab")
    .description("Run many channels from one file")
    .argument("<file>", "a TOML file with a [[channel]] for each board, whose keys are the options of cycle");
  withLabOptions(command)
    .examples("cellrig lab lab.toml")
    .section("with this in lab.toml", [
      "[[channel]]",
      'name = "shelf-1"',
      'board = "sim"',
      "soc = 0.8",
      'steps = ["Discharge at 1 A for 20 seconds"]',
    ])
    .action(async (file: string, flags: LabFlags) => (await import("../actions/lab/lab.ts")).lab(file, flags));
}
