// The simulated boost rig as a WASM module: first what builds it, then the pins that a board sees
// (the imports of firmware/board.ts), then the faults and true values that only the simulator sees.
import { Wiring } from "../../firmware/protocol";
import { cells } from "../cell/parts";
import { clock_Hz, cycles, deadlineCycles, handBack, moveClockTo } from "../clock";
import { SHORT_OHM } from "../short";
import { adc, parts, sensors } from "../switching/parts";
import { Boost } from "./converter";
import { BoostRig } from "./rig";

export * from "../switching/module";

const IDLE_FRAME_CYCLES = 3000;

let rig = changetype<BoostRig>(0);
let spacing_s: f64 = 0;
let alarm_degC: f64 = 0;
let frameCycles: f64 = 0;
let dutyPerCount: f64 = 0;
let duty: f64 = 0;

export function setConverter(
  inductance_H: f64,
  capacitance_F: f64,
  load_ohm: f64,
  series_ohm: f64,
  switch_ohm: f64,
  diode_V: f64,
  diode_ohm: f64,
  capacitor_ohm: f64,
): void {
  rig = new BoostRig(
    new Boost(inductance_H, capacitance_F, load_ohm, series_ohm, switch_ohm, diode_V, diode_ohm, capacitor_ohm),
    cells,
    sensors,
  );
}

export function setSpacing(between_s: f64): void {
  spacing_s = between_s;
}

export function setReference(supply_V: f64, r_ohm: f64, tolerance: f64): void {
  rig.supply_V = supply_V;
  rig.reference_ohm = r_ohm * parts.within(tolerance);
}

export function setProbe(tau_s: f64, switch_degC: f64): void {
  rig.probeTau_s = tau_s;
  alarm_degC = switch_degC;
}

export function powerUp(): void {
  setup(Wiring.Boost, IDLE_FRAME_CYCLES, 0, 0, false);
}

export function setup(wiring: u32, cyclesInFrame: u32, inputs: u32, outputs: u32, reference: bool): bool {
  if (wiring !== Wiring.Boost || inputs > <u32>rig.sensors.length || outputs > 1) return false;
  if (cyclesInFrame === 0 || <f64>cyclesInFrame + 0.5 < <f64>inputs * spacing_s * clock_Hz) return false;
  frameCycles = cyclesInFrame;
  dutyPerCount = 1 / frameCycles;
  rig.onReference = reference;
  rig.prepare(frameCycles / clock_Hz);
  return true;
}

/** Lets one frame pass with the duty last driven; its samples are then ready. */
export function advance(): void {
  rig.advance(duty);
  moveClockTo(cycles + frameCycles);
}

export function acquire(): bool {
  if (cycles >= deadlineCycles) return false;
  advance();
  return true;
}

/** The code of a conversion that starts `at_s` into the last frame. */
export function convert(channel: u32, at_s: f64): u32 {
  return adc.convert(rig.sensors[channel].pin_V(at_s));
}

export function input(channel: u32): u32 {
  return adc.convert(unchecked(rig.sensors[channel]).pin_V(<f64>channel * spacing_s));
}

export function alarm(): bool {
  return rig.probe_degC > alarm_degC;
}

export function drive(_output: u32, counts: u32): void {
  duty = <f64>counts < frameCycles ? <f64>counts * dutyPerCount : 1;
}

export function connect(closed: bool): void {
  if (closed !== rig.connected) handBack();
  if (!closed) duty = 0;
  rig.connected = closed;
}

export function shortLoad(): void {
  rig.converter.setLoad(SHORT_OHM);
}

export function isConnected(): bool {
  return rig.connected;
}

export function isOnReference(): bool {
  return rig.onReference;
}

export function charge_As(_cell: i32): f64 {
  return rig.charge_As;
}

export function output_V(): f64 {
  return rig.converter.output_V;
}

export function cell_V(cell: i32): f64 {
  if (rig.onReference) return rig.connected ? rig.reference_ohm * rig.converter.inductor_A : 0;
  return rig.cells[cell].start_V + rig.cells[cell].change_V;
}
