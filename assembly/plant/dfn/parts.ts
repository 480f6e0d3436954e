// How a plant module puts a DFN in the place of its first cell, whose SOC and thermal model it takes over.
import { CellModel } from "../cell/model";
import { cells } from "../cell/parts";
import { Curve } from "./curve";
import { DfnCell } from "./dfn-cell";
import { Mesh, Parameters } from "./parameters";
import { Solver } from "./solver";

const sets: Parameters[] = [];
export let dfn = changetype<DfnCell>(0);

/** Returns where to write the numbers. The first set is the cell's, and each later one gives a sensitivity. */
export function addDfnParameters(): usize {
  sets.push(new Parameters());
  return changetype<usize>(sets[sets.length - 1].numbers);
}

/** Returns where to write the samples of the last set's next curve. */
export function addDfnCurve(count: i32, end: f64): usize {
  const curve = new Curve(count, end);
  sets[sets.length - 1].curves.push(curve);
  return changetype<usize>(curve.samples);
}

export function buildDfn(electrode: i32, separator: i32, radial: i32, tolerance_V: f64): void {
  const thermal = cells[0].thermal;
  dfn = new DfnCell(new Solver(sets, new Mesh(electrode, separator, radial), tolerance_V, thermal), thermal);
  dfn.reset(cells[0].soc);
}

export function firstCell(): CellModel {
  if (sets.length > 0) return dfn;
  return cells[0];
}
