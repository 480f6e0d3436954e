// How every plant module builds its equivalent-circuit cells.
import { Cell } from "./cell";
import { Thermal } from "./thermal";

export const cells: Cell[] = [];

export function addCell(
  soc: f64,
  capacity_Ah: f64,
  l_H: f64,
  r0_ohm: f64,
  ambient_degC: f64,
  core_J_per_K: f64,
  surface_J_per_K: f64,
  inner_K_per_W: f64,
  outer_K_per_W: f64,
): void {
  const thermal = new Thermal(ambient_degC, core_J_per_K, surface_J_per_K, inner_K_per_W, outer_K_per_W);
  cells.push(new Cell(soc, capacity_Ah, l_H, r0_ohm, thermal));
}

export function addOcvPoint(cell: i32, soc: f64, ocv_V: f64): void {
  cells[cell].addOcvPoint(soc, ocv_V);
}

export function addRcPair(cell: i32, r_ohm: f64, tau_s: f64): void {
  cells[cell].ladder.add(r_ohm, tau_s);
}

/** One number of the table that stands in for a `Quantity` of the cell. See `Table.push`. */
export function addToTable(cell: i32, quantity: i32, list: i32, value: f64): void {
  cells[cell].tableFor(quantity).push(list, value);
}
