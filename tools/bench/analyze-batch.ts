import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Complex from "complex.js";
import type { Figure } from "../../test/figure.ts";
import { cellrig, scratch } from "./command.ts";

/** A cell with two arcs and a Warburg tail, at 61 frequencies and 0.2 % noise. `age` runs from 0 to 1. */
function rowsAt(age: number, seed: number): string[] {
  return Array.from({ length: 61 }, (_, k) => {
    const frequency_Hz = 10 ** (4 - k / 10);
    const s = new Complex(0, 2 * Math.PI * frequency_Hz);
    const arc = (r_ohm: number, tau_s: number) => s.mul(tau_s).pow(0.85).add(1).inverse().mul(r_ohm);
    const arcs = arc(0.005, 1e-3).add(arc(0.01 * (1 + age), 0.03 * (1 + age)));
    const z = s
      .mul(1e-7)
      .add(0.02 + 0.004 * age)
      .add(arcs)
      .add(s.pow(-0.5).mul(0.002));
    const noise = (rate: number) => 0.002 * z.abs() * Math.sin(rate * (k + 61 * seed) ** 2);
    return `${frequency_Hz},${z.re + noise(1)},${z.im + noise(1.7)}\n`;
  });
}

function batchOf(count: number) {
  const folder = `batch-${count}`;
  mkdirSync(join(scratch, folder));
  const files = Array.from({ length: count }, (_, index) => {
    const file = join(folder, `${index}.csv`);
    writeFileSync(join(scratch, file), `frequency_Hz,re_ohm,im_ohm\n${rowsAt(index / count, index).join("")}`);
    return file;
  });
  const report = join(scratch, folder, "report.html");
  const outputs = ["--csv", join(folder, "table.csv"), "--report", report];
  const timed = cellrig<{ spectra: { kk: { valid: boolean } }[] }>("analyze", ...files, ...outputs);
  return { ...timed, page_kB: statSync(report).size / 1000 };
}

export async function run(): Promise<Figure[]> {
  const [few, many] = [batchOf(100), batchOf(1000)];
  const valid = many.json.spectra.filter(({ kk }) => kk.valid).length;
  return [
    { name: "100 spectra, with table and report: whole-process time", value: few.wall_s, unit: "s" },
    { name: "1000 spectra: whole-process time", value: many.wall_s, unit: "s" },
    { name: "1000 spectra: time over that for 100", value: many.wall_s / few.wall_s, unit: "×", atMost: 11 },
    { name: "1000 clean spectra: found valid", value: valid, unit: "", atLeast: 1000 },
    { name: "1000 spectra: peak memory", value: many.peak_MB, unit: "MB", atMost: 500 },
    { name: "1000 spectra: size of the report", value: many.page_kB, unit: "kB", atMost: 3000 },
  ];
}
