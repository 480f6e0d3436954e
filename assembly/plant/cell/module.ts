// A cell model alone, with no rig, as a WASM module.

import { dfn, firstCell } from "../dfn/parts";
import { CellModel } from "./model";

export { addDfnCurve, addDfnParameters, buildDfn } from "../dfn/parts";
export { addCell, addOcvPoint, addRcPair, addToTable } from "./parts";

const BATCH_ROWS = 4096;
/** A batch has these columns: how long to hold and the current; then the voltage, SOC, surface and core that result. */
const COLUMNS = 6;
const COLUMN_BYTES = BATCH_ROWS * 8;
const batch = heap.alloc(COLUMNS * COLUMN_BYTES);

let cell = changetype<CellModel>(0);

/** Call it once the cell is built. */
export function open(): void {
  cell = firstCell();
  cell.setStep(1);
}

export function hold(current_A: f64, duration_s: f64): void {
  if (duration_s > 0) cell.hold(current_A, duration_s);
}

export function voltage_V(current_A: f64): f64 {
  return cell.voltageAt(current_A);
}

export function soc(): f64 {
  return cell.soc;
}

export function surface_degC(): f64 {
  return cell.thermal.surface_degC;
}

export function core_degC(): f64 {
  return cell.thermal.core_degC;
}

export function heat(to_degC: f64): void {
  cell.thermal.heat(to_degC);
  cell.setStep(1);
}

export function batchAddress(): usize {
  return batch;
}

export function batchRows(): i32 {
  return BATCH_ROWS;
}

export function runBatch(rows: i32): void {
  for (let row = batch; row < batch + rows * 8; row += 8) {
    const current_A = load<f64>(row, COLUMN_BYTES);
    store<f64>(row, voltage_V(current_A), 2 * COLUMN_BYTES);
    store<f64>(row, soc(), 3 * COLUMN_BYTES);
    store<f64>(row, surface_degC(), 4 * COLUMN_BYTES);
    store<f64>(row, core_degC(), 5 * COLUMN_BYTES);
    hold(current_A, load<f64>(row));
  }
}

// The rest is only for a DFN.

export function reset(soc: f64): void {
  dfn.reset(soc);
}

export function end(): i32 {
  return dfn.solver.end;
}

export function lithium_mol(place: i32): f64 {
  return dfn.solver.lithium_mol(place);
}

/** The voltage of the cell that has a later set of parameters. */
export function nudged_V(current_A: f64, set: i32): f64 {
  return dfn.solver.voltageAt(current_A, set);
}
