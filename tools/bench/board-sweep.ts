import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { rms } from "../../host/common/numbers.ts";
import type { SweepOutcome } from "../../host/experiments/eis/sweep.ts";
import { impedanceOf, readCell } from "../../host/formats/cells/cell.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig, scratch, type Timed } from "./command.ts";

/** A sweep of 100 mΩ cells. The error is against their closed form, as an RMS percentage. */
export function scoredSweep(board: string, ...more: string[]): Timed<SweepOutcome> & { error: number } {
  const path = join(scratch, "100-milliohm.json");
  const cell = { capacity_Ah: 3.35, ocv: { soc: [0, 0.5, 1], V: [3, 3.7, 4.2] }, l_H: 2e-7, r0_ohm: 0.09 };
  writeFileSync(path, JSON.stringify({ format: 1, ...cell, rc: [{ r_ohm: 0.015, tau_s: 0.001 }] }));
  const range = ["--from", "100Hz", "--to", "1kHz"];
  const run = cellrig<SweepOutcome>("eis", "--board", board, "--cell", path, ...range, ...more);
  const errors = run.json.spectra
    .flatMap(({ points }) => points)
    .map(({ frequency_Hz, re_ohm, im_ohm }) => {
      const truth = impedanceOf(readCell(path), frequency_Hz, 0.8);
      return (100 * truth.sub(re_ohm, im_ohm).abs()) / truth.abs();
    });
  return { ...run, error: run.json.status === "complete" ? rms(errors) : Number.NaN };
}

/** A whole sweep on a simulated microcontroller. */
export function sweepOn(board: string): Figure[] {
  const { json, wall_s, error } = scoredSweep(board);
  const { overruns, worst_step_cycles = Number.NaN } = json.timing;
  return [
    { name: "100 Hz to 1 kHz on a 100 mΩ cell, RMS error", value: error, unit: "%", atMost: 2 },
    { name: "Its overruns", value: overruns, unit: "", atMost: 0 },
    { name: "Its worst step, with the limit checks", value: worst_step_cycles, unit: "cycles", atMost: 780 },
    { name: "Its wall time, with the calibration", value: wall_s, unit: "s", atMost: 60 },
  ];
}
