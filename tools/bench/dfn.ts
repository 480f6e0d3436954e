// The DFN against COMSOL's curves, and its speed alone and on the rig. tools/peers/pybamm.ts compares it with PyBaMM.

import { median, rms } from "../../host/common/numbers.ts";
import type { RunOutcome } from "../../host/experiments/recording.ts";
import { openDfn } from "../../host/runner/model.ts";
import { bpxCell, COMSOL_RATES, comsolErrors_V, lithiumDrift, nca } from "../../test/assembly/plant/dfn/cells.ts";
import type { Figure } from "../../test/figure.ts";
import { hasSharedData } from "../../test/shared-data.ts";
import { cellrig, stepFlags } from "./command.ts";

function timed_ms(work: () => void, repeats: number): number {
  const times_ms = Array.from({ length: repeats }, () => {
    const start_ms = performance.now();
    work();
    return performance.now() - start_ms;
  });
  return median(times_ms);
}

function speed(): Figure[] {
  const model = openDfn(nca, 0.2);
  const episode = () => {
    model.reset(0.2);
    for (let action = 0; action < 60; action++) model.hold(3 + 2 * Math.sin(action ** 2), 30);
  };
  const perRow_us = (rows: number): number => {
    const time_s = Float64Array.from({ length: rows }, (_, row) => row / 10);
    const current_A = time_s.map((at_s) => 3 * Math.sin(at_s / 3) + Math.sin(7 * at_s));
    model.reset(0.6);
    return (1000 * timed_ms(() => model.run(time_s, current_A), 1)) / rows;
  };
  const episode_ms = timed_ms(episode, 100);
  const [short_us = 0, long_us = 0] = [2e4, 2e5].map(perRow_us);
  const steps = ["Discharge at 1C until 3 V", "Charge at 1C until 4.2 V", "Hold at 4.2 V until C/20"];
  const { json } = cellrig<RunOutcome>("cycle", "--cell", "nca-18650", ...stepFlags(steps));
  return [
    { name: "nca-18650: a reset and a charge of 60 different currents, 30 s each", value: episode_ms, unit: "ms" },
    { name: "A row of a profile whose current changes every 0.1 s", value: long_us, unit: "µs" },
    { name: "That time at 200,000 rows over that at 20,000", value: long_us / short_us, unit: "", atMost: 1.3 },
    { name: "cycle --cell nca-18650", value: Math.round(json.board_time_s / json.wall_time_s), unit: "× real time" },
  ];
}

export async function run(): Promise<Figure[]> {
  const cells = hasSharedData ? [nca, bpxCell("NMC"), bpxCell("LFP")] : [nca];
  if (!hasSharedData) console.error("The COMSOL curves and BPX files are skipped: ../shared/data is missing.");
  return [
    ...(hasSharedData ? COMSOL_RATES : []).map((rate) => ({
      name: `Against COMSOL at ${rate}C, above 3.2 V`,
      value: 1000 * rms(comsolErrors_V(rate)),
      unit: "mV RMS",
      atMost: 5,
    })),
    { name: "Lithium lost or made in six cycles", value: Math.max(...cells.map(lithiumDrift)), unit: "", atMost: 1e-6 },
    ...speed(),
  ];
}
