import type { CellrigCommand } from "../../host/cli/command.ts";
import { createProgram } from "../../host/cli/program.ts";

/** `cellrig` itself, and every command and subcommand. */
export function allCommands(command = createProgram()): CellrigCommand[] {
  return [command, ...command.commands.flatMap((each) => allCommands(each as CellrigCommand))];
}
