import type { CellrigCommand } from "../command.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";

export function addTestCommand(program: CellrigCommand): void {
  program
    .command("test")
    .summary("Run a kernel project's tests")
    .description("Run a kernel project's unit tests, and its closed-loop tests on the simulated rig")
    .argument("[folder]", "the project's folder", ".")
    .addOption(jsonOption())
    .examples("cellrig new my --kind plain", "cellrig test my")
    .action(async (folder: string, flags: JsonFlag) => (await import("../actions/test/test.ts")).test(folder, flags));
}
