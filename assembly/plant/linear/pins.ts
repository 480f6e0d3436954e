// The linear rig's frames, the pins that the desktop board sees (the imports of firmware/board.ts), and the chips
// as an emulated board's bus models see them.
import { Wiring } from "../../firmware/protocol";
import {
  ADS_RANGE_MV,
  ADS_ZERO,
  AMBIENT_ZERO,
  DAC_MAX,
  FIRST_SAMPLE_US,
  FRAME_US,
  INPUTS,
  Input,
  Output,
  SAMPLE_SPACING_US,
  SURFACE_ZERO,
} from "../../sdk/cycler/codes";
import { clock_Hz, cycles, deadlineCycles, handBack, moveClockTo } from "../clock";
import { ads, boardAdc, boardError_degC, cell, reference, rig, thermocouple } from "./parts";
import { Instant } from "./rig";

const FRAME_S = FRAME_US * 1e-6;
const ADS_PER_V = 1000.0 / ADS_RANGE_MV;
/** A reading of the MAX31855 starts its next conversion, which takes up to 100 ms. */
const THERMOCOUPLE_FRAMES = 21;
/** A change in what a DAC asks for that no trim makes. */
const JUMP_A = 0.05;

let chargeSample = changetype<Instant>(0);
let dischargeSample = changetype<Instant>(0);
let voltageSample = changetype<Instant>(0);
let stepEnd = changetype<Instant>(0);

const codes = new StaticArray<u32>(INPUTS);
let converting: u32 = 0;
let thermocoupleWait = 0;
let lastAsked_A: f64 = 0;
let movedCycles: f64 = 0;
let jumped = false;

let frameCycles: f64 = 0;
/** Between frames the clock is ahead of the circuit. */
let steppedCycles: f64 = 0;

export function powerUp(): void {
  frameCycles = Math.round(FRAME_S * clock_Hz);
  chargeSample = new Instant(FIRST_SAMPLE_US * 1e-6, rig);
  dischargeSample = new Instant((FIRST_SAMPLE_US + SAMPLE_SPACING_US) * 1e-6, rig);
  voltageSample = new Instant((FIRST_SAMPLE_US + 2 * SAMPLE_SPACING_US) * 1e-6, rig);
  stepEnd = new Instant(FRAME_S, rig);
  rig.prepare(FRAME_S, cell);
  rig.advance();
  converting = convertThermocouple();
}

export function setup(wiring: u32, cyclesInFrame: u32, inputs: u32, outputs: u32, onReference: bool): bool {
  if (wiring !== Wiring.Linear || <f64>cyclesInFrame !== frameCycles) return false;
  if (inputs > <u32>INPUTS || outputs > 2) return false;
  rig.prepare(FRAME_S, onReference ? reference : cell);
  return true;
}

function pin_V(input: Input, instant: Instant): f64 {
  if (input === Input.Charge) return rig.charger.amplifier_V(rig.charger.current_A(instant.chargeLeft));
  if (input === Input.Discharge) return rig.discharger.amplifier_V(rig.discharger.current_A(instant.dischargeLeft));
  return rig.leadOpen ? 0 : rig.terminal_V(instant);
}

/** Lets one frame pass with the outputs last driven, and reads the chips as a board's driver does. */
export function advance(): void {
  rig.advance();
  steppedCycles += frameCycles;
  moveClockTo(steppedCycles);
  if (!ads.stuck) {
    codes[Input.Charge] = ADS_ZERO + ads.convert(pin_V(Input.Charge, chargeSample), ADS_PER_V);
    codes[Input.Discharge] = ADS_ZERO + ads.convert(pin_V(Input.Discharge, dischargeSample), ADS_PER_V / 2);
    codes[Input.Voltage] = ADS_ZERO + ads.convert(pin_V(Input.Voltage, voltageSample), ADS_PER_V / 3);
  }
  codes[Input.Board] = convertBoard();
  if (--thermocoupleWait > 0) return;
  thermocoupleWait = THERMOCOUPLE_FRAMES;
  codes[Input.Surface] = converting & (1 << 16) ? converting & 7 : SURFACE_ZERO + (<i32>converting >> 18);
  codes[Input.Ambient] = AMBIENT_ZERO + (<i32>(converting << 16) >> 20);
  converting = convertThermocouple();
}

/** Frames are long, so the clock may stop between two: the serial line need not wait for the next. */
export function acquire(): bool {
  if (steppedCycles + frameCycles > deadlineCycles) {
    moveClockTo(Math.max(cycles, deadlineCycles));
    return false;
  }
  advance();
  return true;
}

export function input(channel: u32): u32 {
  return unchecked(codes[channel]);
}

/** Both temperatures are channels. */
export function alarm(): bool {
  return false;
}

export function drive(output: u32, value: u32): void {
  setLoop(output, output === Output.Charge ? value : DAC_MAX - value, value !== 0);
  if (output === Output.Discharge) noteJump();
}

export function connect(closed: bool): void {
  if (closed !== rig.connected) handBack();
  rig.connected = closed;
  if (closed) return;
  rig.charger.on = false;
  rig.discharger.on = false;
}

/** Lets the circuit catch up with an emulated board's clock, in a step of any length. */
export function stepTo(time_s: f64): void {
  const next = Math.round(time_s * clock_Hz);
  if (next <= steppedCycles) return;
  const step_s = (next - steppedCycles) / clock_Hz;
  rig.prepare(step_s, rig.cell);
  rig.advance();
  stepEnd.move(step_s, rig);
  steppedCycles = next;
  moveClockTo(next);
}

export function setLoop(output: u32, code: u32, on: bool): void {
  const loop = output === Output.Charge ? rig.charger : rig.discharger;
  loop.code = code & DAC_MAX;
  loop.on = on;
}

/** Call it when both loops are set. True where a step seems to begin, and control is then handed back. */
export function noteJump(): bool {
  const asked_A = rig.charger.asked_A() - rig.discharger.asked_A();
  const moved = Math.abs(asked_A - lastAsked_A) > JUMP_A;
  lastAsked_A = asked_A;
  if (!moved) return false;
  // The frame after a jump takes its overdrive back.
  const fresh = steppedCycles - movedCycles > 1.5 * frameCycles;
  movedCycles = steppedCycles;
  if (!fresh) return false;
  jumped = true;
  handBack();
  return true;
}

/** The ADS1115's signed code for an input as `stepTo` left it. */
export function convertAds(input: Input, range_V: f64): i32 {
  return ads.convert(pin_V(input, stepEnd), 1 / range_V);
}

export function isAdsStuck(): bool {
  return ads.stuck;
}

/** The MCP9700 gives 500 mV at 0 °C, and 10 mV for each degree. */
export function convertBoard(): u32 {
  return boardAdc.convert(0.5 + 0.01 * (rig.board_degC + boardError_degC));
}

export function convertThermocouple(): u32 {
  return thermocouple.convert(rig.probe_degC, cell.thermal.ambient_degC);
}

/** The time that true values are of. */
export function stepped_s(): f64 {
  return steppedCycles / clock_Hz;
}

export function takeJump(): bool {
  const was = jumped;
  jumped = false;
  return was;
}
