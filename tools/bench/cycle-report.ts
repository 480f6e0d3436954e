import { readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Figure } from "../../test/figure.ts";
import { cellrig, scratch } from "./command.ts";

/** Each cycle logs 10 000 rows. */
function reportOf(cycles: number) {
  const steps = ["Discharge", "Charge"].flatMap((verb) => ["--step", `${verb} at 1C for 100 s (20 ms period)`]);
  const { run } = cellrig<{ run: string }>("cycle", "--soc", "0.5", ...steps, "--repeat", `${cycles}`).json;
  const folder = resolve(scratch, run);
  const rows = readFileSync(join(folder, "cell-1.bdf.csv"), "latin1").split("\n").length - 2;
  return { ...cellrig("report", folder), rows, page_kB: statSync(join(folder, "report.html")).size / 1000 };
}

export async function run(): Promise<Figure[]> {
  const [short, long] = [reportOf(25), reportOf(100)];
  return [
    { name: "Rows in the log of 100 cycles", value: long.rows, unit: "", atLeast: 1e6 },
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
