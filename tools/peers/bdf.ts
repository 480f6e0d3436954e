// The logs against the Battery Data Format's own validator.

import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { RunOutcome } from "../../host/experiments/recording.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig, stepFlags } from "../bench/command.ts";
import { pythonWith } from "./python.ts";

const VALIDATE = "import bdf, json, sys; print(json.dumps([bdf.validate(path) for path in sys.argv[1:]]))";

interface Report {
  ok: boolean;
  extras?: string[];
  legacy_labels?: string[];
  time_stats?: { monotonic: boolean };
}

export async function run(): Promise<Figure[]> {
  const steps = [
    "Discharge at 1C until 3.7 V",
    "Rest for 1 minute",
    "Charge at 1C until 4.1 V",
    "Hold at 4.1 V until C/5",
  ];
  const protocol = stepFlags(steps);
  const logs = [
    ["cycle", ...protocol, "--repeat", "2"],
    ["cycle", ...protocol, "--inject", "open-thermocouple@5.2"],
    ["calibrate", "--rig", "linear"],
    ["eis", "--from", "100"],
  ].flatMap((args) => {
    const folder = cellrig<RunOutcome>(...args).json.run;
    return readdirSync(folder).flatMap((file) => (file.endsWith(".bdf.csv") ? join(folder, file) : []));
  });
  const python = pythonWith(["batterydf==0.1.0"]);
  const reports: Report[] = JSON.parse(execFileSync(python, ["-c", VALIDATE, ...logs], { encoding: "utf8" }));
  const passed = reports.filter(
    ({ ok, legacy_labels, time_stats }) => ok && time_stats?.monotonic && !legacy_labels?.length,
  );
  const extras = [...new Set(reports.flatMap((report) => report.extras ?? []))];
  return [
    {
      name: "Logs that pass batterydf 0.1.0, with time in order",
      value: passed.length,
      unit: `of ${logs.length}`,
      atLeast: logs.length,
    },
    { name: `Columns that it passes over: ${extras.join(", ")}`, value: extras.length, unit: "" },
  ];
}
