// The simulated PRUs: sizes, the cycle budget with three channels and with eight, and a whole sweep.

import type { StepCycles } from "../../host/experiments/step-cycles.ts";
import { PRU_CODE_BYTES, PRU_DATA_BYTES } from "../../host/formats/pru/pru-memory.ts";
import { loadKernel } from "../../host/toolchain/kernel.ts";
import { buildPru } from "../../host/toolchain/pru/build.ts";
import type { Figure } from "../../test/figure.ts";
import { scoredSweep, sweepOn } from "./board-sweep.ts";
import { cellrig } from "./command.ts";

/** The off-time of an 8000-cycle frame at 74 %. */
const EIGHT_CHANNEL_BUDGET_CYCLES = 2080;

function sevenCells(): Figure[] {
  const { json, error } = scoredSweep("pru-sim", "--cells", "7", "--per-decade", "1");
  const { overruns, worst_step_cycles = Number.NaN } = json.timing;
  return [
    { name: "Seven such cells at 25 kHz, RMS error", value: error, unit: "%", atMost: 2 },
    { name: "Their worst step", value: worst_step_cycles, unit: "cycles", atMost: EIGHT_CHANNEL_BUDGET_CYCLES },
    { name: "Their overruns", value: overruns, unit: "", atMost: 0 },
  ];
}

export async function run(): Promise<Figure[]> {
  const { sizes } = await buildPru(await loadKernel("eis"));
  const saturated = cellrig<StepCycles>("build", "eis", "--target", "pru").json.worst_step_cycles ?? Number.NaN;
  return [
    ...Object.entries(sizes).flatMap(([core, { code_bytes, data_bytes }]) => [
      { name: `The ${core}'s code`, value: code_bytes, unit: "bytes", atMost: PRU_CODE_BYTES },
      { name: `The ${core}'s data, with its stack`, value: data_bytes, unit: "bytes", atMost: PRU_DATA_BYTES },
    ]),
    { name: "Worst step of `cellrig build`, with saturation", value: saturated, unit: "cycles", atMost: 780 },
    ...sweepOn("pru-sim"),
    ...sevenCells(),
  ];
}
