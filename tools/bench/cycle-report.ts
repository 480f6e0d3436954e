import { statSync } from "node:fs";
import { join } from "node:path";
import { cellTableFile, REPORT_FILE } from "../../host/runs/layout.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig, rowCount, stepFlags } from "./command.ts";

/** Each cycle logs 10 000 rows. */
function reportOf(cycles: number) {
  const steps = stepFlags(["Discharge", "Charge"].map((verb) => `${verb} at 1C for 100 s (20 ms period)`));
  const { run } = cellrig<{ run: string }>("cycle", "--soc", "0.5", ...steps, "--repeat", `${cycles}`).json;
  return { run, ...cellrig("report", run), page_kB: statSync(join(run, REPORT_FILE)).size / 1000 };
}

export async function run(): Promise<Figure[]> {
  const [short, long] = [reportOf(25), reportOf(100)];
  return [
    {
      name: "Rows in the log of 100 cycles",
      value: rowCount(join(long.run, cellTableFile(1, "bdf"))),
      unit: "",
      atLeast: 1e6,
    },
    { name: "Its report: whole-process time", value: long.wall_s, unit: "s", atMost: 3 },
    { name: "Its report: size", value: long.page_kB, unit: "kB", atMost: 500 },
    {
      name: "Its report: peak memory over that for 25 cycles",
      value: long.peak_MB / short.peak_MB,
      unit: "×",
      atMost: 1.2,
    },
  ];
}
