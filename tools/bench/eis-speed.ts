import { median } from "../../host/common/numbers.ts";
import type { SweepOutcome } from "../../host/experiments/eis/sweep.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig } from "./command.ts";

export async function run(): Promise<Figure[]> {
  const runs = [1, 2, 3, 4, 5].map(() => cellrig<SweepOutcome>("eis"));
  const long = cellrig<SweepOutcome>("eis", "--precision", "0.08%");
  const paced = cellrig<SweepOutcome>("eis", "--from", "100", "--per-decade", "2", "--realtime");
  const peak_MB = median(runs.map((each) => each.peak_MB));
  return [
    {
      name: "Default sweep: board time over whole-process time, median of 5",
      value: median(runs.map(({ json, wall_s }) => json.board_time_s / wall_s)),
      unit: "×",
      atLeast: 50,
    },
    { name: "Peak memory", value: peak_MB, unit: "MB", atMost: 250 },
    {
      name: "Long sweep: board time over the default's",
      value: long.json.board_time_s / (runs[0]?.json.board_time_s ?? 1),
      unit: "×",
      atLeast: 10,
    },
    { name: "Long sweep: peak memory over the default's", value: long.peak_MB / peak_MB, unit: "×", atMost: 1.05 },
    {
      name: "Paced sweep: worst lateness",
      value: 1000 * (paced.json.timing.worst_lateness_s ?? Number.NaN),
      unit: "ms",
    },
  ];
}
