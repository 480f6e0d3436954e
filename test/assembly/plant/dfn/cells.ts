// The cells and curves that the DFN's tests and its benchmark share.
import { readFileSync } from "node:fs";
import { packagePath } from "../../../../host/common/package-path.ts";
import { readBpx } from "../../../../host/formats/cells/dfn/bpx.ts";
import { type DfnCell, dfnCellFile, readDfnCell } from "../../../../host/formats/cells/dfn/cell-file.ts";
import { openDfn } from "../../../../host/runner/model.ts";
import { sharedData } from "../../../shared-data.ts";

export const nca = readDfnCell(packagePath("boards", "cells", "nca-18650.json"));

export const BPX_FILES = { NMC: "cells/bpx/nmc_pouch_cell_BPX.json", LFP: "cells/bpx/lfp_18650_cell_BPX.json" };
export const bpxCell = (name: keyof typeof BPX_FILES): DfnCell => readBpx(sharedData(BPX_FILES[name]), () => {});

export const COMSOL_RATES = [0.1, 0.5, 1, 2, 3];

/** SOC 1 is where the COMSOL runs start, and `capacity_Ah` is their 1C. */
function comsolCell(): DfnCell {
  const given = JSON.parse(readFileSync(sharedData("cells/comsol/cell.json"), "utf8"));
  const layer = ({ thickness_m, porosity }: { thickness_m: number; porosity: number }) => ({
    thickness_m,
    porosity,
    transport_efficiency: porosity ** given.bruggeman,
  });
  const electrode = (side: typeof given, empty_stoichiometry: number) => ({
    ...layer(side),
    conductivity_S_m: side.solid_conductivity_S_m * side.active_fraction ** given.bruggeman,
    active_fraction: side.active_fraction,
    radius_m: side.radius_m,
    max_concentration_mol_m3: side.max_concentration_mol_m3,
    empty_stoichiometry,
    full_stoichiometry: side.initial_concentration_mol_m3 / side.max_concentration_mol_m3,
    rate_constant: side.rate_constant,
    diffusivity_m2_s: side.solid_diffusivity_m2_s,
    ocp_V: side.ocp_V,
  });
  const inMolPerLitre = (expression: string) => expression.replace(/\bx\b/g, "(x / 1000)");
  const dfn = {
    area_m2: given.area_m2,
    self_heating: false,
    negative: electrode(given.negative, 0.2),
    separator: layer(given.separator),
    positive: electrode(given.positive, 0.95),
    electrolyte: {
      concentration_mol_m3: given.electrolyte.initial_concentration_mol_m3,
      transference: given.electrolyte.transference_number,
      conductivity_S_m: inMolPerLitre(given.electrolyte.conductivity_S_m),
      diffusivity_m2_s: inMolPerLitre(given.electrolyte.diffusivity_m2_s),
    },
  };
  return { ...dfnCellFile.parse({ format: 1, capacity_Ah: given.current_1C_A, dfn }), name: "comsol" };
}

/** The model less COMSOL, wherever COMSOL is above 3.2 V. */
export function comsolErrors_V(rate: number): number[] {
  const cell = comsolCell();
  const text = readFileSync(sharedData(`cells/comsol/discharge-${`${rate}`.replace(".", "p")}c.csv`), "utf8");
  const rows = text
    .trim()
    .split("\n")
    .map((line) => line.split(",").map(Number))
    .filter(([, voltage_V = 0]) => voltage_V > 3.2);
  const time_s = Float64Array.from(rows, ([at_s = 0]) => at_s);
  const { voltage_V } = openDfn(cell, 1).run(
    time_s,
    time_s.map(() => -rate * cell.capacity_Ah),
  );
  return rows.map(([, expected_V = 0], row) => (voltage_V[row] ?? Number.NaN) - expected_V);
}

/** The largest change in the particles' lithium, or in the salt, as a share of it, over cycles that reach the model's ends. */
export function lithiumDrift(cell: DfnCell): number {
  const model = openDfn(cell, 1);
  const totals = () => [model.lithium_mol(0) + model.lithium_mol(2), model.lithium_mol(1)];
  const before = totals();
  for (let cycle = 0; cycle < 3; cycle++) {
    for (const rate of [-1, 0, 0.5, -3, 0, 1]) model.hold(rate * cell.capacity_Ah, 2000);
  }
  return Math.max(...totals().map((after, place) => Math.abs(after / (before[place] ?? 0) - 1)));
}
