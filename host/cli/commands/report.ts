import type { Command } from "commander";
import { printJson, warn } from "../output/print.ts";

export function addReportCommand(program: Command): void {
  program
    .command("report")
    .description("Rebuild report.html from a run folder, finished or not")
    .argument("<run>", "the run folder")
    .option("--json", "print the result as JSON")
    .action(async (run: string, options: { json?: true }) => {
      const { writeReport } = await import("../../ui/reports/run.ts");
      const report = await writeReport(run, warn);
      if (options.json) printJson({ run, report });
      else console.log(report);
    });
}
