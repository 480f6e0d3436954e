import { spawnSync } from "node:child_process";
import { median } from "../../host/common/numbers.ts";
import { packagePath } from "../../host/common/package-path.ts";
import type { Figure } from "../../test/figure.ts";

const ROUNDS = 21;

function wallTime_ms(args: string[]): number {
  const start_ms = performance.now();
  const { status } = spawnSync(process.execPath, args);
  return status === 0 ? performance.now() - start_ms : Number.NaN;
}

export async function run(): Promise<Figure[]> {
  const command = packagePath("dist", "cellrig.js");
  // In turns, so that a change in the computer's load falls on all three alike.
  const rounds = Array.from({ length: ROUNDS }, () => ({
    node_ms: wallTime_ms(["--eval", ""]),
    help_ms: wallTime_ms([command, "--help"]),
    cycleHelp_ms: wallTime_ms([command, "cycle", "--help"]),
  }));
  const typical = (key: keyof (typeof rounds)[number]): number => median(rounds.map((round) => round[key]));
  return [
    { name: "cellrig --help", value: typical("help_ms"), unit: "ms", atMost: 200 },
    { name: "cellrig cycle --help", value: typical("cycleHelp_ms"), unit: "ms", atMost: 200 },
    { name: "cellrig --help, over Node with nothing to do", value: typical("help_ms") / typical("node_ms"), unit: "×" },
  ];
}
