import type { CellrigCommand } from "../command.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";

export function addReportCommand(program: CellrigCommand): void {
  program
    .command("report")
    .description("Rebuild report.html from a run folder, finished or not")
    .argument("<run>", "the run folder")
    .addOption(jsonOption())
    .examples("cellrig report runs/2026-03-01_14-05-09_eis")
    .action(async (run: string, flags: JsonFlag) => (await import("../actions/report.ts")).report(run, flags));
}
