// Simulated rigs and cells for tests, and closed forms that share no code with the product.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { rms } from "../host/common/numbers.ts";
import { defaultLimits, defaultThermal } from "../host/formats/cells/cell.ts";
import { loadRig } from "../host/formats/rigs/rigs.ts";
import { loadKernel } from "../host/toolchain/kernel.ts";
import { scratch } from "./cli.ts";
import { fileWith } from "./files.ts";

export const hasProgram = (name: string) => !spawnSync(name, ["--version"], { input: "" }).error;

/** A run folder that does not exist yet. */
export const newRun = () => join(scratch(), "run");

const EXAMPLE = {
  name: "example",
  capacity_Ah: 3.35,
  ocv: { soc: [0, 0.5, 1], V: [3.0, 3.7, 4.2] },
  l_H: 0,
  r0_ohm: 0.035,
  rc: [
    { r_ohm: 0.008, tau_s: 0.001 },
    { r_ohm: 0.012, tau_s: 0.5 },
  ],
};
type Circuit = typeof EXAMPLE;

export const cellFile = (changes: object = {}) =>
  fileWith(JSON.stringify({ format: 1, ...EXAMPLE, ...changes }), "cell.json");

export function fullCell(changes: Partial<Circuit> = {}) {
  const cell = { ...EXAMPLE, ...changes };
  return { ...cell, limits: defaultLimits(cell.capacity_Ah), thermal: defaultThermal(cell.capacity_Ah) };
}

export async function simulationSpec(changes: object = {}) {
  const kernel = await loadKernel("eis");
  return {
    rig: loadRig("boost", "boost"),
    cells: [fullCell()],
    socs: [0.8],
    seed: 1,
    kernel,
    injections: [],
    subject: "cells" as const,
    ...changes,
  };
}

/** Above half charge, where EXAMPLE's OCV rises by 1 V over the whole SOC range. */
export function closedForm(changes: Partial<Circuit>, frequency_Hz: number, slope_V = 1): [number, number] {
  const { r0_ohm, l_H, rc, capacity_Ah } = { ...EXAMPLE, ...changes };
  const omega = 2 * Math.PI * frequency_Hz;
  let [re, im] = [r0_ohm, omega * l_H - slope_V / (3600 * capacity_Ah * omega)];
  for (const { r_ohm, tau_s } of rc) {
    re += r_ohm / (1 + (omega * tau_s) ** 2);
    im -= (r_ohm * omega * tau_s) / (1 + (omega * tau_s) ** 2);
  }
  return [re, im];
}

export function score(points: any[], truth: (frequency_Hz: number) => number[]) {
  const errors = points.map(({ frequency_Hz, re_ohm, im_ohm, sigma_ohm }) => {
    const [re, im] = truth(frequency_Hz) as [number, number];
    const error_ohm = Math.hypot(re_ohm - re, im_ohm - im);
    return [error_ohm / Math.hypot(re, im), error_ohm / sigma_ohm] as const;
  });
  const relative = errors.map(([each]) => each);
  return { rms: rms(relative), worst: Math.max(...relative), sigmas: rms(errors.map(([, each]) => each)) };
}

/**
 * A CSV file of a run as one object a row, keyed by heading. Unlike the product's reader it forgives nothing, and so
 * holds the files to the headings and the form that users are promised.
 */
export function tableRows(...path: string[]): Record<string, number>[] {
  const [head, ...lines] = readFileSync(join(...path), "utf8")
    .trimEnd()
    .split("\n");
  const labels = head!.split(",");
  return lines.map((line) => Object.fromEntries(line.split(",").map((cell, index) => [labels[index], Number(cell)])));
}
