// The simulated buck rig as a WASM module: first what builds it, then the pins that a board sees
// (the imports of firmware/board.ts), then the faults and true values that only the simulator sees.

import { Wiring } from "../../firmware/protocol";
import { BRANCH_CHANNELS, BranchChannel, FULL_DUTY } from "../../sdk/balance/layout";
import { cells } from "../cell/parts";
import { clock_Hz, cycles, deadlineCycles, handBack, moveClockTo } from "../clock";
import { SHORT_OHM } from "../short";
import { adc, parts, sensors } from "../switching/parts";
import { Buck } from "./converter";
import { BuckBranch, BuckRig } from "./rig";

export * from "../switching/module";

const IDLE_FRAME_S = 0.0005;

let rig = changetype<BuckRig>(0);
let alarm_degC: f64 = 0;
let longestStep_s: f64 = 0;
let steps = 1;
let step_s: f64 = 0;
let connected: bool = false;
let frameCycles: f64 = 0;

/** Call it once the sensors and the cells are added. A frame is split into steps of about `longest_s` at most. */
export function setLoad(r_ohm: f64, tolerance: f64, shunt_ohm: f64, longest_s: f64): void {
  rig = new BuckRig(1 / (r_ohm * parts.within(tolerance)), shunt_ohm, sensors[0]);
  longestStep_s = longest_s;
}

export function setReference(supply_V: f64, r_ohm: f64, tolerance: f64): void {
  rig.supply_V = supply_V * parts.within(tolerance);
  rig.reference_ohm = r_ohm * parts.within(tolerance);
}

export function setProbe(tau_s: f64, switch_degC: f64): void {
  rig.probeTau_s = tau_s;
  alarm_degC = switch_degC;
}

export function addConverter(
  tolerance: f64,
  switching_Hz: f64,
  inductance_H: f64,
  inductor_ohm: f64,
  switch_ohm: f64,
  diode_V: f64,
  diode_ohm: f64,
  output_F: f64,
  output_ohm: f64,
  input_F: f64,
  input_ohm: f64,
  sense_ohm: f64,
): void {
  const converter = new Buck({
    period_s: 1 / switching_Hz,
    inductance_H: inductance_H * parts.within(tolerance),
    inductor_ohm: inductor_ohm,
    switch_ohm: switch_ohm,
    diode_V: diode_V * parts.within(tolerance),
    diode_ohm: diode_ohm,
    output_F: output_F * parts.within(tolerance),
    output_ohm: output_ohm,
    input_F: input_F * parts.within(tolerance),
    input_ohm: input_ohm,
    sense_ohm: sense_ohm,
  });
  const index = rig.branches.length;
  const first = BRANCH_CHANNELS * index;
  const voltage = sensors[first + BranchChannel.CellVoltage];
  const cellCurrent = sensors[first + BranchChannel.CellCurrent];
  const outputCurrent = sensors[first + BranchChannel.OutputCurrent];
  rig.branches.push(new BuckBranch(cells[index], converter, voltage, cellCurrent, outputCurrent));
}

export function powerUp(): void {
  setup(Wiring.Buck, <u32>(IDLE_FRAME_S * clock_Hz), 0, 0, false);
}

export function setup(wiring: u32, cyclesInFrame: u32, inputs: u32, outputs: u32, reference: bool): bool {
  if (wiring !== Wiring.Buck || cyclesInFrame === 0) return false;
  if (inputs > <u32>sensors.length || outputs > <u32>cells.length) return false;
  frameCycles = cyclesInFrame;
  steps = max(<i32>Math.round(frameCycles / clock_Hz / longestStep_s), 1);
  step_s = frameCycles / clock_Hz / steps;
  rig.onReference = reference;
  rig.prepare(step_s);
  return true;
}

/** Lets one frame pass with the duties last driven. Every channel is sampled as it ends. */
export function advance(): void {
  for (let step = 0; step < steps; step++) rig.advance();
  moveClockTo(cycles + frameCycles);
}

export function acquire(): bool {
  if (cycles >= deadlineCycles) return false;
  advance();
  return true;
}

export function input(channel: u32): u32 {
  return adc.convert(unchecked(sensors[channel]).after_V);
}

export function alarm(): bool {
  return rig.hottest_degC > alarm_degC;
}

export function drive(output: u32, counts: u32): void {
  const branch = unchecked(rig.branches[output]);
  branch.converter.duty = connected && !branch.dead ? <f64>min(counts, FULL_DUTY) * (1.0 / FULL_DUTY) : 0;
}

export function connect(closed: bool): void {
  if (closed !== connected) handBack();
  connected = closed;
  if (!closed) for (let output = 0; output < cells.length; output++) drive(output, 0);
}

export function shortLoad(): void {
  rig.load_S = 1 / SHORT_OHM;
}

export function dropBranch(index: i32): void {
  rig.branches[index].dead = true;
  drive(index, 0);
}

export function isConnected(): bool {
  return connected;
}

export function isOnReference(): bool {
  return rig.onReference;
}

export function charge_As(cell: i32): f64 {
  return rig.branches[cell].charge_As;
}

export function cell_V(cell: i32): f64 {
  return rig.onReference ? rig.reference_V : cells[cell].start_V + cells[cell].change_V;
}

export function load_V(): f64 {
  return rig.load_V;
}

export function load_J(): f64 {
  return rig.load_J;
}
