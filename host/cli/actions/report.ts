import { writeReport } from "../../ui/reports/run.ts";
import type { JsonFlag } from "../options/common.ts";
import { printJson, warn } from "../output/print.ts";

export function report(run: string, { json }: JsonFlag): void {
  const page = writeReport(run, warn);
  if (json) printJson({ run, report: page });
  else console.log(page);
}
