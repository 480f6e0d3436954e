// The simulated linear rig as a WASM module: what builds it, its pins, and here the faults and true values that
// only the simulator sees.
import { Output } from "../../sdk/cycler/codes";
import { ads, cell, reference, rig, thermocouple } from "./parts";

export { addCell, addOcvPoint, addRcPair, addToTable } from "../cell/parts";
export { fence, setDeadline, time_s } from "../clock";
export { addDfnCurve, addDfnParameters, buildDfn } from "../dfn/parts";
export {
  addLoop,
  setAds,
  setBath,
  setBoard,
  setCircuit,
  setHeat,
  setReference,
  setThermometers,
} from "./parts";
export * from "./pins";

export function shortLoad(): void {
  rig.shorted = true;
}

export function openSensor(): void {
  rig.leadOpen = true;
}

export function heat(to_degC: f64): void {
  cell.thermal.heat(to_degC);
}

export function heatBoard(to_degC: f64): void {
  rig.board_degC = to_degC;
}

export function openThermocouple(): void {
  thermocouple.open = true;
}

export function stickAdc(): void {
  ads.stuck = true;
}

export function reverseCell(): void {
  rig.polarity = -1;
}

export function isConnected(): bool {
  return rig.connected;
}

export function isOnReference(): bool {
  return rig.cell === reference;
}

export function charge_As(): f64 {
  return rig.charge_As;
}

export function loop_A(output: u32): f64 {
  return (output === Output.Charge ? rig.charger : rig.discharger).end_A;
}

export function cell_V(): f64 {
  return rig.end_V;
}

export function highest_V(): f64 {
  return rig.highest_V;
}

export function lowest_V(): f64 {
  return rig.lowest_V;
}

export function resetExtremes(): void {
  rig.highest_V = rig.end_V;
  rig.lowest_V = rig.end_V;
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

export function board_degC(): f64 {
  return rig.board_degC;
}
