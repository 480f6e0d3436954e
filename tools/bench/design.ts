// Experiment design: the default training, and the shipped policy against both baselines on cells that it has not
// seen. Every run is on the simulated linear rig. The traditional plan takes most of the time: a minute a cell.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { mean } from "../../host/common/numbers.ts";
import type { Figure } from "../../test/figure.ts";
import { hasSharedData, sharedData } from "../../test/shared-data.ts";
import { cellrig, scratch } from "./command.ts";

const DATA = sharedData("cells");
const FTP_75 = `${DATA}/drive-cycles/ftp75-speed.csv`;
const MEASURED = ["c20-ocv", "hppc", "us06"].map((name) => `${DATA}/panasonic-18650pf/${name}-25c.csv`);

/** Training sees none of these, only circuits drawn at random. Their OCVs are bent from that of the first. */
const CELLS = {
  "Panasonic, circuit with three pairs": "panasonic-18650pf",
  "Panasonic, tables fitted to measured logs": "measured.json",
  "NCA DFN": "nca-18650",
  "LFP DFN": `${DATA}/bpx/lfp_18650_cell_BPX.json`,
  "NMC pouch DFN, 12.5 Ah": `${DATA}/bpx/nmc_pouch_cell_BPX.json`,
};

type Result = { method: string; duration_s: number; mae_V: number };

function compared(name: string, cell: string, at: number): Figure[] {
  const args = ["--cell", cell, "--compare", FTP_75, "--out", `compared-${at}`];
  const { methods } = cellrig<{ methods: [Result, Result, Result] }>("design", ...args).json;
  const [learned, random, traditional] = methods;
  const traditional_mV = 1e3 * traditional.mae_V;
  return [
    { name: `${name}: traditional plan`, value: traditional.duration_s / 3600, unit: "h" },
    {
      name: "  learned profile",
      value: (100 * learned.duration_s) / traditional.duration_s,
      unit: "% of it",
      atMost: 15,
    },
    { name: "  FTP-75 mean absolute error, traditional", value: traditional_mV, unit: "mV" },
    ...[learned, random].map(({ method, mae_V }) => {
      return {
        name: `  ${method}`,
        value: 1e3 * mae_V,
        unit: "mV",
        atMost: Math.floor(100 * traditional_mV + 100) / 100,
      };
    }),
  ];
}

function training(): Figure[] {
  const { json, wall_s } = cellrig<{ curve: { score: number }[] }>("train", "design", "--out", "design.json");
  const [made, shipped] = [join(scratch, "design.json"), "boards/policies/design.json"].map((path) =>
    readFileSync(path),
  );
  return [
    { name: "Training", value: wall_s / 60, unit: "min", atMost: 20 },
    { name: "  best mean return", value: Math.max(...json.curve.map(({ score }) => score)), unit: "" },
    { name: "  gives the shipped policy, byte for byte", value: Number(made?.equals(shipped as Buffer)), unit: "" },
  ];
}

export async function run(): Promise<Figure[]> {
  if (!hasSharedData) {
    console.log("  comparisons skipped: they need ../shared/data");
    return training();
  }
  cellrig("identify", ...MEASURED, "--out", "measured.json");
  const figures = Object.entries(CELLS).flatMap(([name, cell], at) => compared(name, cell, at));
  const means = ["learned", "random"].map((method) => {
    const errors = figures.filter(({ name }) => name.trim() === method);
    const value = mean(errors.map((error) => error.value));
    return { name: `Mean over the cells, ${method}`, value, unit: "mV" };
  });
  return [...figures, ...means, ...training()];
}
