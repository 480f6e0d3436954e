import type { CellrigCommand } from "../command.ts";
import { choiceOption, type JsonFlag, jsonOption } from "../options/common.ts";

export interface NewFlags extends JsonFlag {
  kind: "sweep" | "plain";
}

export function addNewCommand(program: CellrigCommand): void {
  program
    .command("new")
    .description("Start a kernel project, with tests that pass")
    .argument("<folder>", "the project's folder")
    .addOption(
      choiceOption(
        "--kind <kind>",
        "a sweep for cellrig eis, or a constant current for cellrig run",
        "a kind of project",
        ["sweep", "plain"],
      ).default("sweep"),
    )
    .addOption(jsonOption())
    .examples("cellrig new my --kind plain", "cellrig test my")
    .action(async (folder: string, flags: NewFlags) => (await import("../actions/new.ts")).startProject(folder, flags));
}
