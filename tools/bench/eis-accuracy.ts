// Default sweeps of random cells from 20 to 200 mΩ, each on a rig with other tolerances, against the closed form.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { rms } from "../../host/common/numbers.ts";
import type { SweepOutcome } from "../../host/experiments/eis/sweep.ts";
import { impedanceOf, readCell } from "../../host/formats/cells/cell.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig, scratch } from "./command.ts";

const CELLS = 24;
const SOC = 0.8;

function randomCell(seed: number): string {
  const random = xoroshiro128plus(seed);
  random.jump();
  const between = (low: number, high: number): number => low * (high / low) ** uniformFloat64(random);
  // A third sit at the hard end, where |Z| is 20 mΩ from 0.1 Hz up.
  const r0_ohm = seed % 3 === 0 ? 0.02 : between(0.02, 0.12);
  const rc = [between(1e-4, 1e-2), between(1e-2, 1), between(1, 100)].map((tau_s) => ({
    r_ohm: r0_ohm * between(0.01, 0.22),
    tau_s,
  }));
  const ocv = { soc: [0, 0.5, 1], V: [3, between(3.6, 3.8), 4.2] };
  const path = join(scratch, `cell-${seed}.json`);
  writeFileSync(
    path,
    JSON.stringify({ format: 1, capacity_Ah: between(2, 5), ocv, l_H: between(1e-8, 5e-7), r0_ohm, rc }),
  );
  return path;
}

export async function run(): Promise<Figure[]> {
  const sweeps = Array.from({ length: CELLS }, (_, index) => {
    const path = randomCell(index + 1);
    const { json } = cellrig<SweepOutcome>("eis", "--cell", path, "--soc", `${SOC}`, "--seed", `${index + 1}`);
    const points = (json.spectra[0]?.points ?? []).map((point) => {
      const truth = impedanceOf(readCell(path), point.frequency_Hz, SOC);
      const error_ohm = truth.sub(point.re_ohm, point.im_ohm).abs();
      return { ...point, percent: (100 * error_ohm) / truth.abs(), sigmas: error_ohm / point.sigma_ohm };
    });
    return { points, time_s: json.board_time_s };
  });
  const all = sweeps.flatMap(({ points }) => points);
  const sigmas = sweeps.map(({ points }) => rms(points.map((point) => point.sigmas)));
  return [
    {
      name: `RMS error, worst of ${CELLS} cells`,
      value: Math.max(...sweeps.map(({ points }) => rms(points.map((point) => point.percent)))),
      unit: "%",
      atMost: 0.6,
    },
    { name: "Worst point", value: Math.max(...all.map((point) => point.percent)), unit: "%", atMost: 2 },
    { name: "Longest board time", value: Math.max(...sweeps.map(({ time_s }) => time_s)), unit: "s", atMost: 300 },
    { name: "RMS of error over sigma, lowest", value: Math.min(...sigmas), unit: "", atLeast: 0.5 },
    { name: "RMS of error over sigma, highest", value: Math.max(...sigmas), unit: "", atMost: 2 },
    {
      name: "Reported amplitude, furthest from 50 mA",
      value: Math.max(...all.map((point) => Math.abs(point.amplitude_A * 2000 - 100))),
      unit: "%",
      atMost: 5,
    },
    {
      name: "Reported distortion, highest",
      value: Math.max(...all.map((point) => 100 * point.distortion)),
      unit: "%",
      atMost: 2,
    },
  ];
}
